#pragma once

#include <crkfr/kernels/detail/fields/fields.hpp>

namespace crkfr::detail {

/// Smooths alpha over face neighbours, and decides which elements are watched: only those get a
/// subcell update and the flux and final limiters. If an element that was not watched ends up
/// inadmissible, the step is redone with all of them watched.
template <class Eq, class Target>
struct BlendingKernel {
  using M = Model<Eq>;
  using Notes = typename Layout<Eq>::Notes;
  using Value = typename Target::value_type;

  /// A jump that lies exactly on a face escapes the indicator. It shows as a constraint that is
  /// this much lower in one element than in the average of the two.
  static constexpr double jump_share = 0.75;

  Fields<Eq, Target> fields;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    const auto& grid = fields.grid;
    const M model = fields.model;
    const auto own = fields.notes[batch].load(0);
    const auto own_constraints = model.constraints(slice<M::state_size>(own));
    Value alpha = own[Notes::alpha];
    auto watched = alpha > 0 || own[Notes::steep] > 0 || grid.touches_boundary(batch) ||
                   Value(fields.options.watches_all) > 0;

    for (int side = 0; side < grid.sides; ++side) {
      const auto other =
          grid.across(batch, side).template load<Notes::size>(fields.notes, grid.element_rows());
      if (fields.options.smooths_alpha) alpha = max(alpha, 0.5 * other[Notes::alpha]);
      watched = watched || other[Notes::alpha] > 0 || other[Notes::steep] > 0;
      const auto lower = min(own_constraints, model.constraints(slice<M::state_size>(other)));
      const auto between = model.constraints(0.5 * slice<M::state_size>(own + other));
      unrolled<M::constraint_count>(
          [&](int k) { watched = watched || lower[k] < jump_share * between[k]; });
    }
    crew.once([&] {
      fields.blend[batch].store(0, Vec<Value, 2>{alpha, select(watched, Value(1), Value(0))});
    });
  }
};

template <class Eq, class Target>
void launch_blending(const typename Target::execution_space& space,
                     const Fields<Eq, Target>& fields) {
  launch_crews<Target>("crkfr::blending", space, fields.grid.batches, 1, fields.options.team_size,
                       BlendingKernel<Eq, Target>{fields});
}

}  // namespace crkfr::detail
