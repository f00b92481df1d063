#pragma once

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>
#include <crkfr/kernels/detail/limiting/indicator.hpp>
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
  using State = typename Work::State;
  static constexpr int dim = M::dimension;
  static constexpr int count = M::constraint_count;
  using Constraints = Vec<Value, count>;

  /// An element is steep if a constraint somewhere falls below this share of that of its mean.
  static constexpr double steep_share = 0.5;

  const Work& work;
  Block<Value, Layout<Eq>::Summary::size> summary;
  Block<Value, Diagnostics::size> diagnostics;

  [[nodiscard]] CRKFR_FUNCTION State mean() const {
    return work.crew.sum(work.spare, work.shape.nodes(), [&](int node) {
      return work.scheme.grid.basis().element_weights[node] * work.u.load(node);
    });
  }

  template <class F>
  CRKFR_FUNCTION auto minimum_over_traces(const F& f) const {
    const int lines = work.shape.lines();
    auto smallest =
        make_vec<decltype(f(State{}))::size>([](int) { return Value(Limits<Value>::huge); });
    for (int axis = 0; axis < dim; ++axis) {
      smallest = min(smallest, work.crew.minimum(work.spare, 2 * lines, [&](int point) {
        const int end = point >= lines ? 1 : 0;
        return f(trace(work.scheme.grid, work.shape, work.u, axis, point - end * lines, end));
      }));
    }
    return smallest;
  }

  /// Scales the lanes in `active` towards their mean, until no constraint at a trace is below a
  /// tenth of that of the mean. The next step takes its wave speeds from the traces.
  CRKFR_DETAIL_OUTLINED void scale_traces(const State& centre, const typename Work::Mask& active,
                                          bool flatten) const {
    const Constraints at_mean = work.model.constraints(centre);
    for (int k = 0; k < count; ++k) {
      if (M::is_nodes_only(k)) continue;
      const Value floor = floor_share * pick(at_mean, k);
      const Value theta = flatten
                              ? select(active, Value(0), Value(1))
                              : minimum_over_traces([&](const State& trace) {
                                  return Vec<Value, 1>{admissible_share(
                                      work.model, k, centre, trace, floor, active && floor > 0)};
                                })[0];
      work.pull_towards([&](int) { return slice<M::variables>(centre); }, theta);
    }
  }

  /// The mean, and the smallest constraints. With `scales`, the traces are made admissible first.
  CRKFR_FUNCTION State measure(bool scales, Constraints& smallest, Constraints& at_mean) const {
    const auto constraints = [&](const State& u) { return ordered_constraints(work.model, u); };
    const Options& options = work.scheme.options;
    for (int pass = 0;; ++pass) {
      const State centre = mean();
      if constexpr (count == 0) {
        return centre;
      } else {
        at_mean = constraints(centre);
        smallest =
            work.minimum_over_nodes([&](int node) { return constraints(work.u.load(node)); });
        if (!options.limited || !options.has_inner_nodes_only) return centre;

        const Constraints at_traces = minimum_over_traces(constraints);
        auto nodes_are_fine = is_finite(centre);
        auto too_low = !nodes_are_fine;
        unrolled<count>([&](int k) {
          if (!M::is_best_effort(k)) nodes_are_fine = nodes_are_fine && smallest[k] > 0;
          if (M::is_nodes_only(k)) return;
          // As in the final limiter, the second pass is for what round-off has undone.
          const auto low = pass == 0 ? at_traces[k] < floor_share * at_mean[k] : at_traces[k] <= 0;
          too_low = too_low || (low && at_mean[k] > 0);
          smallest[k] = min(smallest[k], at_traces[k]);
        });
        // Scaling would hide a bad node, and that has to fail the step.
        if (!scales || !work.crew.needs(too_low && nodes_are_fine)) return centre;
        scale_traces(centre, too_low && nodes_are_fine, pass == 1);
        if (pass == 1) scales = false;
      }
    }
  }

  /// Speed / width along each axis.
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, dim> wave_rates(const State& u) const {
    Vec<Value, dim> rates;
    unrolled<dim>([&](int axis) {
      rates[axis] = sum(work.scheme.given_model.speeds(axis, u)) *
                    work.scheme.grid.inverse_width(work.batch, axis);
    });
    return rates;
  }

  [[nodiscard]] CRKFR_FUNCTION Value drift_rate([[maybe_unused]] const State& u) const {
    Value rate = 0;
    if constexpr (has_drift_speed<Eq>) {
      unrolled<dim>([&](int axis) {
        rate += work.model.equation.drift_speed(axis, u) *
                work.scheme.grid.inverse_width(work.batch, axis);
      });
    }
    return rate;
  }

  CRKFR_FUNCTION void operator()(bool scales, const Value& unsolved,
                                 const Block<Value, 1>& scratch) const {
    const auto& scheme = work.scheme;
    const auto flag = [](const auto& mask) { return select(mask, Value(1), Value(0)); };
    Constraints smallest{};
    Constraints at_mean{};
    const State centre = measure(scales, smallest, at_mean);
    const auto rates = wave_rates(centre);

    Value fault = Fault::none;
    Value tolerated = 0;
    Value steep = 0;
    unrolled<count>([&](int reversed) {
      const int k = count - 1 - reversed;
      if (M::is_best_effort(k) && !scheme.options.tolerates_nothing) {
        tolerated = max(tolerated, flag(smallest[k] <= 0));
      } else {
        fault = select(smallest[k] <= 0, Value(Fault::first_constraint + k), fault);
      }
      steep = max(steep, flag(smallest[k] < steep_share * at_mean[k]));
    });
    fault = select(fault > 0 || is_finite(rates), fault, Value(Fault::not_finite));
    fault = select(is_finite(centre), fault, Value(Fault::not_finite));
    fault = select(unsolved > 0, Value(Fault::unsolved), fault);

    Value alpha = 0;
    auto subcell_rates = rates;
    if (scheme.options.limited) {
      alpha = scheme.options.subcells_only ? Value(1) : blending_factor(work, centre, scratch);
      // In a rough element the mean says little about the fastest node.
      if (const auto rough = alpha > 0 || steep > 0; work.crew.needs(rough)) {
        const auto fastest = work.minimum_over_nodes(
            [&](int node) { return Value(-1) * wave_rates(work.u.load(node)); });
        subcell_rates = select(rough, Value(-1) * fastest, rates);
      }
    }

    work.crew.once([&] {
      summary.store(0, join(centre, Vec<Value, 2>{alpha, steep}));
      diagnostics.store(0, subcell_rates, Diagnostics::subcell_rates);
      diagnostics.store(0, smallest, Diagnostics::minima);
      diagnostics(Diagnostics::wave_rate) = sum(rates);
      diagnostics(Diagnostics::drift_rate) = drift_rate(centre);
      diagnostics(Diagnostics::fault) = fault;
      diagnostics(Diagnostics::tolerated) = tolerated;
    });
  }
};

}  // namespace crkfr::detail
