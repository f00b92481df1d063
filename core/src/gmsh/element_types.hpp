#pragma once

#include <optional>
#include <string>
#include <vector>

namespace crkfr::detail::msh {

/// A point, line, quadrilateral or hexahedron that has all its nodes.
struct ElementType {
  int dimension = 0;
  int order = 1;

  [[nodiscard]] int nodes() const;
  /// For each node in Gmsh's order, its number when the first axis runs fastest.
  [[nodiscard]] std::vector<int> places() const;
};

/// Nothing for all other types.
std::optional<ElementType> element_type(int number);

/// For those others: what such an element is, and how to avoid it.
std::string objection_to(int number);

}  // namespace crkfr::detail::msh
