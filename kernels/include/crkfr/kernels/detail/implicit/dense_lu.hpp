#pragma once

#include <crkfr/core/portability.hpp>
#include <crkfr/core/vec.hpp>

#include <KokkosBatched_Trsv_Decl.hpp>

// With these two, Kokkos Kernels' serial routines solve one system per lane at once.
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
};

namespace crkfr::detail {

/// The factors P A = L D U of one small matrix per lane. Each lane chooses its own pivots, which
/// Kokkos Kernels' factorisations cannot. A singular matrix gives solutions that are not finite.
template <class T, int N>
struct DenseLu {
  /// By rows: A at first, and then L, 1 / D and U.
  Vec<T, N * N> entries;
  /// The row with which each was exchanged.
  Vec<T, N> partners;
  bool has_exchanges;
  /// Of the determinant.
  T sign;

  CRKFR_FUNCTION T& at(int row, int column) { return entries[row * N + column]; }

  /// An entry is judged against the size of its row, so the pivots do not depend on units.
  CRKFR_FUNCTION void factorise(Vec<T, N> row_sizes) {
    has_exchanges = false;
    sign = 1;
    for (int k = 0; k < N; ++k) {
      choose_pivot(k, row_sizes);
      const T inverse = 1 / at(k, k);
      at(k, k) = inverse;
      sign = select(inverse < 0, -sign, sign);
      for (int row = k + 1; row < N; ++row) {
        const T factor = at(row, k) * inverse;
        at(row, k) = factor;
        for (int column = k + 1; column < N; ++column) at(row, column) -= factor * at(k, column);
      }
      for (int column = k + 1; column < N; ++column) at(k, column) *= inverse;
    }
  }

  [[nodiscard]] CRKFR_FUNCTION Vec<T, N> solve(Vec<T, N> x) const {
    namespace kb = KokkosBatched;
    for (int k = 0; k < N && has_exchanges; ++k) {
      for (int row = k + 1; row < N; ++row) exchange(partners[k] == row, x[k], x[row]);
    }
    substitute<kb::Uplo::Lower>(x);
    unrolled<N>([&](int k) { x[k] *= entries[k * N + k]; });
    substitute<kb::Uplo::Upper>(x);
    return x;
  }

 private:
  static CRKFR_FUNCTION void exchange(const typename T::mask_type& lanes, T& a, T& b) {
    const T first = a;
    a = select(lanes, b, a);
    b = select(lanes, first, b);
  }

  /// An exchange costs all lanes, so a pivot gives way only to a much larger one.
  CRKFR_FUNCTION void choose_pivot(int k, Vec<T, N>& row_sizes) {
    constexpr double advantage = 16;
    T best = advantage * abs(at(k, k));
    T its_size = row_sizes[k];
    partners[k] = k;
    for (int row = k + 1; row < N; ++row) {
      const T entry = abs(at(row, k));
      const auto is_better = entry * its_size > best * row_sizes[row] || (best == 0 && entry > 0);
      best = select(is_better, entry, best);
      its_size = select(is_better, row_sizes[row], its_size);
      partners[k] = select(is_better, T(row), partners[k]);
    }
    if (!any(partners[k] != k)) return;
    has_exchanges = true;
    sign = select(partners[k] != k, -sign, sign);
    for (int row = k + 1; row < N; ++row) {
      const auto lanes = partners[k] == row;
      if (!any(lanes)) continue;
      exchange(lanes, row_sizes[k], row_sizes[row]);
      for (int column = 0; column < N; ++column) exchange(lanes, at(k, column), at(row, column));
    }
  }

  template <class Triangle>
  CRKFR_FUNCTION void substitute(Vec<T, N>& x) const {
    namespace kb = KokkosBatched;
    using Unmanaged = Kokkos::MemoryTraits<Kokkos::Unmanaged>;
    const Kokkos::View<const T[N][N], Kokkos::LayoutRight, Kokkos::AnonymousSpace, Unmanaged> a(
        entries.items);
    const Kokkos::View<T[N], Kokkos::LayoutRight, Kokkos::AnonymousSpace, Unmanaged> b(x.items);
    kb::SerialTrsv<Triangle, kb::Trans::NoTranspose, kb::Diag::Unit,
                   kb::Algo::Trsv::Unblocked>::invoke(1.0, a, b);
  }
};

}  // namespace crkfr::detail
