#pragma once

#include <crkfr/kernels/detail/limiting/subcell_sweep.hpp>

namespace crkfr::detail {

/// The finite-volume update on the subcells of troubled elements, all but the fluxes on element
/// faces and an implicit source, which the update kernel adds.
///
/// Troubled elements lie along thin fronts, so few batches are full of them. A crew takes a run of
/// batches, and packs their troubled elements into lanes.
template <class Eq, class Target, bool WithGravity = asks_for_gravity<Eq, Target>>
struct SubcellKernel {
  using M = Model<Eq>;
  using Value = typename Target::value_type;
  using Work = SubcellWork<Eq, Target>;
  using Sweep = SubcellSweep<Eq, Target>;
  static constexpr int lanes = Target::lanes;
  static constexpr int batches_per_run = lanes > 1 ? 64 : 1;

  Scheme<Eq, Target> scheme;
  typename Target::real_type dt;
  SubcellFields<Eq, Target> fields;

  struct Scratch {
    Block<Value, M::state_size> u;
    decltype(Work::metrics) metrics;
    typename Profiles<Eq, Target>::Scratch profiles;
    typename Sweep::Scratch sweep;
  };

  CRKFR_FUNCTION Scratch scratch(Arena<Value>& arena) const {
    const int nodes = scheme.grid.shape.nodes();
    return {arena.template take<M::state_size>(nodes),
            arena.template take<M::dimension * M::dimension + 1>(nodes, M::is_curved ? 1 : 0),
            {arena, nodes, scheme.options.reconstructs},
            {arena, nodes}};
  }

  [[nodiscard]] CRKFR_FUNCTION auto is_troubled(int batch) const {
    return fields.blend[batch](Layout<Eq>::Blend::treatment) >= Treatment::troubled;
  }

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int run) const {
    const Scratch s = scratch(arena);
    if constexpr (lanes == 1) {
      if (crew.needs(is_troubled(run))) update(crew, s, Slots<Value>::of_batch(run));
    } else {
      int troubled[batches_per_run * lanes];
      int count = 0;
      const int first = run * batches_per_run;
      for (int batch = first; batch < first + batches_per_run && batch < scheme.grid.batches;
           ++batch) {
        const auto flags = is_troubled(batch).flags;
        for (int lane = 0; lane < lanes; ++lane) {
          troubled[count] = batch * lanes + lane;
          count += flags[lane] != 0 ? 1 : 0;
        }
      }
      for (int i = 0; i < count; i += lanes) {
        update(
            crew, s,
            {make_vec<lanes>([&](int lane) { return troubled[i + lane < count ? i + lane : i]; })});
      }
    }
  }

  CRKFR_FUNCTION void update(const Crew<Target>& crew, const Scratch& s,
                             const Slots<Value>& slots) const {
    const int nodes = scheme.grid.shape.nodes();
    const auto inverse_widths =
        make_vec<M::dimension>([&](int axis) { return scheme.grid.inverse_width(slots, axis); });
    const Work work{scheme, fields, crew, slots, Value(dt), s.u, inverse_widths, s.metrics};
    const Profiles<Eq, Target> profiles(work, s.profiles);
    crew.each(nodes, [&](int node) { work.fetch(node); });
    profiles.template reconstruct<WithGravity>();
    crew.each(nodes, [&](int node) {
      auto known = s.u.template load<M::variables>(node);
      if (fields.forcing.times > 0) known = known + dt * work.forcing(node);
      if (scheme.options.has_source && !scheme.options.is_implicit) {
        known = known + dt * evaluate_source(work.model.equation, profiles.centre(node));
      }
      s.sweep.low.store(node, known);
      if constexpr (WithGravity) {
        if (fields.gravity.times > 0)
          s.sweep.low.add(node, dt, gravity_source(work, profiles, node));
      }
    });
    crew.sync();
    unrolled<M::dimension>([&](int axis) CRKFR_DETAIL_LARGE_LAMBDA {
      Sweep{work, profiles, s.sweep, axis}.run();
    });
    crew.each(nodes, [&](int node) {
      slots.store(fields.low, scheme.grid.element_rows(), node, s.sweep.low.load(node));
    });
  }

  /// In the middle of the step. Without a predictor, half a step of free fall keeps the gain of
  /// kinetic energy from cooling the gas.
  [[nodiscard]] CRKFR_FUNCTION auto gravity_source(const Work& work,
                                                   const Profiles<Eq, Target>& profiles,
                                                   int node) const {
    const auto u = profiles.centre(node);
    const auto source = work.gravity_source(node, u);
    if (scheme.options.reconstructs) return source;
    return work.gravity_source(node, replaced(u, slice<M::variables>(u) + (work.dt / 2) * source));
  }
};

template <class Eq, class Target>
void launch_subcells(const typename Target::execution_space& space,
                     const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields,
                     double dt) {
  using Kernel = SubcellKernel<Eq, Target>;
  const int runs = (scheme.grid.batches + Kernel::batches_per_run - 1) / Kernel::batches_per_run;
  const SubcellFields<Eq, Target> own{
      {fields.u, fields.edges}, fields.blend,  fields.diagnostics, fields.forcing, fields.low,
      fields.subcell_traces,    fields.gravity};
  const auto step = static_cast<typename Target::real_type>(dt);
  const auto launch = [&](const auto& kernel) {
    launch_crews<Target>("crkfr::subcells", space, runs, scheme.grid.shape.nodes(),
                         scheme.options.team_size, kernel);
  };
  if constexpr (has_gravity_kernels<Eq, Target>) {
    if (fields.gravity.times > 0) return launch(SubcellKernel<Eq, Target, true>{scheme, step, own});
  }
  launch(Kernel{scheme, step, own});
}

}  // namespace crkfr::detail
