#pragma once

#include <crkfr/core/dual.hpp>
#include <crkfr/kernels/detail/implicit/dense_lu.hpp>
#include <crkfr/kernels/detail/model.hpp>

namespace crkfr::detail {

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

template <class T, int N>
CRKFR_FUNCTION Vec<T, N> magnitude(const Vec<T, N>& x) {
  return make_vec<N>([&](int v) { return abs(x[v]); });
}

/// The derivatives of the source among the stiff variables, by rows. One that is not finite, as
/// that of a root at zero, counts as zero.
template <class Eq, class T, int N, int Entries>
CRKFR_DETAIL_OUTLINED void take_jacobian(const Eq& equation, const Vec<T, N>& u,
                                         Vec<T, Entries>& slopes) {
  constexpr int count = stiff_count<Eq>;
  constexpr auto stiff = stiff_components<Eq>(Indices<count>{});
  CRKFR_DETAIL_KEEP_LOOP
  for (int column = 0; column < count; ++column) {
    const int seeded = pick(stiff, column);
    const auto s =
        equation.source(make_vec<N>([&](int v) { return Dual<T>(u[v], v == seeded ? 1 : 0); }));
    unrolled<count>([&](int row) {
      const T slope = s[stiff[row]].slope;
      slopes[row * count + column] = select(is_finite(slope), slope, T(0));
    });
  }
}

/// The matrix damping + G' of G(u) = u - known - c s(u), factorised. Variables that are not stiff
/// count as if they had no part in s.
template <class Eq, class T>
class Linearisation {
  using Variables = Vec<T, Eq::variables>;
  static constexpr int count = stiff_count<Eq>;

 public:
  /// `sizes` are those of the variables.
  template <int N>
  CRKFR_FUNCTION void take(const Eq& equation, const Vec<T, N>& u, const Variables& sizes,
                           const T& c, const Variables& damping) {
    diagonal_ = make_vec<Eq::variables>([&](int v) { return 1 + damping[v]; });
    take_jacobian(equation, u, lu_.entries);
    for (int i = 0; i < count * count; ++i) lu_.entries[i] *= -c;
    unrolled<count>([&](int row) { lu_.at(row, row) += 1; });
    const auto stiff_sizes = stiff_part(sizes);
    auto rows = make_vec<count>([&](int row) {
      return dot(magnitude(slice<count>(lu_.entries, row * count)), stiff_sizes);
    });
    row_sizes_ = with_stiff_part(sizes, rows);
    unrolled<count>([&](int row) {
      lu_.at(row, row) += damping[stiff()[row]];
      rows[row] += damping[stiff()[row]] * stiff_sizes[row];
    });
    lu_.factorise(rows);
  }

  [[nodiscard]] CRKFR_FUNCTION Variables solve(const Variables& x) const {
    return with_stiff_part(make_vec<Eq::variables>([&](int v) { return x[v] / diagonal_[v]; }),
                           lu_.solve(stiff_part(x)));
  }

  /// Whether a mode grows faster than the damping, so that a step would go against it.
  [[nodiscard]] CRKFR_FUNCTION auto has_growing_mode() const { return lu_.sign < 0; }

  /// The size of the terms that make up each component of G.
  [[nodiscard]] CRKFR_FUNCTION const Variables& row_sizes() const { return row_sizes_; }

  static CRKFR_FUNCTION Vec<T, count> stiff_part(const Variables& x) {
    return make_vec<count>([&](int row) { return x[stiff()[row]]; });
  }

  static CRKFR_FUNCTION Variables with_stiff_part(Variables x, const Vec<T, count>& part) {
    unrolled<count>([&](int row) { x[stiff()[row]] = part[row]; });
    return x;
  }

 private:
  static CRKFR_FUNCTION constexpr auto stiff() { return stiff_components<Eq>(Indices<count>{}); }

  DenseLu<T, count> lu_;
  Variables row_sizes_;
  Variables diagonal_;
};

}  // namespace crkfr::detail
