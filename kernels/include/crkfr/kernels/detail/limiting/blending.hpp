#pragma once

#include <crkfr/kernels/detail/fields/fields.hpp>

namespace crkfr::detail {

/// Smooths alpha over face neighbours, and decides which elements are troubled: only those get a
/// subcell update and the flux and final limiters. If an element that was not troubled ends up
/// inadmissible, the step is redone with all of them troubled.
template <class Eq, class Target>
struct BlendingKernel {
  using M = Model<Eq>;
  using Summary = typename Layout<Eq>::Summary;
  using Value = typename Target::value_type;

  /// A jump that lies exactly on a face escapes the indicator. It shows as a constraint that is
  /// this much lower in one element than in the average of the two.
  static constexpr double jump_share = 0.75;

  Scheme<Eq, Target> scheme;
  In<Target, Summary::size> summaries;
  Out<Target, Layout<Eq>::Blend::size> blend;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    const auto& grid = scheme.grid;
    const M model = scheme.model;
    const auto own = summaries[batch].load(0);
    const auto own_constraints = model.constraints(slice<M::state_size>(own));
    Value alpha = own[Summary::alpha];
    auto troubled = alpha > 0 || own[Summary::steep] > 0 || grid.touches_boundary(batch) ||
                    Value(scheme.options.all_troubled) > 0;

    for (int side = 0; side < grid.sides; ++side) {
      const auto other =
          grid.across(batch, side).template load<Summary::size>(summaries, grid.element_rows());
      if (scheme.options.smooths_alpha) alpha = max(alpha, 0.5 * other[Summary::alpha]);
      troubled = troubled || other[Summary::alpha] > 0 || other[Summary::steep] > 0;
      const auto lower = min(own_constraints, model.constraints(slice<M::state_size>(other)));
      const auto between = model.constraints(0.5 * slice<M::state_size>(own + other));
      unrolled<M::constraint_count>(
          [&](int k) { troubled = troubled || lower[k] < jump_share * between[k]; });
    }
    crew.once([&] {
      blend[batch].store(0, Vec<Value, 2>{alpha, select(troubled, Value(1), Value(0))});
    });
  }
};

template <class Eq, class Target>
void launch_blending(const typename Target::execution_space& space,
                     const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields) {
  launch_crews<Target>("crkfr::blending", space, scheme.grid.batches, 1, scheme.options.team_size,
                       BlendingKernel<Eq, Target>{scheme, fields.summaries, fields.blend});
}

}  // namespace crkfr::detail
