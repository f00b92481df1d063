#pragma once

#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/roughness.hpp>

namespace crkfr::detail {

/// Compares each element with its face neighbours, and settles its alpha and its Treatment. If an
/// element that was not taken to be at risk ends up inadmissible, the step is redone with all of
/// them at risk.
template <class Eq, class Target>
struct BlendingKernel {
  using M = Model<Eq>;
  using Summary = typename Layout<Eq>::Summary;
  using Value = typename Target::value_type;
  using State = Vec<Value, M::state_size>;
  using Summaries = Vec<Value, Summary::size>;

  /// A jump that lies exactly on a face escapes the modes. It shows as a constraint that is this
  /// much lower in one element than in the average of the two.
  static constexpr double jump_share = 0.75;
  /// The sharp limiter treats such a jump as a discontinuity from this relative size on.
  static constexpr double least_jump = 1e-3;

  Scheme<Eq, Target> scheme;
  In<Target, Summary::size> summaries;
  Out<Target, Layout<Eq>::Blend::size> blend;
  /// Of this step's stages; no field if they have yet to run.
  In<Target, 1> verdicts;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    const auto& grid = scheme.grid;
    const Options& options = scheme.options;
    const M model = scheme.model;
    const Summaries own = summaries[batch].load(0);
    const State mean = slice<M::state_size>(own);
    const auto own_constraints = model.constraints(mean);
    const auto own_sensed = sensed(model, mean);
    const auto inverse_scale = inverse_scales(scheme, own_sensed);
    const auto is_cold = own[Summary::cold] > 0;
    Value alpha = own[Summary::alpha];
    Value nearby_alpha = 0;
    Value unexplained = 0;
    auto at_risk = own[Summary::steep] > 0 ||
                   (grid.touches_boundary(batch) && !is_cold && Value(options.is_sharp) == 0) ||
                   Value(options.all_at_risk) > 0;

    for (int side = 0; side < grid.sides; ++side) {
      const auto other =
          grid.across(batch, side).template load<Summary::size>(summaries, grid.element_rows());
      const State other_mean = slice<M::state_size>(other);
      // The sharp limiter spreads alpha only from a strong jump.
      nearby_alpha = max(nearby_alpha, other[Summary::alpha] *
                                           (options.is_sharp ? other[Summary::steep] : Value(1)));
      at_risk = at_risk || other[Summary::steep] > 0;
      const auto lower = min(own_constraints, model.constraints(other_mean));
      const auto between = model.constraints(0.5 * (mean + other_mean));
      const auto is_warm = !is_cold && other[Summary::cold] <= 0;
      unrolled<M::constraint_count>(
          [&](int k) { at_risk = at_risk || (is_warm && lower[k] < jump_share * between[k]); });
      if (!options.is_sharp) continue;
      const Value slopes = own[Summary::slope] + other[Summary::slope];
      unexplained =
          max(unexplained_jump(scheme, own_sensed, inverse_scale, sensed(model, other_mean), slopes,
                               0.5 * least_jump * least_jump),
              unexplained);
    }

    if (options.smooths_alpha) alpha = max(alpha, 0.5 * nearby_alpha);
    auto troubled = alpha > 0;
    if (options.is_sharp) {
      const Value on_face = ramp(unexplained, least_jump * least_jump, 2 * least_jump * least_jump);
      if ((options.indicator_bits & 1U) != 0) alpha = max(alpha, min(on_face, options.alpha_max));
      troubled = alpha > 0 || on_face > 0;
    } else {
      at_risk = at_risk || troubled || nearby_alpha > 0;
    }
    if constexpr (has_source<Eq>) {
      if (verdicts.data != nullptr) {
        // An element at risk overshoots for its steepness, and the final limiter sees to that.
        const auto gives_way = verdicts[batch](0) >= select(at_risk, Value(StageVerdict::unsolved),
                                                            Value(StageVerdict::overshot));
        at_risk = at_risk || gives_way;
        alpha = select(gives_way, Value(1), alpha);
      }
    }
    const Value least = select(is_cold || Value(options.is_sharp) > 0, Value(Treatment::scaled),
                               Value(Treatment::none));
    const Value treatment = select(at_risk, Value(Treatment::at_risk),
                                   select(troubled, Value(Treatment::troubled), least));
    crew.once([&] { blend[batch].store(0, Vec<Value, 2>{alpha, treatment}); });
  }
};

template <class Eq, class Target>
void launch_blending(const typename Target::execution_space& space,
                     const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields,
                     bool after_stages) {
  In<Target, 1> verdicts{};
  if (after_stages) verdicts = fields.unsolved;
  launch_crews<Target>(
      "crkfr::blending", space, scheme.grid.batches, 1, scheme.options.team_size,
      BlendingKernel<Eq, Target>{scheme, fields.summaries, fields.blend, verdicts});
}

}  // namespace crkfr::detail
