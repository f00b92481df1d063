#include "element_types.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>

namespace crkfr::detail::msh {
namespace {

// Gmsh lists corners, then the inner nodes of edges, then those of faces, then the rest. The inner
// nodes of a face or a volume are listed like an element whose order is less by two.
// Below, `first` is the number of a node, and `u`, `v` and `w` are the steps to its neighbours.

void list_edge(std::vector<int>& places, int from, int to, int order) {
  for (int k = 1; k < order; ++k) places.push_back(from + (to - from) / order * k);
}

void list_quadrilateral(std::vector<int>& places, int first, int u, int v, int order) {
  if (order == 0) places.push_back(first);
  if (order <= 0) return;
  const std::array corners{first, first + order * u, first + order * (u + v), first + order * v};
  places.insert(places.end(), corners.begin(), corners.end());
  for (int k = 0; k < 4; ++k) list_edge(places, corners[k], corners[(k + 1) % 4], order);
  list_quadrilateral(places, first + u + v, u, v, order - 2);
}

void list_hexahedron(std::vector<int>& places, int first, int u, int v, int w, int order) {
  if (order == 0) places.push_back(first);
  if (order <= 0) return;
  std::array corners{0, u, u + v, v, w, u + w, u + v + w, v + w};
  for (int& corner : corners) places.push_back(corner = first + order * corner);
  constexpr std::array<std::array<int, 2>, 12> edges{{{0, 1},
                                                      {0, 3},
                                                      {0, 4},
                                                      {1, 2},
                                                      {1, 5},
                                                      {2, 3},
                                                      {2, 6},
                                                      {3, 7},
                                                      {4, 5},
                                                      {4, 7},
                                                      {5, 6},
                                                      {6, 7}}};
  for (const auto& [from, to] : edges) list_edge(places, corners[from], corners[to], order);
  // A face's first corner, and those at the ends of its two axes.
  constexpr std::array<std::array<int, 3>, 6> faces{
      {{0, 3, 1}, {0, 1, 4}, {0, 4, 3}, {1, 2, 5}, {2, 3, 6}, {4, 5, 7}}};
  for (const auto& [origin, first_end, second_end] : faces) {
    const int along = (corners[first_end] - corners[origin]) / order;
    const int across = (corners[second_end] - corners[origin]) / order;
    list_quadrilateral(places, corners[origin] + along + across, along, across, order - 2);
  }
  list_hexahedron(places, first + u + v + w, u, v, w, order - 2);
}

/// By dimension and order.
constexpr std::array<std::array<int, 9>, 4> type_numbers{{{15},
                                                          {1, 8, 26, 27, 28, 62, 63, 64, 65},
                                                          {3, 10, 36, 37, 38, 47, 48, 49, 50},
                                                          {5, 12, 92, 93, 94, 95, 96, 97, 98}}};

}  // namespace

int ElementType::nodes() const {
  int count = 1;
  for (int d = 0; d < dimension; ++d) count *= order + 1;
  return count;
}

std::vector<int> ElementType::places() const {
  const int length = order + 1;
  std::vector<int> result;
  if (dimension == 2) list_quadrilateral(result, 0, 1, length, order);
  if (dimension == 3) list_hexahedron(result, 0, 1, length, length * length, order);
  return result;
}

std::optional<ElementType> element_type(int number) {
  for (int dimension = 0; dimension < 4 && number > 0; ++dimension) {
    const auto& numbers = type_numbers[dimension];
    const auto order = static_cast<int>(std::ranges::find(numbers, number) - numbers.begin()) + 1;
    if (order <= std::ssize(numbers)) return ElementType{dimension, order};
  }
  return std::nullopt;
}

std::string objection_to(int number) {
  const auto is_among = [&](std::initializer_list<int> numbers) {
    return std::ranges::find(numbers, number) != numbers.end();
  };
  const std::string only = ", but only quadrilaterals and hexahedra can be used. In Gmsh, set ";
  const std::string hexahedra = "Mesh.SubdivisionAlgorithm = 2, which splits all into hexahedra";
  if (is_among({2, 9, 20, 21, 22, 23, 24, 25, 42, 43, 44, 45, 46})) {
    return "a triangle" + only +
           "Mesh.RecombineAll = 1, and Mesh.SubdivisionAlgorithm = 1 if triangles remain; in 3-D, "
           "set " +
           hexahedra;
  }
  if (is_among({4, 11, 29, 30, 31, 32, 33, 137})) return "a tetrahedron" + only + hexahedra;
  if (is_among({6, 13, 18, 90, 91})) return "a prism" + only + hexahedra;
  if (is_among({7, 14, 19, 118, 119})) return "a pyramid" + only + hexahedra;
  if (is_among({16, 39, 40, 41, 17, 99, 100, 101})) {
    return "incomplete: it has no nodes within its faces. In Gmsh, set "
           "Mesh.SecondOrderIncomplete = 0";
  }
  return "of type " + std::to_string(number) + only +
         "Mesh.RecombineAll = 1, Mesh.SecondOrderIncomplete = 0 and Mesh.ElementOrder to 9 or less";
}

}  // namespace crkfr::detail::msh
