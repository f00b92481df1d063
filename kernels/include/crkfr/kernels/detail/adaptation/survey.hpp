#pragma once

// The indicators of refinement: one number per element, which grows with its need for it.

#include <crkfr/core/detail/seams.hpp>
#include <crkfr/kernels/detail/fields/sampling.hpp>
#include <crkfr/kernels/detail/limiting/roughness.hpp>

namespace crkfr::detail {

/// The size of the highest modes, relative to the natural sizes of the variables. It estimates the
/// error of smooth flow, and stays of the size of any jump.
template <class Eq, class Target>
struct RoughnessKernel {
  using M = Model<Eq>;
  using Summary = typename Layout<Eq>::Summary;
  using Work = ElementWork<Eq, Target>;
  using Value = typename Target::value_type;

  Scheme<Eq, Target> scheme;
  std::uint64_t ignored;
  In<Target, M::state_size> state;
  /// It adds the slopes, unless the sharp limiter has.
  Out<Target, Summary::size> summaries;
  Out<Target, 1> needs;

  struct Scratch {
    Value* spare;
    typename Work::Nodes u;
  };

  CRKFR_FUNCTION Scratch scratch(Arena<Value>& arena) const {
    const auto& shape = scheme.grid.shape;
    return {arena.template take<1>(Work::spare_size(shape)).data,
            {arena.template take<M::state_size, true>(shape.nodes()).data, shape.nodes()}};
  }

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int batch) const {
    const Options& options = scheme.options;
    const Scratch s = scratch(arena);
    const Work work{scheme, crew,    scheme.given_model,        scheme.grid.shape, batch,
                    s.u,    s.spare, {summaries[batch].data, 1}};
    crew.each_once(work.shape.nodes(), [&](int node) { s.u.store(node, state[batch].load(node)); });
    crew.sync();
    const Roughness<Value> rough = roughness(work, ignored);
    Value need = sqrt(rough.high_modes);
    if constexpr (M::has_bed) {
      // Dry land and films need nothing, and a shore all that there is.
      const auto least = work.minimum_over_nodes([&](int node) {
        return Vec<Value, 3>{s.u(0, node), s.u(M::bed, node), -s.u(M::bed, node)};
      });
      const Value depth = work.mean()[0];
      need = select(least[0] < 0.1 * depth, Value(Limits<Value>::huge), need);
      need = select(depth > -film_share * (least[1] + least[2]) + Limits<Value>::tiny, need,
                    Value(dry));
    }
    crew.once([&] {
      needs[batch](0) = need;
      if (!options.is_sharp || options.subcells_only)
        summaries[batch](Summary::slope) = rough.slope;
    });
  }

  static constexpr double film_share = 1e-4;
  static constexpr double dry = -1;
};

/// The same for the parents that some families would have, one to a lane.
template <class Eq, class Target>
struct ParentRoughnessKernel {
  using M = Model<Eq>;
  using Work = ElementWork<Eq, Target>;
  using Value = typename Target::value_type;

  RoughnessKernel<Eq, Target> own;
  const Halves<typename Target::real_type>* halves;
  /// The first slot of each.
  const int* families;

  struct Scratch {
    typename RoughnessKernel<Eq, Target>::Scratch parent;
    Block<Value, M::state_size> child;
  };

  CRKFR_FUNCTION Scratch scratch(Arena<Value>& arena) const {
    return {own.scratch(arena), arena.template take<M::state_size>(own.scheme.grid.shape.nodes())};
  }

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int item) const {
    const auto& grid = own.scheme.grid;
    const Scratch s = scratch(arena);
    const int nodes = grid.shape.nodes();
    for (int child = 0; child < 1 << M::dimension; ++child) {
      const Slots<Value> slots{make_vec<Target::lanes>(
          [&](int lane) { return families[item * Target::lanes + lane] + child; })};
      crew.each_once(nodes, [&](int node) {
        s.child.store(node,
                      slots.template load<M::state_size>(own.state, grid.element_rows(), node));
      });
      crew.sync();
      crew.each_once(nodes, [&](int node) {
        auto u = child == 0 ? Vec<Value, M::state_size>{} : s.parent.u.load(node);
        each_term<M::dimension>(
            halves->to_coarse[Spread::polynomial], grid.shape.length(), child, node,
            [&](auto weight, int source) { add_scaled(u, weight, s.child.load(source)); });
        s.parent.u.store(node, u);
      });
      crew.sync();
    }
    const Work work{own.scheme, crew,       own.scheme.given_model, grid.shape,
                    0,          s.parent.u, s.parent.spare,         {}};
    const auto mean = crew.sum(work.spare, nodes, [&](int node) {
      return grid.basis().element_weights[node] * work.u.load(node);
    });
    const auto rough =
        roughness_against(work, inverse_scales(own.scheme, sensed(work.model, mean), own.ignored));
    crew.once([&] { own.needs[item](0) = sqrt(rough.high_modes); });
  }
};

/// Adds the jumps that lie on faces, where no mode shows them.
template <class Eq, class Target>
struct JumpKernel {
  using M = Model<Eq>;
  using Summary = typename Layout<Eq>::Summary;
  using Value = typename Target::value_type;
  /// Within an element, a jump would show in the highest modes with about this share of its size.
  static constexpr double jump_weight = 0.2;

  Scheme<Eq, Target> scheme;
  std::uint64_t ignored;
  In<Target, Summary::size> summaries;
  Out<Target, 1> needs;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    crew.once([&] {
      const auto& grid = scheme.grid;
      const M& model = scheme.given_model;
      const auto own = summaries[batch].load(0);
      const auto own_sensed = sensed(model, slice<M::state_size>(own));
      const auto inverse_scale = inverse_scales(scheme, own_sensed, ignored);
      Value square = 0;
      for (int side = 0; side < grid.sides; ++side) {
        const auto across = grid.across(Slots<Value>::of_batch(batch), side);
        const auto other = across.template load<Summary::size>(summaries, grid.element_rows());
        Value jump = unexplained_jump(scheme, own_sensed, inverse_scale,
                                      sensed(model, slice<M::state_size>(other)),
                                      own[Summary::slope] + other[Summary::slope], 0);
        if constexpr (M::has_bed)
          jump = select(other[0] < 0.01 * own[0], Value(Limits<Value>::huge), jump);
        // Only a limiter fills the ghosts on boundaries.
        for (int lane = 0; lane < Target::lanes && !scheme.options.limited; ++lane) {
          const int ghost = across.items[lane] / Target::lanes - grid.batches;
          if (ghost >= 0 && ghost < grid.boundary_batches) jump[lane] = 0;
        }
        square = max(jump, square);
      }
      Value& need = needs[batch](0);
      need = select(need < 0, Value(0), max(need, jump_weight * sqrt(square)));
    });
  }
};

/// The largest value of a caller's function among the nodes of each element.
template <class Eq, class Target, class Function>
struct GivenIndicatorKernel {
  using Value = typename Target::value_type;

  Model<Eq> model;
  Function function;
  Sites<Eq::dimension> sites;
  double time;
  AnyField<Value> state;
  AnyField<Value> needs;

  KOKKOS_FUNCTION void operator()(std::int64_t slot) const {
    double largest = 0;
    for (int node = 0; node < state.points; ++node) {
      const auto w = model.to_primitive(make_vec<Eq::variables>(
          [&](int v) { return Scalar(static_cast<double>(state(slot, v, node))); }));
      const double value = function(sites.position(static_cast<int>(slot), node), time,
                                    make_vec<Eq::variables>([&](int v) { return w[v][0]; }));
      largest = max(value, largest);
    }
    needs(slot, 0, 0) = static_cast<typename Value::real_type>(min(largest, Limits<Value>::huge));
  }
};

}  // namespace crkfr::detail
