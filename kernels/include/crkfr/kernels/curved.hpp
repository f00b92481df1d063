#pragma once

namespace crkfr {

/// An equation on a CurvedMesh. Geometry is chosen at compile time, so that boxes pay nothing for
/// it.
template <class Eq>
struct Curved : Eq {
  Curved() = default;
  Curved(const Eq& equation) : Eq(equation) {}
};

namespace detail {

template <class Eq>
struct Uncurving {
  using type = Eq;
};
template <class Eq>
struct Uncurving<Curved<Eq>> {
  using type = Eq;
};

template <class Eq>
using Uncurved = typename Uncurving<Eq>::type;

template <class Eq>
inline constexpr bool is_curved = false;
template <class Eq>
inline constexpr bool is_curved<Curved<Eq>> = true;

}  // namespace detail
}  // namespace crkfr
