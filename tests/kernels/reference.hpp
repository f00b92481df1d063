#pragma once

#include "catch.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>

#include "trial.hpp"

namespace crkfr::test {

/// Compares with the regression values of Tenkai.jl, the code of the method's authors. Where that
/// code has a slip, the file has a later row for the scheme without it; the last row counts.
inline void check_against_reference(const std::string& name, const Norms& norms) {
  const char* folder = std::getenv("CRKFR_REFERENCE_DIR");
  std::ifstream file(std::string(folder != nullptr ? folder : "") + "/tenkai_values.md");
  REQUIRE(file.is_open());
  Norms expected{-1, -1, -1};
  for (std::string line; std::getline(file, line);) {
    std::ranges::replace(line, '|', ' ');
    std::istringstream row(line);
    std::string first;
    if (Norms read; row >> first >> read.l1 >> read.l2 >> read.energy && first == name) {
      expected = read;
    }
  }
  INFO(name);
  CHECK(std::abs(norms.l1 - expected.l1) < 1e-11);
  CHECK(std::abs(norms.l2 - expected.l2) < 1e-11);
  CHECK(std::abs(norms.energy - expected.energy) < 1e-11);
}

/// In two dimensions the authors sample at the solution nodes, with the first weights of a longer
/// rule.
inline Quadrature authors_rule(int dimension, int degree) {
  if (dimension == 1) return quadrature(Points::gauss, degree + 11);
  Quadrature rule = quadrature(Points::gauss, degree + 1);
  rule.weights = quadrature(Points::gauss, degree + 4).weights;
  return rule;
}

}  // namespace crkfr::test
