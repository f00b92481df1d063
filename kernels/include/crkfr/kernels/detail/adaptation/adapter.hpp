#pragma once

// What the engine knows of a forest.

#include <crkfr/kernels/detail/fields/sampling.hpp>

#include <cstdint>

namespace crkfr::detail {

/// The moments at which a forest takes part in a run. Only a program that sets one compiles what
/// lies behind them.
template <int Dim, class Target>
struct Adapter {
  using Space = typename Target::execution_space;

  Adapter() = default;
  Adapter(const Adapter&) = delete;
  Adapter& operator=(const Adapter&) = delete;
  virtual ~Adapter() = default;

  virtual void hanging_faces(const Space& space) = 0;
  /// Begins a run on a mesh that suits its first state.
  virtual void start(const Space& space, double time) = 0;
  [[nodiscard]] virtual bool is_due() const = 0;
  /// Returns whether the mesh has changed.
  virtual bool adapt(const Space& space) = 0;

  /// The function that the state came from, if it did.
  Sampler<Dim, Target> first_state;
  /// The step before which the mesh was last adapted.
  std::int64_t adapted_at = 0;
};

}  // namespace crkfr::detail
