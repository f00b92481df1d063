#pragma once

#include <crkfr/kernels/detail/limiting/indicator.hpp>
#include <crkfr/kernels/detail/limiting/roughness.hpp>
#include <crkfr/kernels/detail/limiting/scaling.hpp>
#include <crkfr/kernels/detail/update/element_work.hpp>

namespace crkfr::detail {

/// Learns from an element's state what the next step needs: its mean, wave rates, constraints and
/// blending factor. It is a function of that state alone, which is what makes restarts exact.
template <class Eq, class Target>
struct DiagnosticsPass {
  using Work = ElementWork<Eq, Target>;
  using M = Model<Eq>;
  using Diagnostics = typename Layout<Eq>::Diagnostics;
  using Value = typename Work::Value;
  using Mask = typename Work::Mask;
  using State = typename Work::State;
  static constexpr int dim = M::dimension;
  static constexpr int count = M::constraint_count;
  using Constraints = Vec<Value, count>;

  /// An element is steep if a constraint somewhere falls below this share of that of its mean.
  static constexpr double steep_share = 0.5;
  /// It is cold if a constraint's mean over the nodes is below this share of that of its mean.
  static constexpr double cold_share = 0.8;
  /// The floor of a scaling that does no more than positivity needs.
  static constexpr double gentle_share = 1e-3;

  const Work& work;
  PointBlock<Value, Diagnostics::size> diagnostics;

  struct Measures {
    Constraints at_mean;
    Constraints smallest;
    /// Resolved flow with a pressure so tiny that the smallest errors look like a shock.
    Mask is_cold;
  };

  [[nodiscard]] CRKFR_FUNCTION Constraints constraints(const State& u) const {
    return ordered_constraints(work.model, u);
  }

  [[nodiscard]] CRKFR_FUNCTION Mask is_below(const Constraints& values,
                                             const Constraints& reference, double share) const {
    Mask below{};
    unrolled<M::named_constraints>(
        [&](int k) { below = below || values[k] < share * reference[k]; });
    return below;
  }

  [[nodiscard]] CRKFR_FUNCTION Mask keeps_constraints(const Constraints& values) const {
    Mask fine = !Mask{};
    unrolled<count>([&](int k) {
      if (!M::is_best_effort(k)) fine = fine && M::keeps(k, values[k]);
    });
    return fine;
  }

  [[nodiscard]] CRKFR_FUNCTION Value alpha_of(const Roughness<Value>& rough) const {
    return sharp_alpha(work.shape.length() - 1, rough.high_modes);
  }

  [[nodiscard]] CRKFR_FUNCTION Mask is_cold(const Measures& m) const {
    Mask cold = is_below(m.smallest, m.at_mean, cold_share);
    if (work.scheme.options.subcells_only || !work.crew.needs(cold)) return Mask{};
    const auto typical =
        work.mean_over_nodes([&](int node) { return constraints(work.u.load(node)); });
    cold = is_below(typical, m.at_mean, cold_share);
    // The sharp limiter finds the roughness of every element anyway.
    if (work.scheme.options.is_sharp || !work.crew.needs(cold)) return cold;
    return cold && alpha_of(roughness(work)) <= 0;
  }

  /// Mends the nodes in the lanes of `mends`, and with `scales` the traces, before it measures.
  [[nodiscard]] CRKFR_FUNCTION Measures measure(Mask mends, bool scales) const {
    const Options& options = work.scheme.options;
    for (int pass = 0;;) {
      work.find_mean();
      Measures m{};
      if constexpr (count == 0) {
        return m;
      } else {
        m.at_mean = constraints(work.mean());
        m.smallest =
            work.minimum_over_nodes([&](int node) { return constraints(work.u.load(node)); });
        if (!options.limited) return m;
        const Mask mean_is_finite = is_finite(work.mean());
        const Mask nodes_are_fine = mean_is_finite && keeps_constraints(m.smallest);
        Mask is_breached{};
        unrolled<count>([&](int k) {
          if (!M::is_nodes_only(k)) is_breached = is_breached || m.smallest[k] <= 0;
        });
        mends = mends && is_breached && mean_is_finite && keeps_constraints(m.at_mean);
        if (work.crew.needs(mends)) {
          scale_towards_mean(work, mends, Value(gentle_share), false);
          mends = Mask{};
          continue;
        }
        if constexpr (M::at_traces_bits != 0) {
          if (scales && options.is_sharp && options.has_inner_nodes_only) {
            scales = false;
            if (scale_for_traces(work, nodes_are_fine, Value(gentle_share))) continue;
          }
        }
        m.is_cold = is_cold(m);
        // The next step takes its wave speeds from the traces. A sharp face does without a bad
        // trace, since scaling would send a part of a strong shock ahead of it.
        if (options.is_sharp || !options.has_inner_nodes_only) return m;
        const Constraints at_traces =
            minimum_over_traces(work, [&](const State& u) { return constraints(u); });
        const Value share = select(m.is_cold, Value(gentle_share), Value(floor_share));
        Mask too_low{};
        unrolled<count>([&](int k) {
          if (M::is_nodes_only(k)) return;
          // As in the final limiter, the second pass is for what round-off has undone.
          const auto low = pass == 0 ? at_traces[k] < share * m.at_mean[k] : at_traces[k] <= 0;
          too_low = too_low || (low && m.at_mean[k] > 0);
          m.smallest[k] = min(m.smallest[k], at_traces[k]);
        });
        // Scaling would hide a bad node, and that has to fail the step.
        too_low = too_low && nodes_are_fine;
        if (!scales || !work.crew.needs(too_low)) return m;
        scale_towards_mean(work, too_low, pass == 0 ? share : Value(1), true);
        scales = ++pass < 2;
      }
    }
  }

  struct Smoothness {
    Value alpha;
    Value slope;
    Mask is_cold;
  };

  /// The largest alpha that any of the chosen indicators asks for.
  [[nodiscard]] CRKFR_FUNCTION Smoothness judge(const Measures& m,
                                                const Block<Value, 1>& scratch) const {
    const Options& options = work.scheme.options;
    Smoothness result{0, 0, m.is_cold};
    if (!options.is_sharp || options.indicator_bits > 1) {
      result.alpha = blending_factor(work, scratch);
    }
    if (options.is_sharp) {
      const Roughness<Value> rough = roughness(work);
      Value alpha = alpha_of(rough);
      if constexpr (count > 0) {
        // A polynomial that dives towards zero density would drain its last node step by step.
        alpha = max(alpha, 1 - ramp(m.smallest[0] / m.at_mean[0], 0.1, 0.2));
        unrolled<M::named_constraints>([&](int k) {
          if (((M::scarce_bits >> k) & 1U) == 0) return;
          alpha = max(alpha, 1 - ramp(m.smallest[k] / m.at_mean[k], steep_share / 2, steep_share));
        });
      }
      result.slope = rough.slope;
      result.is_cold = m.is_cold && alpha <= 0;
      const Mask steep = is_below(m.smallest, m.at_mean, steep_share);
      if (work.crew.needs(steep)) alpha = select(steep, max(alpha, shock_alpha(work)), alpha);
      if ((options.indicator_bits & 1U) != 0) {
        result.alpha = max(result.alpha, min(alpha, options.alpha_max));
      }
    }
    result.alpha = select(result.is_cold, Value(0), result.alpha);
    if constexpr (M::has_bed) {
      // No polynomial describes a shore, so this holds whatever the indicators and the cap are.
      const Value wetness = m.smallest[0] / max(m.at_mean[0], Limits<Value>::tiny);
      result.alpha = max(result.alpha, 1 - ramp(wetness, 0.1, 0.2));
    }
    return result;
  }

  /// Speed / width along each axis.
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, dim> wave_rates(const State& u) const {
    const auto& grid = work.scheme.grid;
    const auto speed = [&](const auto& n) { return sum(work.scheme.given_model.speeds(n, u)); };
    return make_vec<dim>([&](int axis) {
      return speed_across(grid, work.batch, axis, speed) * grid.inverse_width(work.batch, axis);
    });
  }

  /// The same for the state and the geometry at a node.
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, dim> node_rates(int node) const {
    const auto& grid = work.scheme.grid;
    const State u = work.u.load(node);
    return make_vec<dim>([&](int axis) {
      return sum(work.scheme.given_model.speeds(grid.direction(work.batch, axis, node), u)) *
             grid.stretch(work.batch, axis, node);
    });
  }

  [[nodiscard]] CRKFR_FUNCTION Value drift_rate([[maybe_unused]] const State& u) const {
    Value rate = 0;
    if constexpr (has_drift_speed<Eq>) {
      const auto& grid = work.scheme.grid;
      const auto speed = [&](const auto& n) { return work.model.drift_speed(n, u); };
      unrolled<dim>([&](int axis) {
        rate += speed_across(grid, work.batch, axis, speed) * grid.inverse_width(work.batch, axis);
      });
    }
    return rate;
  }

  CRKFR_FUNCTION void operator()(const Mask& mends, bool scales, const Value& unsolved,
                                 const Block<Value, 1>& scratch) const {
    const Options& options = work.scheme.options;
    const auto flag = [](const auto& mask) { return select(mask, Value(1), Value(0)); };
    const Measures m = measure(mends, scales);
    Smoothness smoothness{options.subcells_only ? 1 : 0, 0, m.is_cold};
    if (options.limited && !options.subcells_only) smoothness = judge(m, scratch);
    const auto rates = wave_rates(work.mean());

    Value fault = Fault::none;
    Value tolerated = 0;
    unrolled<M::named_constraints>([&](int reversed) {
      const int k = M::named_constraints - 1 - reversed;
      if (M::is_best_effort(k) && !options.tolerates_nothing) {
        tolerated = max(tolerated, flag(M::breaks(k, m.smallest[k])));
      } else {
        fault = select(M::breaks(k, m.smallest[k]), Value(Fault::first_constraint + k), fault);
      }
    });
    fault = select(fault > 0 || is_finite(rates), fault, Value(Fault::not_finite));
    fault = select(is_finite(work.mean()), fault, Value(Fault::not_finite));
    fault = select(unsolved > 0, Value(Fault::unsolved), fault);

    Mask steep{};
    unrolled<count>([&](int k) {
      const Mask varies = m.smallest[k] < steep_share * m.at_mean[k];
      steep = steep || (M::is_nodes_only(k) ? varies : varies && !smoothness.is_cold);
    });
    if constexpr (M::has_bed) steep = steep || m.smallest[0] <= 0;

    // In a rough element the mean says little about the fastest node.
    auto subcell_rates = rates;
    const Mask rough = options.is_sharp && count > 0 ? steep : steep || smoothness.alpha > 0;
    if (options.limited && work.crew.needs(rough)) {
      const auto fastest =
          work.minimum_over_nodes([&](int node) { return Value(-1) * node_rates(node); });
      subcell_rates = select(rough, Value(-1) * fastest, rates);
    }

    if constexpr (M::fraction_count > 0) {
      const auto extremes =
          work.minimum_over_nodes([&](int node) { return M::signed_fractions(work.u.load(node)); });
      work.crew.once([&] { diagnostics.store(0, extremes, Diagnostics::extremes); });
    }
    work.crew.once([&] {
      const Vec<Value, 4> verdict{smoothness.alpha, flag(steep), flag(smoothness.is_cold),
                                  smoothness.slope};
      work.summary.store(0, verdict, Layout<Eq>::Summary::alpha);
      diagnostics.store(0, subcell_rates, Diagnostics::subcell_rates);
      diagnostics.store(0, m.smallest, Diagnostics::minima);
      diagnostics(Diagnostics::wave_rate) = sum(rates);
      diagnostics(Diagnostics::drift_rate) = drift_rate(work.mean());
      diagnostics(Diagnostics::fault) = fault;
      diagnostics(Diagnostics::tolerated) = tolerated;
    });
  }
};

}  // namespace crkfr::detail
