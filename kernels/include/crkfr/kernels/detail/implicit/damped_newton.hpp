#pragma once

#include <crkfr/kernels/detail/implicit/linearisation.hpp>

namespace crkfr::detail {

/// A solve ends with a correction below this share of each variable's scale.
template <class T>
inline constexpr double solve_tolerance = Limits<T>::single ? 4e-6 : 1e-12;

template <class T, int N>
CRKFR_FUNCTION Vec<T, N> product(const Vec<T, N>& a, const Vec<T, N>& b) {
  return make_vec<N>([&](int v) { return a[v] * b[v]; });
}

/// x / scales, with 0 for 0 / 0.
template <class T, int N>
CRKFR_FUNCTION Vec<T, N> shares(const Vec<T, N>& x, const Vec<T, N>& scales) {
  return make_vec<N>([&](int v) { return x[v] / (scales[v] + Limits<T>::tiny); });
}

/// The largest of |x| / scales.
template <class T, int N>
CRKFR_FUNCTION T largest_share(const Vec<T, N>& x, const Vec<T, N>& scales) {
  const auto all = magnitude(shares(x, scales));
  T largest = 0;
  unrolled<N>([&](int v) { largest = max(largest, all[v]); });
  return largest;
}

/// Whether the correction that would follow these two, as shares of the scales, is round-off.
template <class T>
CRKFR_FUNCTION auto leaves_round_off(const T& latest, const T& previous) {
  return latest * latest <= Limits<T>::epsilon * min(previous, 1);
}

/// Newton's method for G(u) = u - known - c s(u) = 0.
///
/// A rate that falls as it heats, such as Coulomb friction, sends plain Newton steps the wrong
/// way, and shortening them does not help. So the damping goes on the Jacobian's diagonal: a damped
/// step is a backward Euler step of u' = -G(u), which flows to the physical root. The damping is
/// zero as long as steps do what their linearisation promised.
///
/// Steps are judged by the correction that would follow them, because a stiff residual has a
/// round-off floor far above that of u.
template <class Eq, class T, int N>
class DampedNewton {
  using Variables = Vec<T, Eq::variables>;
  using Mask = typename T::mask_type;
  static constexpr int variables = Eq::variables;
  static constexpr double tolerance = solve_tolerance<T>;

 public:
  CRKFR_FUNCTION DampedNewton(const Eq& equation, const Vec<T, N>& known, const T& c,
                              const Variables& guess)
      : equation_(equation), known_(known), c_(c), u_(guess) {}

  /// The root in the lanes that are `wanted`, or NaN.
  CRKFR_FUNCTION Variables solve(const Mask& wanted) {
    constexpr int most_iterations = 150;
    searching_ = wanted && is_finite(residual_);
    for (int i = 0; i < most_iterations && any(searching_); ++i) {
      linearise();
      accept_root(damping_ == 0 && is_negligible(step_), step_);
      if (any(searching_)) try_step();
    }
    return root_;
  }

 private:
  [[nodiscard]] CRKFR_FUNCTION Variables residual_at(const Variables& u) const {
    return u - start_ - c_ * equation_.source(replaced(known_, u));
  }

  CRKFR_FUNCTION void linearise() {
    const Variables sizes = magnitude(u_) + magnitude(start_);
    matrix_.take(equation_, replaced(known_, u_), sizes, c_, damping());
    step_ = matrix_.solve(residual_);
    // The weights differ, so that the effects of like variables do not cancel.
    const auto disturbance =
        make_vec<variables>([&](int v) { return sizes[v] * (1 / (1 + 0.37 * v)); });
    inherited_ = magnitude(matrix_.solve(disturbance)) +
                 T(Limits<T>::epsilon / tolerance) * magnitude(start_);
  }

  [[nodiscard]] CRKFR_FUNCTION Variables scales() const { return magnitude(u_) + inherited_; }

  [[nodiscard]] CRKFR_FUNCTION Mask is_negligible(const Variables& step) const {
    return is_within(step, T(tolerance) * scales());
  }

  static CRKFR_FUNCTION Mask is_within(const Variables& x, const Variables& bounds) {
    Mask within = is_finite(bounds);
    unrolled<variables>([&](int v) { within = within && abs(x[v]) <= bounds[v]; });
    return within;
  }

  /// The source has not seen the last step, which therefore may not change a sign.
  CRKFR_FUNCTION void accept_root(const Mask& found, const Variables& last_step) {
    const Mask ends = searching_ && found;
    if (!any(ends)) return;
    unrolled<variables>([&](int v) {
      const T last = u_[v] - last_step[v];
      root_[v] = select(ends, select(last * u_[v] < 0, u_[v], last), root_[v]);
    });
    searching_ = searching_ && !ends;
  }

  /// A step and the correction that would follow it, as shares of each variable's scale.
  struct Outcome {
    Variables step;
    Variables next;
    T length = sqrt(dot(step, step));
    T contraction = sqrt(dot(next, next)) / length;

    /// Whether the next correction would undo half of the step, or go on by much more than it.
    [[nodiscard]] CRKFR_FUNCTION Mask surprises() const {
      const auto surprise = make_vec<variables>([&](int v) {
        // A variable that has only just left zero grows by any factor, so growth counts up to 1.
        return max(-2 * step[v] * next[v], 0.5 * abs(step[v]) * min(abs(next[v]), 1));
      });
      return sum(surprise) > length * length;
    }
  };

  CRKFR_FUNCTION void try_step() {
    const Variables trial = u_ - step_;
    const Variables at_trial = residual_at(trial);
    const Variables next = matrix_.solve(at_trial - product(damping(), step_));
    const Variables sizes = scales() + magnitude(step_);
    const Outcome outcome{shares(step_, sizes), shares(next, sizes)};

    const Mask is_tiny = is_negligible(step_);
    const Mask leaves = is_confined_ && !is_admissible(trial);
    const Mask runs_upstream = matrix_.has_growing_mode() && outcome.length > 1e-3;
    const Mask is_noise = is_within(at_trial, T(16 * Limits<T>::epsilon) * matrix_.row_sizes()) &&
                          outcome.length < 1e-2;
    Mask accepted = is_finite(next) && (is_noise || !(outcome.surprises() || runs_upstream));
    if (any(searching_ && outcome.contraction > 0.5)) end_at_round_off(outcome, is_noise);
    if (any(searching_ && is_tiny)) {
      accepted = (accepted && !is_tiny) || (is_tiny && !meets_jump(is_tiny, at_trial));
    }
    accepted = accepted && !leaves;
    is_confined_ = is_confined_ && !(leaves && is_tiny);

    const T next_damping = select(accepted, relaxed_damping(outcome, is_tiny || is_noise),
                                  raised_damping(outcome, sizes));
    u_ = select(accepted, trial, u_);
    residual_ = select(accepted, at_trial, residual_);
    polish(searching_ && accepted, next, sizes);
    damping_ = next_damping;
    was_rejected_ = !accepted;
  }

  [[nodiscard]] CRKFR_FUNCTION T relaxed_damping(const Outcome& outcome,
                                                 const Mask& is_idle) const {
    const T share = max(min(outcome.contraction, 0.5), select(was_rejected_, T(0.3), T(1e-3)));
    const T relaxed = damping_ * select(is_idle, T(0.01), share);
    return select(relaxed < 0.01, T(0), relaxed);
  }

  /// The first damping is one that about halves the step.
  [[nodiscard]] CRKFR_FUNCTION T raised_damping(const Outcome& outcome,
                                                const Variables& sizes) const {
    const Variables pull = shares(residual_, sizes);
    return max(select(damping_ > 0, 4 * damping_, 2 * sqrt(dot(pull, pull)) / outcome.length), 1);
  }

  /// Goes on with the same matrix while that converges. This is cheap, and it brings u back to
  /// where a stiff source nearly vanishes: anywhere else its Jacobian misleads.
  CRKFR_FUNCTION void polish(Mask gains, Variables next, const Variables& sizes) {
    constexpr int most_corrections = 16;
    Variables taken = step_;
    T length = largest_share(next, sizes);
    T previous = largest_share(step_, sizes);
    for (int i = 0; i < most_corrections; ++i) {
      const Mask is_close = gains && is_negligible(next);
      const Mask arrives = is_close && (damping_ > 0 || leaves_round_off(length, previous));
      accept_root(arrives && damping_ == 0, next);
      gains = gains && !arrives;
      if (!any(gains)) return;
      const Variables trial = u_ - next;
      const Variables at_trial = residual_at(trial);
      taken = taken + next;
      const Variables last = next;
      next = matrix_.solve(at_trial - product(damping(), taken));
      previous = length;
      length = largest_share(next, sizes);
      gains = gains && is_finite(next) && length < 0.5 * previous &&
              (!is_confined_ || is_admissible(trial));
      accept_root(is_close && !gains && damping_ == 0, last);
      u_ = select(gains, trial, u_);
      residual_ = select(gains, at_trial, residual_);
    }
  }

  /// Ends a search that round-off keeps from getting on. A source such as 1 - exp(u) has more of
  /// that than the size of u accounts for. It shows as a residual that ignores step after step.
  CRKFR_FUNCTION void end_at_round_off(const Outcome& outcome, const Mask& is_noise) {
    constexpr double round_off = Limits<T>::single ? 2e-3 : 3e-8;
    const Mask stalls = damping_ == 0 && outcome.contraction > 0.5;
    const T repeated = dot(matrix_.stiff_part(outcome.step), matrix_.stiff_part(outcome.next));
    const Mask is_ignored = stalls && outcome.length < 0.3 && outcome.contraction < 1.01 &&
                            repeated > 0.75 * outcome.length * outcome.length;
    ignored_ += select(is_ignored, T(1), T(0));
    accept_root(stalls && (is_noise || outcome.length < round_off || ignored_ >= 8), step_);
  }

  /// Whether G jumps across zero, or ends, within a negligible step, as at the floor of a cooling
  /// law. Variables stay at such a place, once all the others have been solved for without damping.
  CRKFR_FUNCTION Mask meets_jump(const Mask& is_tiny, const Variables& at_trial) {
    const auto jumps = make_vec<variables>([&](int v) {
      const Mask is_smooth =
          residual_[v] * at_trial[v] > 0 ||
          abs(at_trial[v] - residual_[v]) <= 16 * tolerance * matrix_.row_sizes()[v];
      return select(is_smooth, T(0), T(1));
    });
    const Mask meets = is_tiny && sum(jumps) > 0;
    const Mask is_held = meets && is_within(is_damped_, jumps);
    accept_root(is_held, Variables{});
    is_damped_ = select(meets, jumps, is_damped_);
    return meets;
  }

  [[nodiscard]] CRKFR_FUNCTION Variables damping() const { return damping_ * is_damped_; }

  [[nodiscard]] CRKFR_FUNCTION Mask is_admissible(const Variables& u) const {
    if constexpr (has_constraints<Eq>) {
      return Model<Eq>{equation_}.is_admissible(replaced(known_, u));
    } else {
      return !Mask{};
    }
  }

  /// nvcc silently drops a lambda that stands in the initialiser of a member.
  static CRKFR_FUNCTION Variables filled(double value) {
    return make_vec<variables>([&](int) { return T(value); });
  }

  const Eq& equation_;
  const Vec<T, N>& known_;
  T c_;
  Variables start_ = slice<variables>(known_);
  Variables u_;
  Variables residual_ = residual_at(u_);
  Variables step_{};
  Variables root_ = filled(NAN);
  /// How far each variable of the root would move if all of them were off by their own size. This
  /// gives a scale to one that is zero, or the small difference of others.
  Variables inherited_;
  Linearisation<Eq, T> matrix_;
  T damping_ = 0;
  Variables is_damped_ = filled(1);
  T ignored_ = 0;
  Mask is_confined_ = is_admissible(u_);
  Mask was_rejected_{};
  Mask searching_{};
};

}  // namespace crkfr::detail
