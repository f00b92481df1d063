#pragma once

#include <crkfr/core/detail/seams.hpp>
#include <crkfr/kernels/detail/faces/face_sides.hpp>

namespace crkfr::detail {

/// The fluxes of a batch of hanging faces, for all their parties.
///
/// The high-order flux is taken at the fine points and projected for the coarse side. A projection
/// has negative weights, so the subcell flux is taken on the segments where a coarse and a fine
/// subcell overlap. Each conserves only over the whole face, which therefore has one blend of them.
///
/// Points and fluxes are those of the coarse party's frame; points count through all parties.
template <class Eq, class Target>
struct HangingFaces {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Trace = typename L::Trace;
  using Tables = Seams<Eq::dimension, Target>;
  using Value = typename Target::value_type;
  using Real = typename Target::real_type;
  using Mask = typename Value::mask_type;
  using State = Vec<Value, M::state_size>;
  using Flux = Vec<Value, M::flux_size>;
  static constexpr int dim = M::dimension;
  static constexpr int parties = Tables::parties;

  struct Scratch {
    Block<Value, Trace::size> coarse_traces;
    Block<Value, M::flux_size> fluxes;
    Block<Value, M::flux_size> low;
    /// In primitive variables, and then the guard.
    Block<Value, M::state_size + 1> states;
    /// What the fine points hold, and later the segments.
    Block<Value, M::face_size> pieces;
    Block<Value, 1> spare;

    CRKFR_FUNCTION Scratch(Arena<Value>& arena, const Shape<dim>& shape)
        : coarse_traces(arena.template take<Trace::size>(shape.lines())),
          fluxes(arena.template take<M::flux_size>(parties * shape.lines())),
          low(arena.template take<M::flux_size>(parties * shape.lines())),
          states(arena.template take<M::state_size + 1>(parties * shape.lines())),
          pieces(arena.template take<M::face_size>(Shape<dim>(3 * shape.length() - 1).lines())),
          spare(arena.template take<1>(parties * shape.lines())) {}
  };

  /// One party, as face_sides.hpp wants it. Its points are its own.
  struct Party {
    const HangingFaces& faces;
    Slots<Value> slots;
    int side;

    template <int Count, int Components>
    [[nodiscard]] CRKFR_FUNCTION auto load(const In<Target, Components>& field, int point,
                                           int first = 0) const {
      return slots.template load<Count>(field, faces.scheme.grid.side_rows(side), point, first);
    }
    [[nodiscard]] CRKFR_DETAIL_OUTLINED State node(int point) const {
      return faces.in.nodes.load(faces.scheme.grid, slots, side, point);
    }
    [[nodiscard]] CRKFR_FUNCTION auto blend() const {
      return slots.template load<L::Blend::size>(faces.in.blend, faces.scheme.grid.element_rows());
    }
    [[nodiscard]] CRKFR_FUNCTION Mask has(int treatment) const {
      return blend()[L::Blend::treatment] >= treatment;
    }
  };

  const Scheme<Eq, Target>& scheme;
  const FaceFields<Eq, Target>& in;
  const Tables& seams;
  const Crew<Target>& crew;
  int batch;
  Scratch s;
  HangingBatch face = seams.hanging[batch];
  int length = scheme.grid.shape.length();
  int lines = scheme.grid.shape.lines();
  /// 1 if the coarse party lies above the face.
  int coarse_above = 1 - face.side % 2;

  CRKFR_FUNCTION void run() const {
    high_order();
    if (scheme.options.limited) limit();
    each_point([&](int number, int point, int own_point) {
      store(number, own_point, for_party(number, s.fluxes.load(point)));
    });
  }

  [[nodiscard]] CRKFR_FUNCTION Party party(int number) const {
    const int* slots = seams.party_slots + Tables::first_lane(batch, number);
    return {*this,
            {make_vec<Target::lanes>([&](int lane) { return slots[lane]; })},
            number == 0 ? face.side : face.fine_side};
  }

  /// The party of a point, and the number that it has for it.
  template <class F>
  CRKFR_FUNCTION auto at_point(int point, const F& f) const {
    const int number = point / lines;
    const int within = point - number * lines;
    return f(number, point, number == 0 ? within : scheme.grid.shape.twisted(within, face.twist));
  }

  template <class F>
  CRKFR_FUNCTION void each_point(const F& f) const {
    crew.each(parties * lines, [&](int point) { at_point(point, f); });
    crew.sync();
  }

  /// A fine party's normal times this is the coarse one's.
  [[nodiscard]] CRKFR_FUNCTION Value fine_factor() const {
    return M::is_curved ? Tables::sense(face.side, face.fine_side) * Tables::fine_parties : 1;
  }

  [[nodiscard]] CRKFR_FUNCTION Flux for_party(int number, const Flux& flux) const {
    if (!M::is_curved || number == 0) return flux;
    return replaced(flux, (1 / fine_factor()) * slice<M::variables>(flux));
  }

  /// f(below, above).
  template <class U, class F>
  CRKFR_FUNCTION auto in_order(const U& coarse, const U& fine, const F& f) const {
    const Mask swaps = Value(coarse_above) > 0;
    return f(select(swaps, fine, coarse), select(swaps, coarse, fine));
  }

  CRKFR_FUNCTION void high_order() const {
    if (scheme.options.subcells_only) {
      return each_point([&](int, int point, int) { s.fluxes.store(point, Flux{}); });
    }
    const auto& grid = scheme.grid;
    crew.each(lines, [&](int point) {
      s.coarse_traces.store(point, party(0).template load<Trace::size>(in.traces, point));
    });
    crew.sync();
    crew.each(Tables::fine_parties * lines, [&](int piece) {
      at_point(lines + piece, [&](int number, int point, int own_point) {
        Vec<Value, Trace::size> coarse{};
        each_term<dim - 1>(seams.halves->to_fine[Spread::polynomial], length, number - 1,
                           point - number * lines, [&](Real weight, int source) {
                             add_scaled(coarse, weight, s.coarse_traces.load(source));
                           });
        const Party own = party(number);
        auto fine = own.template load<Trace::size>(in.traces, own_point);
        auto n = grid.face_direction(own.slots, own.side, own_point);
        if constexpr (M::is_curved) {
          n = fine_factor() * n;
          fine =
              replaced(fine, fine_factor() * slice<M::variables>(fine, Trace::flux), Trace::flux);
          fine = replaced(fine, abs(fine_factor()) * slice<M::speed_parts>(fine, Trace::speeds),
                          Trace::speeds);
        }
        const auto held = in_order(coarse, fine, [&](const auto& a, const auto& b) {
          return along<dim>(n, [&](const auto& d) {
            return high_order_face(scheme.model, d, a, b, Value(in.dt));
          });
        });
        s.pieces.store(piece, held);
        s.fluxes.store(point, M::flux_for(1 - coarse_above, held));
      });
    });
    crew.sync();
    crew.each(lines, [&](int point) {
      Flux flux{};
      for (int child = 0; child < Tables::fine_parties; ++child) {
        each_term<dim - 1>(seams.halves->to_coarse[Spread::polynomial], length, child, point,
                           [&](Real weight, int source) {
                             add_scaled(flux, weight,
                                        piece_for(coarse_above, child * lines + source));
                           });
      }
      s.fluxes.store(point, flux);
    });
    crew.sync();
  }

  [[nodiscard]] CRKFR_FUNCTION Flux piece_for(int above, int piece) const {
    return s.pieces.template load<M::flux_size>(piece, M::part_for(above));
  }

  /// Blends in the subcell flux. Then it retreats to that as far as the subcells need, and if that
  /// is not enough to the first-order flux.
  CRKFR_FUNCTION void limit() const {
    Vec<Value, L::Blend::size> fine{};
    for (int number = 1; number < parties; ++number) fine = max(fine, party(number).blend());
    const auto coarse = party(0).blend();
    const auto most = max(coarse, fine);
    const Mask is_troubled = most[L::Blend::treatment] >= Treatment::troubled;
    if (!crew.needs(is_troubled)) return;
    const Value alpha = M::has_bed || scheme.options.is_sharp
                            ? most[L::Blend::alpha]
                            : 0.5 * (coarse[L::Blend::alpha] + fine[L::Blend::alpha]);
    const auto finite = crew.minimum(s.spare.data, parties * lines, [&](int point) {
      return Vec<Value, 1>{select(is_finite(s.fluxes.load(point)), Value(1), Value(0))};
    });

    Mask is_open = most[L::Blend::treatment] >= Treatment::at_risk;
    for (int retreat = 0; retreat < 2; ++retreat) {
      subcell_fluxes(retreat > 0);
      if (retreat == 0) keep_share(select(is_troubled, (1 - alpha) * finite[0], Value(1)));
      if constexpr (M::constraint_count == 0) {
        return;
      } else {
        if (!crew.needs(is_open)) return;
        const Value theta = select(is_open, allowed_share(), Value(1));
        is_open = theta < 1;
        if (!crew.needs(is_open)) return;
        keep_share(theta);
      }
    }
  }

  CRKFR_FUNCTION void keep_share(const Value& theta) const {
    each_point([&](int, int point, int) {
      s.fluxes.store(point, mix(s.low.load(point), s.fluxes.load(point), theta));
    });
  }

  [[nodiscard]] CRKFR_FUNCTION Value allowed_share() const {
    return crew.minimum(s.spare.data, parties * lines, [&](int any_point) {
      return at_point(any_point, [&](int number, int point, int own_point) {
        const Party own = party(number);
        const Mask at_risk = own.has(Treatment::at_risk);
        if (!any(at_risk)) return Vec<Value, 1>{1};
        return Vec<Value, 1>{share_for_subcell(
            scheme, in, own, 1 - own.side % 2, at_risk,
            scheme.grid.face_direction(own.slots, own.side, own_point), own_point,
            for_party(number, s.low.load(point)), for_party(number, s.fluxes.load(point)))};
      });
    })[0];
  }

  /// Into `s.low`: from the subcells' states on the face, or with the Rusanov flux from their
  /// nodes.
  CRKFR_FUNCTION void subcell_fluxes(bool is_first_order) const {
    const bool is_sharp = !is_first_order && scheme.options.is_sharp && scheme.options.reconstructs;
    each_point([&](int number, int point, int own_point) {
      const Party own = party(number);
      const Mask is_troubled = own.has(Treatment::troubled);
      const auto published = own.template load<M::state_size + 1>(in.subcell_traces, own_point);
      const Value& guard = published[L::SubcellTrace::guard];
      const State state = is_first_order
                              ? own.node(own_point)
                              : subcell_state(scheme, in, own, slice<M::state_size>(published),
                                              !is_troubled, own_point);
      s.states.store(
          point, join(scheme.model.primitive_state(state),
                      Vec<Value, 1>{is_sharp ? select(is_troubled, guard, Value(0)) : Value(1)}));
    });
    const int segments = Shape<dim>(seams.halves->segments).lines();
    crew.each(segments, [&](int segment) {
      const Overlap overlap = overlap_of(segment);
      const auto coarse = s.states.load(overlap.coarse);
      const auto fine = s.states.load(overlap.fine);
      s.pieces.store(segment, in_order(coarse, fine, [&](const auto& a, const auto& b) {
                       return sharp_flux(scheme.model, segment_direction(segment),
                                         slice<M::state_size>(a), slice<M::state_size>(b),
                                         max(a, b)[M::state_size], Value(in.dt));
                     }));
    });
    crew.sync();
    crew.each(parties * lines, [&](int point) {
      Flux total{};
      Real area = 0;
      for (int segment = 0; segment < segments; ++segment) {
        const Overlap overlap = overlap_of(segment);
        if (overlap.coarse != point && overlap.fine != point) continue;
        const Flux piece = piece_for(point < lines ? coarse_above : 1 - coarse_above, segment);
        // A segment's normal holds its area already.
        const Flux weighted = Value(overlap.area) * piece;
        total = total + (M::is_curved ? replaced(weighted, slice<M::variables>(piece)) : weighted);
        area += overlap.area;
      }
      s.low.store(point, Value(1 / area) * total);
    });
    crew.sync();
  }

  /// The two points of a segment, and its share of the coarse face.
  struct Overlap {
    int coarse;
    int fine;
    Real area;
  };

  [[nodiscard]] CRKFR_FUNCTION Overlap overlap_of(int segment) const {
    const Halves<Real>& halves = *seams.halves;
    Overlap result{0, lines, 1};
    unrolled<dim - 1>([&](int axis) {
      const int along = dim == 2    ? segment
                        : axis == 0 ? segment % halves.segments
                                    : segment / halves.segments;
      const int stride = axis == 0 ? 1 : length;
      const int half = halves.fine_of[along] < length ? 0 : 1;
      result.coarse += halves.coarse_of[along] * stride;
      result.fine += (halves.fine_of[along] - half * length) * stride + (half << axis) * lines;
      result.area *= halves.lengths[along];
    });
    return result;
  }

  [[nodiscard]] CRKFR_FUNCTION auto segment_direction([[maybe_unused]] int segment) const {
    if constexpr (M::is_curved) {
      const Halves<Real>& halves = *seams.halves;
      Vec<Value, dim> n{};
      for (int point = 0; point < lines; ++point) {
        Real weight = halves.to_segment[segment % halves.segments][point % length];
        if (dim == 3) weight *= halves.to_segment[segment / halves.segments][point / length];
        add_scaled(n, weight, scheme.grid.face_direction(party(0).slots, face.side, point));
      }
      return n;
    } else {
      return face.side / 2;
    }
  }

  /// Into the row from which the party's update reads: its own, or that of the ghost above it.
  CRKFR_FUNCTION void store(int number, int own_point, const Flux& flux) const {
    const Party own = party(number);
    const int above = 1 - own.side % 2;
    const RowMap rows = scheme.grid.face_rows(own.side / 2);
    for (int lane = 0; lane < Target::lanes; ++lane) {
      const int ghost = seams.party_ghosts[Tables::first_lane(batch, number) + lane];
      if (ghost < 0) continue;
      const int slot = above == 1 ? own.slots.items[lane] : ghost;
      const auto write = [&](const Out<Target, M::face_size>& field) {
        const auto to = lane_of(field, rows, slot, own_point);
        unrolled<M::flux_size>([&](int c) {
          to.first[(M::part_for(above) + c) * to.stride][to.lane] = flux[c][lane];
        });
      };
      write(in.face_fluxes);
      if (in.subcell_fluxes.data != in.face_fluxes.data) write(in.subcell_fluxes);
    }
  }
};

template <class Eq, class Target>
struct HangingFaceKernel {
  using Value = typename Target::value_type;
  using Faces = HangingFaces<Eq, Target>;

  Scheme<Eq, Target> scheme;
  FaceFields<Eq, Target> fields;
  Seams<Eq::dimension, Target> seams;

  CRKFR_FUNCTION typename Faces::Scratch scratch(Arena<Value>& arena) const {
    return {arena, scheme.grid.shape};
  }

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int batch) const {
    Faces{scheme, fields, seams, crew, batch, scratch(arena)}.run();
  }
};

/// In one dimension a face between levels is like any other.
template <class Eq, class Target>
void launch_hanging_faces([[maybe_unused]] const typename Target::execution_space& space,
                          [[maybe_unused]] const Scheme<Eq, Target>& scheme,
                          [[maybe_unused]] const Fields<Eq, Target>& fields,
                          [[maybe_unused]] const Seams<Eq::dimension, Target>& seams,
                          [[maybe_unused]] double dt) {
  if constexpr (Eq::dimension > 1) {
    launch_crews<Target>(
        "crkfr::hanging_faces", space, seams.hanging_batches,
        seams.fine_parties * scheme.grid.shape.lines(), scheme.options.team_size,
        HangingFaceKernel<Eq, Target>{scheme, FaceFields<Eq, Target>::of(fields, dt), seams});
  }
}

}  // namespace crkfr::detail
