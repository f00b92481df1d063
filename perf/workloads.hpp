#pragma once

#include <crkfr/app/equation_entry.hpp>

#include <string>
#include <vector>

namespace crkfr::perf {

/// One line of the suite.
struct Workload {
  std::string equation;
  int dimension = 2;
  /// Per axis.
  int elements = 128;
  int degree = 3;
  /// "double" is the command's own build; see Variant for the others.
  std::string variant = "double";
  bool limited = false;
  /// "smooth", "orszag_tang", or a source that is treated as "explicit" or "implicit".
  std::string flow = "smooth";

  [[nodiscard]] std::string name() const;
  /// When the timed steps begin.
  [[nodiscard]] double start_time() const { return flow == "orszag_tang" ? 0.5 : 0; }

  /// The same on a small mesh, which is the same at every scale.
  [[nodiscard]] Workload small() const;

  [[nodiscard]] app::Problem problem() const;
  [[nodiscard]] app::ParameterValues parameters(const app::EquationEntry& entry) const;
  /// `noise` perturbs every variable, so that no two operations have the same operands by symmetry.
  [[nodiscard]] app::FieldFunction initial(double noise = 0) const;
};

/// `scale` multiplies the number of elements along each axis.
std::vector<Workload> workloads(double scale);

}  // namespace crkfr::perf
