#pragma once

// Mirror images in a plane of any direction, for an equation's `reflect`.

#include <crkfr/core/vec.hpp>

namespace crkfr {

/// `u` with the vector that begins at `first` mirrored in the plane normal to `n`, which may have
/// any length. Components beyond those of `n` stay.
template <class T, int Dim, int N>
CRKFR_FUNCTION Vec<T, N> reflect_vector(const Vec<T, Dim>& n, const Vec<T, N>& u, int first = 0) {
  const auto v = slice<Dim>(u, first);
  return replaced(u, v - (dot(n, v) * (2 / dot(n, n))) * n, first);
}

}  // namespace crkfr
