#pragma once

#include "context.hpp"

#include <vector>

namespace crkfr::app::detail {

/// Integrals over the fluid. They are collective, and give the same bits on any number of ranks.
class Integrals {
 public:
  explicit Integrals(const RunContext& run) : run_(run) {}

  /// Of each conserved variable.
  [[nodiscard]] std::vector<double> totals() const;
  /// The column div_B of the history, for an equation with a solenoidal field.
  [[nodiscard]] double relative_divergence() const;
  /// Against the request's exact solution, by Gauss quadrature with two more points than nodes.
  [[nodiscard]] std::vector<ErrorNorms> errors() const;

 private:
  /// Of this rank's elements.
  [[nodiscard]] std::vector<double> volumes() const;

  const RunContext& run_;
};

}  // namespace crkfr::app::detail
