#pragma once

// Initial data, boundary data, forcing and coefficients are given as functions.
//
// A function takes `(const Coordinates& x)` if it is steady, and is then evaluated once, or
// `(const Coordinates& x, double time)`. It returns a `Vec<double, N>`. It runs on the device
// unless it is wrapped in `on_host`.

#include <crkfr/core/vec.hpp>
#include <crkfr/kernels/settings.hpp>

#include <concepts>
#include <utility>

namespace crkfr {

/// Axes that the mesh lacks hold zero.
using Coordinates = Vec<double, 3>;

/// What a boundary function returns for an outlet, or if the kind changes along a side.
template <int Variables>
struct BoundaryValue {
  BoundaryKind kind;
  /// Read for `BoundaryKind::dirichlet`. For `outlet` only the pressure is read, in its usual
  /// place.
  Vec<double, Variables> primitive;
};

template <class Function>
struct OnHost {
  Function function;
  /// Set it to false to have a function that takes a time evaluated only once.
  bool unsteady = std::invocable<const Function&, Coordinates, double>;
};

/// Marks a function that one host thread has to evaluate. Its values are copied to the device.
template <class Function>
OnHost<Function> on_host(Function function) {
  return {std::move(function)};
}

}  // namespace crkfr
