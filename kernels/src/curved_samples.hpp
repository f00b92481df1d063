#pragma once

// Where to look at a user's function on a curved mesh. Every rank chooses the same places.

#include <crkfr/core/curved_mesh.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

namespace crkfr::detail {

/// A whole element, or one side of it.
struct MeshPiece {
  std::int64_t element = 0;
  int side = -1;
};

/// At most `most` of the numbers below `count`. They are evenly spread, but fall into no step with
/// the rows of a mesh.
inline std::vector<std::int64_t> some_below(std::int64_t count, std::int64_t most) {
  std::vector<std::int64_t> numbers(std::min(count, most));
  for (std::int64_t i = 0, size = std::ssize(numbers); i < size; ++i) {
    const std::int64_t first = i * count / size;
    const std::int64_t choices = (i + 1) * count / size - first;
    const double share = std::fmod(static_cast<double>(i) * std::numbers::phi, 1);
    numbers[i] = first + static_cast<std::int64_t>(share * static_cast<double>(choices));
  }
  return numbers;
}

inline std::vector<MeshPiece> some_elements(const CurvedMesh& mesh, std::int64_t most) {
  std::vector<MeshPiece> elements;
  for (const std::int64_t element : some_below(mesh.elements(), most))
    elements.push_back({element});
  return elements;
}

template <class IsWanted>
std::vector<MeshPiece> some_faces(const CurvedMesh& mesh, std::int64_t most,
                                  const IsWanted& is_wanted) {
  std::vector<MeshPiece> all;
  for (std::int64_t element = 0, count = mesh.elements(); element < count; ++element) {
    for (int side = 0; side < 2 * mesh.dimension(); ++side) {
      if (is_wanted(MeshPiece{element, side})) all.push_back({element, side});
    }
  }
  std::vector<MeshPiece> faces;
  for (const std::int64_t i : some_below(std::ssize(all), most)) faces.push_back(all[i]);
  return faces;
}

inline std::vector<MeshPiece> some_faces_on(const CurvedMesh& mesh, int boundary,
                                            std::int64_t most) {
  return some_faces(mesh, most, [&](const MeshPiece& face) {
    return mesh.across(face.element, face.side).boundary == boundary;
  });
}

/// In an element's own coordinates: `places` along every axis, or on a side, where they lie `depth`
/// inside it.
inline std::vector<Point> places_on(int side, const std::vector<double>& places, int dimension,
                                    double depth = 0) {
  std::vector<Point> points(1);
  for (int d = 0; d < dimension; ++d) {
    const bool is_across = side >= 0 && side / 2 == d;
    for (Point point : std::exchange(points, {})) {
      for (const double place : is_across ? std::vector{std::abs(side % 2 - depth)} : places) {
        point.at(d) = place;
        points.push_back(point);
      }
    }
  }
  return points;
}

}  // namespace crkfr::detail
