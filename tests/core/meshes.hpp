// Meshes for the tests of curved geometry, and what all of them must satisfy.
#pragma once

#include <crkfr/core/curved_mesh.hpp>
#include <crkfr/core/detail/metrics.hpp>

#include "catch.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>
#include <utility>

namespace crkfr::test {

inline int power(int base, int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/// The place along `axis` of a node, where each axis has `length` of them.
inline int digit(int node, int length, int axis) {
  return node / power(length, axis) % length;
}

inline Point unmoved(const Point& x) {
  return x;
}

/// Bends the unit cube and its sides. Opposite sides stay one apart, so the volume stays one.
inline Point wavy(const Point& x) {
  const auto wave = [&](int d, double phase) {
    return std::sin(2 * std::numbers::pi * x[d] + phase);
  };
  return {x[0] + 0.03 * wave(1, 1) * (1 + wave(0, 2)) + 0.02 * wave(2, 3),
          x[1] + 0.04 * wave(0, 4) * wave(2, 1), x[2] + 0.03 * wave(0, 5) * wave(1, 6)};
}

/// The image of the unit cube with `count` elements along each axis, in shuffled order and with
/// random axes of either hand. Its boundaries are "0" to "5", by side.
inline MeshArrays scrambled(int dim, int order, int count, const CurvedMesh::Mapping& mapping,
                            unsigned seed = 1) {
  std::mt19937 random(seed);
  const int length = count * order + 1;
  MeshArrays arrays{.dimension = dim, .order = order};
  std::vector<std::int64_t> numbers(power(length, dim));
  std::iota(numbers.begin(), numbers.end(), 0);
  std::shuffle(numbers.begin(), numbers.end(), random);
  arrays.points.resize(numbers.size());
  for (int i = 0; i < std::ssize(numbers); ++i) {
    Point x{};
    for (int d = 0; d < dim; ++d) x[d] = digit(i, length, d) / (length - 1.0);
    std::copy_n(mapping(x).begin(), dim, arrays.points[numbers[i]].begin());
  }
  for (int side = 0; side < 2 * dim; ++side)
    arrays.boundaries.push_back({std::to_string(side), {}});

  std::vector<int> cells(power(count, dim));
  std::iota(cells.begin(), cells.end(), 0);
  std::shuffle(cells.begin(), cells.end(), random);
  for (const int cell : cells) {
    std::array axes{0, 1, 2};
    std::shuffle(axes.begin(), axes.begin() + dim, random);
    const auto reversals = static_cast<int>(random() % 8);
    for (int node = 0; node < power(order + 1, dim); ++node) {
      int point = 0;
      bool is_corner = true;
      for (int d = 0; d < dim; ++d) {
        const int own = digit(node, order + 1, axes[d]);
        const int along = digit(reversals, 2, d) == 0 ? own : order - own;
        point += (digit(cell, count, d) * order + along) * power(length, d);
        is_corner = is_corner && own % order == 0;
      }
      arrays.elements.push_back(numbers[point]);
      for (int side = 0; side < 2 * dim && is_corner; ++side) {
        if (digit(point, length, side / 2) == side % 2 * (length - 1)) {
          arrays.boundaries[side].faces.push_back(numbers[point]);
        }
      }
    }
  }
  return arrays;
}

inline MeshArrays all_periodic(MeshArrays arrays) {
  for (int d = 0; d < arrays.dimension; ++d) {
    arrays.periodic.push_back({std::to_string(2 * d), std::to_string(2 * d + 1)});
  }
  return arrays;
}

/// Where the neighbour has a place on our side, as the comment in `Link` says. Places run from 0
/// to `last` along each axis.
inline std::array<int, 3> place_across(std::array<int, 3> place, int last, int dim, int side,
                                       const Link& link) {
  std::vector<int> within;
  for (int d = 0; d < dim; ++d) {
    if (d != side / 2) within.push_back(place[d]);
  }
  if (link.twist >= 4) std::swap(within.at(0), within.at(1));
  if (link.twist % 2 == 1) within.at(0) = last - within.at(0);
  if (link.twist / 2 % 2 == 1) within.at(1) = last - within.at(1);
  within.insert(within.begin() + link.side / 2, link.side % 2 * last);
  std::ranges::copy(within, place.begin());
  return place;
}

/// A periodic mesh whose elements are turned at random, so that faces meet with every twist.
inline CurvedMesh twisted(int dim, int order) {
  const int n = order + 1;
  const CurvedMesh regular(all_periodic(scrambled(dim, order, 3, wavy)));
  MeshTables tables = regular.tables();
  std::mt19937 random(5);
  for (std::int64_t element = 0; element < regular.elements(); ++element) {
    Point* const points = &tables.points[element * power(n, dim)];
    // Quarter turns, which keep the hand.
    for (auto turns = random() % 8; turns > 0; --turns) {
      const int a = dim == 2 ? 0 : static_cast<int>(random() % 3);
      const std::vector former(points, points + power(n, dim));
      for (int node = 0; node < power(n, dim); ++node) {
        std::array place{digit(node, n, 0), digit(node, n, 1), digit(node, n, 2)};
        place[a] = order - std::exchange(place[(a + 1) % 3], place[a]);
        points[node] = former[place[0] + n * (place[1] + n * place[2])];
      }
    }
  }

  const auto corner = [&](std::int64_t element, const std::array<int, 3>& place) {
    return tables.points[element * power(n, dim) + place[0] + n * (place[1] + n * place[2])];
  };
  const auto fits = [&](std::int64_t element, int side, const Link& link) {
    for (int c = 0; c < power(2, dim); ++c) {
      std::array place{order * digit(c, 2, 0), order * digit(c, 2, 1), order * digit(c, 2, 2)};
      place[side / 2] = side % 2 * order;
      const Point ours = corner(element, place);
      const Point theirs = corner(link.element, place_across(place, order, dim, side, link));
      for (int d = 0; d < dim; ++d) {
        if (std::abs(std::remainder(ours[d] - theirs[d], 1)) > 1e-9) return false;
      }
    }
    return true;
  };
  for (std::int64_t element = 0; element < regular.elements(); ++element) {
    for (int side = 0; side < 2 * dim; ++side) {
      for (int choice = 0; choice < 4 * dim * dim * (dim == 3 ? 8 : 2); ++choice) {
        const Link link{.element = regular.across(element, digit(choice, 2 * dim, 0)).element,
                        .side = digit(choice, 2 * dim, 1),
                        .twist = choice / (4 * dim * dim)};
        if (fits(element, side, link)) tables.links[element * 2 * dim + side] = link;
      }
    }
  }
  return CurvedMesh(tables);
}

/// The most by which the two sides of a face differ, once their first points are put together.
inline double largest_gap(const CurvedMesh& mesh) {
  const int dim = mesh.dimension();
  const int n = mesh.order() + 1;
  double gap = 0;
  for (std::int64_t element = 0; element < mesh.elements(); ++element) {
    for (int side = 0; side < 2 * dim; ++side) {
      const Link link = mesh.across(element, side);
      if (link.element < 0) continue;
      std::vector<std::array<Point, 2>> pairs;
      for (int node = 0; node < power(n, dim); ++node) {
        const std::array place{digit(node, n, 0), digit(node, n, 1), digit(node, n, 2)};
        if (place[side / 2] != side % 2 * (n - 1)) continue;
        const auto [i, j, k] = place_across(place, n - 1, dim, side, link);
        pairs.push_back(
            {mesh.points(element)[node], mesh.points(link.element)[i + n * (j + n * k)]});
      }
      for (const auto& [ours, theirs] : pairs) {
        for (int d = 0; d < dim; ++d) {
          gap = std::max(gap, std::abs((ours[d] - pairs[0][0][d]) - (theirs[d] - pairs[0][1][d])));
        }
      }
    }
  }
  return gap;
}

inline double volume(const CurvedMesh& mesh) {
  detail::Metrics metrics(detail::Roots(mesh), Points::gauss, mesh.order());
  double sum = 0;
  for (std::int64_t root = 0; root < mesh.elements(); ++root) {
    for (const double part : metrics.of({.root = root}).volumes) sum += part;
  }
  return sum;
}

inline int faces_on(const CurvedMesh& mesh, const std::string& name) {
  return static_cast<int>(std::ranges::count_if(mesh.tables().links, [&](const Link& link) {
    return link.boundary >= 0 && mesh.boundary_names()[link.boundary] == name;
  }));
}

}  // namespace crkfr::test
