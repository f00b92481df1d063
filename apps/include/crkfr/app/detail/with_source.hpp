#pragma once

#include <crkfr/app/detail/more_fields.hpp>
#include <crkfr/kernels/detail/implicit/newton.hpp>

#include <bit>
#include <cstdint>

namespace crkfr::app::detail {

/// A bit for each variable that an equation's own source may make stiff.
template <class Eq>
constexpr std::uint64_t own_stiff_bits() {
  std::uint64_t bits = 0;
  if constexpr (crkfr::detail::has_stiff_components<Eq>) {
    for (const int v : Eq::stiff_components().items) bits |= std::uint64_t{1} << v;
  } else if constexpr (crkfr::detail::has_source<Eq>) {
    for (int v = 0; v < Eq::variables; ++v) bits |= std::uint64_t{1} << v;
  }
  return bits;
}

template <std::uint64_t Bits>
constexpr auto positions_of_bits() {
  Vec<int, std::popcount(Bits)> positions{};
  for (int v = 0, found = 0; found < positions.size; ++v) {
    if (((Bits >> v) & 1U) != 0) positions[found++] = v;
  }
  return positions;
}

/// An equation with a term added to its source.
///
/// `Term` gives that term from the state and the primitive variables. It has the number of `fields`
/// that it reads behind the equation's own, a bit for each of its `components`, and `is_stiff`.
template <class Eq, class Term>
struct AddedSource : MoreFields<Eq, Term::fields> {
  Term term;
  bool has_own_source;

  [[nodiscard]] bool has_source() const { return true; }
  [[nodiscard]] bool is_stiff() const {
    return Term::is_stiff || crkfr::detail::Model<Eq>{*this}.is_stiff();
  }
  static constexpr auto stiff_components() {
    return positions_of_bits<Term::components | own_stiff_bits<Eq>()>();
  }

  template <class T, int N>
  CRKFR_FUNCTION OwnVariables<Eq, T> added(const Vec<T, N>& u) const {
    OwnVariables<Eq, T> primitive = slice<Eq::variables>(u);
    if constexpr (crkfr::detail::has_to_primitive<Eq>) primitive = Eq::to_primitive(primitive);
    return join(term(u, primitive), Vec<T, crkfr::detail::Model<Eq>::auxiliaries>{});
  }

  template <class T, int N>
  CRKFR_FUNCTION OwnVariables<Eq, T> source(const Vec<T, N>& u) const {
    if constexpr (crkfr::detail::has_source<Eq>) {
      if (has_own_source) return Eq::source(own_state<Eq>(u)) + added(u);
    }
    return added(u);
  }
};

/// The same for an equation with a `solve` of its own, which knows nothing of the added term.
template <class Eq, class Term>
struct AddedToSolve : AddedSource<Eq, Term> {
  /// The sum of both sources without a `solve`, so that Newton's method takes it.
  struct Sum {
    static constexpr int dimension = Eq::dimension;
    static constexpr int variables = Eq::variables;
    const AddedSource<Eq, Term>* equation;

    template <class T, int N>
    CRKFR_FUNCTION OwnVariables<Eq, T> source(const Vec<T, N>& u) const {
      return equation->source(u);
    }
  };

  template <class T, int N>
  CRKFR_FUNCTION OwnVariables<Eq, T> solve(const Vec<T, N>& known, const T& c) const {
    if constexpr (Term::is_stiff) {
      return crkfr::detail::solve_source(Sum{this}, known, c);
    } else {
      return iterate(known, c);
    }
  }

 private:
  /// Keeps the equation's own solve, which may choose among roots, inside a fixed-point iteration.
  template <class T, int N>
  CRKFR_FUNCTION OwnVariables<Eq, T> iterate(const Vec<T, N>& known, const T& c) const {
    constexpr int most_iterations = 100;
    const OwnVariables<Eq, T> start = slice<Eq::variables>(known);
    OwnVariables<Eq, T> u = start;
    auto searching = is_finite(known);
    T previous = crkfr::detail::Limits<T>::huge;
    for (int i = 0; i < most_iterations && any(searching); ++i) {
      OwnVariables<Eq, T> next = start + c * this->added(replaced(known, u));
      if (this->has_own_source) next = Eq::solve(own_state<Eq>(replaced(known, next)), c);
      const auto change = next - u;
      constexpr double round_off = 16 * crkfr::detail::Limits<T>::epsilon;
      u = select(searching, next, u);
      // Each variable settles on its own scale, unless it is only the round-off of others.
      using crkfr::detail::magnitude;
      const T share = crkfr::detail::largest_share(change, magnitude(next) + magnitude(start));
      searching =
          searching && share > round_off &&
          (share < 0.9 * previous || dot(change, change) > round_off * round_off * dot(next, next));
      previous = share;
    }
    return select(searching, T(NAN) * u, u);
  }
};

template <class Eq, class Term>
auto with_source(const Eq& equation, const Term& term) {
  std::conditional_t<crkfr::detail::has_solve<Eq>, AddedToSolve<Eq, Term>, AddedSource<Eq, Term>>
      result{};
  static_cast<Eq&>(result) = equation;
  result.term = term;
  result.has_own_source = crkfr::detail::Model<Eq>{equation}.source_is_active();
  return result;
}

}  // namespace crkfr::app::detail
