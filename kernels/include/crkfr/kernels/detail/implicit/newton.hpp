#pragma once

#include <crkfr/core/dual.hpp>
#include <crkfr/core/portability.hpp>
#include <crkfr/kernels/detail/model.hpp>

#include <KokkosBatched_LU_Decl.hpp>
#include <KokkosBatched_LU_Serial_Impl.hpp>
#include <KokkosBatched_Trsv_Decl.hpp>

// With these two, Kokkos Kernels' serial routines factorise one matrix per lane at once.
template <class Real, int Lanes>
struct KokkosBatched::MagnitudeScalarType<crkfr::Pack<Real, Lanes>> {
  using type = double;
};

template <class Real, int Lanes>
class CRKFR_DETAIL_TRAITS_NAMESPACE::ArithTraits<crkfr::Pack<Real, Lanes>> {
 public:
  static KOKKOS_FUNCTION crkfr::Pack<Real, Lanes> conj(const crkfr::Pack<Real, Lanes>& x) {
    return x;
  }

  /// LU names this only to shift small pivots, which we never ask for.
  static KOKKOS_FUNCTION double real(const crkfr::Pack<Real, Lanes>& x) {
    return static_cast<double>(x[0]);
  }
};

namespace crkfr::detail {

/// Overwrites `x` with the solution of matrix * solution = x. LU does not pivot and reports
/// nothing: a zero pivot shows as a solution that is not finite.
template <class T, int N>
CRKFR_FUNCTION void solve_dense(Vec<T, N * N>& matrix, Vec<T, N>& x) {
  namespace kb = KokkosBatched;
  using Unmanaged = Kokkos::MemoryTraits<Kokkos::Unmanaged>;
  using Trsv = kb::Algo::Trsv::Unblocked;
  const Kokkos::View<T[N][N], Kokkos::LayoutRight, Kokkos::AnonymousSpace, Unmanaged> a(
      matrix.items);
  const Kokkos::View<T[N], Kokkos::LayoutRight, Kokkos::AnonymousSpace, Unmanaged> b(x.items);
  kb::SerialLU<kb::Algo::LU::Unblocked>::invoke(a);
  kb::SerialTrsv<kb::Uplo::Lower, kb::Trans::NoTranspose, kb::Diag::Unit, Trsv>::invoke(1.0, a, b);
  kb::SerialTrsv<kb::Uplo::Upper, kb::Trans::NoTranspose, kb::Diag::NonUnit, Trsv>::invoke(1.0, a,
                                                                                           b);
}

template <class Eq>
constexpr auto stiff_list() {
  if constexpr (has_stiff_components<Eq>) {
    return Eq::stiff_components();
  } else {
    Vec<int, Eq::variables> all{};
    for (int v = 0; v < Eq::variables; ++v) all[v] = v;
    return all;
  }
}

// The list reaches kernels as plain numbers, so that an equation may give it in a host function.
template <class Eq>
inline constexpr int stiff_count = decltype(stiff_list<Eq>())::size;
template <class Eq, int I>
inline constexpr int stiff_component = stiff_list<Eq>()[I];

template <class Eq, int... I>
CRKFR_FUNCTION constexpr auto stiff_components(std::integer_sequence<int, I...> /*positions*/) {
  return Vec<int, sizeof...(I)>{stiff_component<Eq, I>...};
}

/// (damping + G')^-1 G, for G(u) = u - known - c s(u). Components that are not stiff take a
/// fixed-point step.
template <class Eq, class T, int N>
CRKFR_FUNCTION auto newton_correction(const Eq& equation, const Vec<T, N>& u,
                                      const Vec<T, Eq::variables>& residual, const T& c,
                                      const T& damping) {
  constexpr int count = stiff_count<Eq>;
  constexpr auto stiff = stiff_components<Eq>(Indices<count>{});
  Vec<T, count * count> jacobian;
  for (int column = 0; column < count; ++column) {
    const int seeded = pick(stiff, column);
    const auto s =
        equation.source(make_vec<N>([&](int v) { return Dual<T>(u[v], v == seeded ? 1 : 0); }));
    unrolled<count>([&](int row) {
      jacobian[row * count + column] =
          (row == column ? 1 + damping : T(0)) - c * s[stiff[row]].slope;
    });
  }
  auto part = make_vec<count>([&](int row) { return residual[stiff[row]]; });
  solve_dense(jacobian, part);
  auto correction = (1 / (1 + damping)) * residual;
  unrolled<count>([&](int row) { correction[stiff[row]] = part[row]; });
  return correction;
}

/// Solves u = known + c s(u) by damped Newton, in each lane on its own; NaN where that fails.
///
/// A rate that falls as it heats, such as Coulomb friction, sends plain Newton steps the wrong
/// way, and shortening them does not help. So the damping goes on the Jacobian's diagonal: a damped
/// step is a backward Euler step of u' = -G(u), which flows to the physical root. The damping is
/// zero as long as steps do what their linearisation promised.
///
/// It stops on the size of the update, because a stiff residual has a round-off floor far above
/// that of u. Convergence is quadratic, so the last update leaves only round-off.
template <class Eq, class T, int N>
CRKFR_DETAIL_OUTLINED Vec<T, Eq::variables> newton_solve(const Eq& equation, const Vec<T, N>& known,
                                                         const T& c) {
  using Variables = Vec<T, Eq::variables>;
  constexpr int most_iterations = 200;
  constexpr double tolerance = Limits<T>::single ? 1e-4 : 1e-9;
  const auto magnitude = [](const Variables& x) {
    return make_vec<Eq::variables>([&](int v) { return abs(x[v]); });
  };
  const auto norm = [&](const Variables& x) { return sum(magnitude(x)); };

  Variables u = slice<Eq::variables>(known);
  Variables residual = -c * equation.source(known);
  T damping = 0;
  auto searching = is_finite(residual);
  auto converged = searching && !searching;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Variables correction =
        newton_correction(equation, replaced(known, u), residual, c, damping);
    const Variables trial = u - correction;
    const Variables sizes = magnitude(trial) + magnitude(slice<Eq::variables>(known));
    const T noise = 16 * Limits<T>::epsilon * sum(sizes);
    auto done = searching && damping == 0 && is_finite(trial);
    unrolled<Eq::variables>(
        [&](int v) { done = done && abs(correction[v]) <= tolerance * sizes[v] + noise; });
    u = select(done, trial, u);
    converged = converged || done;
    searching = searching && !done;
    if (!any(searching)) break;

    const Variables at_trial =
        trial - slice<Eq::variables>(known) - c * equation.source(replaced(known, trial));
    const T surprise = norm(at_trial - damping * correction) / norm(residual);
    const T length = norm(correction) / sum(sizes);
    // After so short a step, a surprise is the round-off of the residual.
    const auto negligible = length < 1e-4 && is_finite(at_trial);
    const auto downstream = dot(correction, residual) > 0 || length < 1e-3;
    const auto accepted = searching && (negligible || (surprise < 0.5 && downstream));
    u = select(accepted, trial, u);
    residual = select(accepted, at_trial, residual);
    const T relaxed = damping * select(negligible, T(0.01), max(surprise, 1e-3));
    damping = select(accepted, select(relaxed < 0.01, T(0), relaxed),
                     max(max(8 * norm(residual) / norm(u), 4 * damping), 1));
  }
  return select(converged, u, T(NAN) * u);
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
