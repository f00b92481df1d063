#pragma once

// Solves u = known + c s(u), in each lane on its own. No test compares one variable with another,
// so the units do not matter.

#include <crkfr/kernels/detail/implicit/damped_newton.hpp>

namespace crkfr::detail {

/// Iterates u <- known + c s(u), which needs no Jacobian, as long as that gains a digit each time.
/// Returns the lanes in which it has found the solution `u`.
template <class Eq, class T, int N>
CRKFR_FUNCTION auto iterate_mild_source(const Eq& equation, const Vec<T, N>& known, const T& c,
                                        Vec<T, Eq::variables>& u) {
  const auto start = slice<Eq::variables>(known);
  u = start;
  T previous = Limits<T>::huge;
  typename T::mask_type converged{};
  for (auto gains = !converged; any(gains);) {
    const auto next = start + c * equation.source(replaced(known, u));
    const T change = largest_share(next - u, magnitude(next) + magnitude(start));
    gains = gains && change < 0.1 * previous && is_finite(next);
    u = select(gains, next, u);
    converged = converged || (gains && change <= solve_tolerance<T>);
    gains = gains && !(converged && leaves_round_off(change, previous));
    previous = change;
  }
  return converged;
}

/// The general solve; NaN where it fails. If Newton's method does not find the root at once, it
/// follows the root from a tiny c upwards.
template <class Eq, class T, int N>
CRKFR_DETAIL_OUTLINED Vec<T, Eq::variables> newton_solve(const Eq& equation, const Vec<T, N>& known,
                                                         const T& c) {
  Vec<T, Eq::variables> root;
  auto lacks_root = !iterate_mild_source(equation, known, c, root);
  if (!any(lacks_root)) return root;

  constexpr double lowest_share = 0x1p-52;
  auto guess = slice<Eq::variables>(known);
  CRKFR_DETAIL_KEEP_LOOP
  for (int rung = -1; rung <= 26 && any(lacks_root); ++rung) {
    const double share = rung < 0 ? 1 : lowest_share * static_cast<double>(1ULL << (2 * rung));
    const auto found = DampedNewton<Eq, T, N>(equation, known, share * c, guess).solve(lacks_root);
    root = select(lacks_root, found, root);
    if (rung >= 0) guess = found;
    lacks_root = lacks_root && (rung < 0 ? !is_finite(found) : is_finite(found));
  }
  return root;
}

/// The equation's own solve, or else Newton's.
template <class Eq, class T, int N>
CRKFR_FUNCTION Vec<T, Eq::variables> solve_source(const Eq& equation, const Vec<T, N>& known,
                                                  const T& c) {
  if constexpr (has_solve<Eq>) {
    return equation.solve(known, c);
  } else if constexpr (has_source<Eq>) {
    return newton_solve(equation, known, c);
  } else {
    return slice<Eq::variables>(known);
  }
}

template <class Eq, class T, int N>
CRKFR_FUNCTION Vec<T, Eq::variables> evaluate_source(const Eq& equation, const Vec<T, N>& u) {
  if constexpr (has_source<Eq>) {
    return equation.source(u);
  } else {
    return {};
  }
}

/// 1 where a solve failed. An input that was not finite to begin with is the limiters' business.
template <class T, int N, int M>
CRKFR_FUNCTION T solve_failure(const Vec<T, N>& known, const Vec<T, M>& solution) {
  return select(is_finite(known) && !is_finite(solution), T(1), T(0));
}

}  // namespace crkfr::detail
