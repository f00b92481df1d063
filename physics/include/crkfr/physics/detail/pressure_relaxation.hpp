#pragma once

#include <crkfr/physics/detail/phase.hpp>

namespace crkfr::detail {

/// The volume x that phase 1 gains in a backward Euler step, x = rate (p_1 - p_2), while it does
/// the work p_2 x on phase 2. With A_k = alpha_k (p_k + p_inf_k) before the step, x is a root of
///
///     x (alpha_1 + x) / rate + (p_2 + p_inf_1) (alpha_1 + gamma_1 x) - A_1,
///     p_2 + p_inf_2 = A_2 / (alpha_2 - gamma_2 x).
///
/// With a tangent in place of the first term this is a quadratic equation. The tangent lies below
/// that term, so the iterates fall towards the admissible root and never pass it. For a fast
/// relaxation the first one is the answer. Lanes that are not `active` get zero.
template <class T, int Dim, class Flags>
CRKFR_FUNCTION T relaxed_volume(const Phase<T, Dim>& one, const Phase<T, Dim>& two, const T& rate,
                                Flags active) {
  constexpr int most_iterations = 60;
  // The error after a step is about the square of that step.
  constexpr double last_step = Limits<T>::single ? 1e-4 : 1e-8;
  const T gamma_1 = T(one.gas.gamma);
  const T gamma_2 = T(two.gas.gamma);
  const T held = two.alpha * two.stiffened_pressure();
  // The equation is scaled so that no rate overflows.
  const T lag = 1 / (1 + rate * (one.alpha * one.stiffened_pressure() + held));
  const T pull = rate * lag;
  const T stiffness = pull * gamma_1 * T(one.gas.p_inf - two.gas.p_inf);
  const T load = pull * one.alpha * (one.p + T(two.gas.p_inf));
  const T imbalance = pull * one.alpha * two.alpha * (two.p - one.p);

  T x = 0;
  for (int i = 0; i < most_iterations && any(active); ++i) {
    const T slope = lag * (one.alpha + 2 * x) + stiffness;
    const T offset = lag * x * x;
    const T a = -gamma_2 * slope;
    const T b = two.alpha * slope + gamma_2 * (load + offset) + pull * gamma_1 * held;
    const T c = imbalance - two.alpha * offset;
    const T root = tolerant_sqrt(b * b - 4 * a * c);
    const T next = select(b > 0, -2 * c, root - b) / select(b > 0, b + root, 2 * a);
    const T step = abs(next - x);
    x = select(active, next, x);
    active = active && step > T(last_step) * (one.alpha + x);
  }
  return x;
}

}  // namespace crkfr::detail
