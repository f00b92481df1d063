#pragma once

#include <crkfr/kernels/detail/stages/serial_stages.hpp>
#include <crkfr/kernels/detail/stages/stage_work.hpp>
#include <crkfr/kernels/detail/stages/team_stages.hpp>

#include <type_traits>

namespace crkfr::detail {

/// All Runge-Kutta stages of an element, from its own nodes alone. Out go the update without the
/// face fluxes, and the face values of the time-averaged state and flux.
template <class Eq, class Target, class Shape, bool WithGravity = asks_for_gravity<Eq, Target>>
struct StageKernel {
  using Value = typename Target::value_type;
  using Work = StageWork<Eq, Target, Shape>;
  using Order = std::conditional_t<Crew<Target>::is_serial, SerialStages<Eq, Target, Shape>,
                                   TeamStages<Eq, Target, Shape, WithGravity>>;

  /// `launch_stages` sees to it.
  static constexpr bool fits_level_0() { return Crew<Target>::is_full_width && Shape::fixed > 0; }
  static constexpr int resident_warps = fits_level_0() && is_light<Eq> ? 16 : 0;

  Scheme<Eq, Target> scheme;
  StageFields<Eq, Target> fields;
  Shape shape;
  StagePlan<typename Target::real_type> plan;
  /// The part of `Grid::border_first` to work on begins here.
  int first;

  struct Scratch {
    typename Work::Scratch common;
    Order order;
  };

  CRKFR_FUNCTION Scratch scratch(Arena<Value>& arena) const {
    return {{arena, shape, plan}, {arena, shape}};
  }

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int item) const {
    const auto& grid = scheme.grid;
    const int number = first + item;
    Scratch s = scratch(arena);
    const int upcoming = number + 1 < grid.batches ? number + 1 : number;
    const Work work{
        scheme,  fields, plan, shape, grid.border_first(number), grid.border_first(upcoming),
        s.common};
    s.order.run(crew, work);
    work.close(crew);
  }
};

/// Works on `count` batches of `Grid::border_first`, from `first` on.
template <class Eq, class Target>
void launch_stages(const typename Target::execution_space& space, const Scheme<Eq, Target>& scheme,
                   const Fields<Eq, Target>& fields, const Tableau& tableau, double dt, int first,
                   int count) {
  if (scheme.options.subcells_only) return;
  const auto plan = make_stage_plan<typename Target::real_type>(
      tableau, scheme.options.has_source || fields.forcing.times > 0, fields.coefficients.times > 1,
      dt);
  const StageFields<Eq, Target> own{fields.u,      fields.forcing, fields.coefficients,
                                    fields.next,   fields.traces,  fields.unsolved,
                                    fields.gravity};
  if constexpr (has_gravity_kernels<Eq, Target>) {
    if (const auto& shape = scheme.grid.shape; fields.gravity.times > 0) {
      return launch_crews<Target>(
          "crkfr::stages", space, count, shape.nodes(), scheme.options.team_size,
          StageKernel<Eq, Target, Shape<Eq::dimension>, true>{scheme, own, shape, plan, first});
    }
  }
  const auto launch = [&](auto shape) {
    const StageKernel<Eq, Target, decltype(shape)> kernel{scheme, own, shape, plan, first};
    const int team_size = scheme.options.team_size;
    if (kernel.fits_level_0() &&
        layout_of<Target>(kernel, shape.nodes(), team_size).scratch_level > 0) {
      return false;
    }
    launch_crews<Target>("crkfr::stages", space, count, shape.nodes(), team_size, kernel);
    return true;
  };
  with_tuned_length(scheme.grid.shape, typename Target::tuned_degrees{}, [&](auto shape) {
    if (!launch(shape)) launch(scheme.grid.shape);
  });
}

}  // namespace crkfr::detail
