#pragma once

#include <crkfr/kernels/detail/implicit/newton.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>
#include <crkfr/kernels/detail/limiting/slopes.hpp>
#include <crkfr/kernels/detail/limiting/subcell_work.hpp>

namespace crkfr::detail {

/// The MUSCL-Hancock scheme: limited linear profiles in the subcells, advanced by half a step.
/// They are profiles of the primitive variables under the sharp limiter, and otherwise of the
/// conserved ones. Without reconstruction they are the nodes themselves.
///
/// Over a bed they are always of the primitive variables, and also of the surface. The bed in a
/// subcell is then the difference of two profiles, and a level surface stays level.
template <class Eq, class Target>
class Profiles {
  using Work = SubcellWork<Eq, Target>;
  using M = Model<Eq>;
  using Value = typename Work::Value;
  using State = typename Work::State;
  using Variables = typename Work::Variables;
  static constexpr int dim = M::dimension;
  static constexpr int variables = M::variables;
  static constexpr int profiled = variables + (M::has_bed ? 1 : 0);
  using Slopes = Vec<Value, profiled>;

  // The shock strengths from which on the guard rises and the slopes flatten. Flattening damps the
  // noise of a slow shock, but adds to the error of a non-conservative product, such as div B.
  static constexpr double guard_onset = 1;
  static constexpr double flattening_onset = M::g_size > 0 && !M::has_bed ? 15 : 3;

 public:
  struct Scratch {
    Block<Value, M::state_size> centres;
    Block<Value, profiled> slopes;  ///< per axis
    Block<Value, 1> guards;

    CRKFR_FUNCTION Scratch(Arena<Value>& arena, int nodes, bool reconstructs)
        : centres(arena.template take<M::state_size>(nodes, reconstructs ? 1 : 0)),
          slopes(arena.template take<profiled>(nodes, reconstructs ? dim : 0)),
          guards(arena.template take<1>(nodes, reconstructs ? 1 : 0)) {}
  };

  CRKFR_FUNCTION Profiles(const Work& work, const Scratch& scratch)
      : work_(work),
        s_(scratch),
        reconstructs_(work.scheme.options.reconstructs),
        in_primitives_(reconstructs_ && (M::has_bed || work.scheme.options.is_sharp)) {}

  template <bool WithGravity>
  CRKFR_FUNCTION void reconstruct() const {
    if (!reconstructs_) return;
    const int nodes = work_.shape.nodes();
    work_.crew.each(nodes,
                    [&](int node) { s_.centres.store(node, from_conserved(work_.u.load(node))); });
    work_.crew.sync();
    work_.crew.each(nodes, [&](int node) { find_slopes(node); });
    work_.crew.sync();
    work_.crew.each(nodes, [&](int node) { predict<WithGravity>(node); });
    work_.crew.sync();
  }

  [[nodiscard]] CRKFR_FUNCTION bool in_primitives() const { return in_primitives_; }

  /// In the variables of the profiles.
  [[nodiscard]] CRKFR_FUNCTION State on_face(int axis, int node, int end) const {
    if (!reconstructs_) return work_.u.load(node);
    return shifted(s_.centres.load(node), (s_.slopes + axis).load(node), offset(axis, node, end));
  }

  [[nodiscard]] CRKFR_FUNCTION State face_state(int axis, int node, int end) const {
    return to_conserved(on_face(axis, node, end));
  }

  [[nodiscard]] CRKFR_FUNCTION State centre(int node) const {
    return reconstructs_ ? to_conserved(s_.centres.load(node)) : work_.u.load(node);
  }

  /// The state whose B multiplies the change of g across a subcell. Over a bed it lies midway
  /// between the faces, where a level bed makes that product a difference of pressures.
  [[nodiscard]] CRKFR_FUNCTION State middle([[maybe_unused]] int axis, int node) const {
    if constexpr (M::has_bed) {
      return 0.5 * (face_state(axis, node, 0) + face_state(axis, node, 1));
    } else {
      return centre(node);
    }
  }

  /// How far the faces of a subcell go back to the Rusanov flux, from 0 to 1.
  [[nodiscard]] CRKFR_FUNCTION Value guard(int node) const {
    return in_primitives_ ? s_.guards(0, node) : Value(1);
  }

 private:
  template <int N>
  static CRKFR_FUNCTION State shifted(const State& u, const Vec<Value, N>& slope,
                                      const Value& offset) {
    State result = replaced(u, slice<variables>(u) + offset * slice<variables>(slope));
    if constexpr (N > variables) result[M::bed] += offset * (slope[variables] - slope[0]);
    return result;
  }

  /// The change of all that has a profile.
  static CRKFR_FUNCTION Slopes rise(const State& from, const State& to) {
    const State change = to - from;
    if constexpr (M::has_bed) {
      return join(slice<variables>(change), Vec<Value, 1>{change[0] + change[M::bed]});
    } else {
      return slice<variables>(change);
    }
  }

  /// Steep profiles may cross on a face. Where the water is shallow beside the steps of the bed,
  /// that would dam it while its slope drives it on, so there they give way to minmod. Even
  /// those may touch, so a subcell below much deeper water also halves the slope of its surface.
  static CRKFR_FUNCTION Slopes without_dams(const Slopes& steep,
                                            const Stencil<Value, profiled>& stencil,
                                            const Value& depth) {
    const auto step = [&](int end) {
      return abs(stencil.differences[end][profiled - 1] - stencil.differences[end][0]);
    };
    Slopes slopes = mix(steep, stencil.limited(1), ramp(max(step(0), step(1)) / depth, 0.5, 1));
    Value& surface = slopes[profiled - 1];
    const Value deepening =
        select(surface > 0, stencil.differences[1][0], -stencil.differences[0][0]);
    surface *= 1 - 0.5 * ramp(deepening / max(depth, Limits<Value>::tiny), 2, 4);
    return slopes;
  }

  [[nodiscard]] CRKFR_FUNCTION State from_conserved(const State& u) const {
    return in_primitives_ ? work_.model.primitive_state(u) : u;
  }
  [[nodiscard]] CRKFR_FUNCTION State to_conserved(const State& w) const {
    return in_primitives_ ? work_.model.conserved_state(w) : w;
  }

  [[nodiscard]] CRKFR_FUNCTION Value offset(int axis, int node, int end) const {
    return work_.scheme.grid.basis().subcell_offset[end][work_.shape.position(axis, node)];
  }

  /// The next node below (0) or above (1), and the distance to it.
  CRKFR_FUNCTION State neighbour(int axis, int node, int end, Value& distance) const {
    const auto& grid = work_.scheme.grid;
    const auto* nodes = grid.basis().nodes;
    const int outward = 2 * end - 1;
    const int p = work_.shape.position(axis, node);
    if (p != end * (work_.shape.length() - 1)) {
      distance = outward * Value(nodes[p + outward] - nodes[p]);
      return s_.centres.load(node + outward * work_.shape.stride(axis));
    }
    const auto across = grid.across(work_.slots, 2 * axis + end);
    distance = nodes[0] * (1 + pick(work_.inverse_widths, axis) / grid.inverse_width(across, axis));
    return from_conserved(work_.beyond(axis, work_.shape.line(axis, node), end));
  }

  /// A strong shock along any axis raises the guard, and up to halves the slopes, along all of
  /// them.
  CRKFR_FUNCTION void find_slopes(int node) const {
    const auto& basis = work_.scheme.grid.basis();
    const State own = s_.centres.load(node);
    Value strength = 0;
    for (int axis = 0; axis < dim; ++axis) {
      Stencil<Value, profiled> stencil;
      const State below = neighbour(axis, node, 0, stencil.distances[0]);
      const State above = neighbour(axis, node, 1, stencil.distances[1]);
      stencil.differences = {rise(below, own), rise(own, above)};
      if constexpr (!M::has_bed) {
        if (!in_primitives_) {
          (s_.slopes + axis).store(node, conserved_slope(stencil, axis, node));
          continue;
        }
      }
      const int p = work_.shape.position(axis, node);
      Slopes slopes =
          stencil.steepest(Vec<Value, 2>{basis.subcell_reach[0][p], basis.subcell_reach[1][p]});
      if constexpr (M::has_bed) slopes = without_dams(slopes, stencil, own[0]);
      (s_.slopes + axis).store(node, slopes);
      if constexpr (offers_shock_strength<Eq>) {
        strength = max(strength, along<dim>(work_.direction(axis, node), [&](const auto& d) {
                         return work_.model.shock_strength(d, below, above);
                       }));
      }
    }
    s_.guards(0, node) = ramp(strength, guard_onset, 3 * guard_onset);
    const Value flattening = 0.5 * ramp(strength, flattening_onset, 3 * flattening_onset);
    for (int axis = 0; axis < dim && any(flattening > 0); ++axis) {
      (s_.slopes + axis).store(node, (1 - flattening) * (s_.slopes + axis).load(node));
    }
  }

  /// Slopes of conserved variables need scaling, so that the profile stays admissible.
  [[nodiscard]] CRKFR_DETAIL_OUTLINED Variables
  conserved_slope(const Stencil<Value, variables>& stencil, int axis, int node) const {
    const Value alpha = work_.blend[Work::Blend::alpha];
    const Variables slope = stencil.limited(2 - alpha);
    Value theta = 1;
    if constexpr (M::constraint_count > 0) {
      const State u = work_.u.load(node);
      for (int end = 0; end < 2; ++end) {
        const State doubled = shifted(u, slope, 2 * offset(axis, node, end));
        theta = min(theta, share_for_all(work_.model, u, doubled, u, alpha > 0));
      }
    }
    return theta * slope;
  }

  /// A node keeps its plain state if a face state would be inadmissible, and without the sharp
  /// limiter also if alpha is zero.
  template <bool WithGravity>
  CRKFR_FUNCTION void predict(int node) const {
    const Options& options = work_.scheme.options;
    const M& model = work_.model;
    const Value half_dt = work_.dt / 2;
    const State u = work_.u.load(node);
    Variables rate = work_.forcing(node);
    if constexpr (WithGravity) {
      if (work_.fields.gravity.times > 0) rate = rate + work_.gravity_source(node, u);
    }
    unrolled<dim>([&](int axis) {
      const auto n = work_.direction(axis, node);
      const auto change =
          model.flux(n, face_state(axis, node, 1)) - model.flux(n, face_state(axis, node, 0));
      rate =
          rate - work_.stretch(axis, node) *
                     work_.scheme.grid.basis().inverse_weights[work_.shape.position(axis, node)] *
                     model.contract(n, u, change);
    });
    const bool solves = options.has_source && options.is_implicit;
    if (options.has_source && !solves) rate = rate + evaluate_source(model.equation, u);
    State half = shifted(u, rate, half_dt);
    if (solves) half = replaced(half, solve_source(model.equation, half, half_dt));
    const State plain = s_.centres.load(node);
    s_.centres.store(node, from_conserved(half));

    auto drops = Value(in_primitives_ ? 1 : 0) + work_.blend[Work::Blend::alpha] <= 0;
    for (int side = 0; side < 2 * dim && any(work_.is_at_risk()); ++side) {
      drops = drops ||
              (work_.is_at_risk() && !model.is_admissible(face_state(side / 2, node, side % 2)));
    }
    if (!any(drops)) return;
    s_.centres.store(node, select(drops, plain, s_.centres.load(node)));
    for (int axis = 0; axis < dim; ++axis) {
      (s_.slopes + axis).store(node, select(drops, Slopes{}, (s_.slopes + axis).load(node)));
    }
  }

  const Work& work_;
  Scratch s_;
  bool reconstructs_;
  bool in_primitives_;
};

}  // namespace crkfr::detail
