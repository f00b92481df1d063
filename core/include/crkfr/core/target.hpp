#pragma once

#include <crkfr/core/pack.hpp>
#include <crkfr/core/portability.hpp>

#include <utility>

namespace crkfr {

/// As many lanes as a vector register holds; one in a GPU build.
template <class Real>
inline constexpr int native_lanes = detail::vector_bytes > 0
                                        ? detail::vector_bytes / static_cast<int>(sizeof(Real))
                                        : 1;

template <int... Values>
using Degrees = std::integer_sequence<int, Values...>;

/// What the kernels are compiled for.
///
/// Every degree runs. Those in `TunedDegrees` get a stage kernel of their own, with
/// constant loop bounds; each adds to the compile time.
template <class Real = double, class ExecutionSpace = Kokkos::DefaultExecutionSpace,
          int Lanes = native_lanes<Real>, class TunedDegrees = Degrees<3>>
struct Target {
  using real_type = Real;
  using execution_space = ExecutionSpace;
  using memory_space = typename ExecutionSpace::memory_space;
  using value_type = Pack<Real, Lanes>;
  using tuned_degrees = TunedDegrees;
  static constexpr int lanes = Lanes;
  static constexpr bool on_host =
      Kokkos::SpaceAccessibility<ExecutionSpace, Kokkos::HostSpace>::accessible;
  /// Whether one thread does all of an element's work. A derived target with one lane may set this
  /// on a CPU; otherwise it takes the loop order of a GPU.
  static constexpr bool works_alone = Lanes > 1;
  /// A derived target may set this to show that no phase of a kernel relies on its loop order.
  static constexpr bool visits_in_reverse = false;
};

}  // namespace crkfr
