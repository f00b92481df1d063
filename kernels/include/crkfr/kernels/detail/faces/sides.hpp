#pragma once

#include <crkfr/core/vec.hpp>

namespace crkfr::detail {

/// What the boundary kernel knows of the sides, besides their given data.
struct Sides {
  /// The six sides of the domain, and then the faces of solids by the side of the fluid element.
  static constexpr int count = 12;

  /// The extent of the domain along each axis.
  Vec<double, 3> lengths;
  int first_solid_ghost;
  /// See `Progress::threaded_sides`.
  int threaded;
  /// Bit s asks whether a wave can enter through side s, at the face point `probed_point`.
  int probed;
  int probed_point;
  /// Waves with a smaller speed / width than this count as standing.
  double negligible_rate;

  [[nodiscard]] CRKFR_FUNCTION int number(int ghost, int side) const {
    return ghost < first_solid_ghost ? side : count / 2 + side;
  }
  [[nodiscard]] CRKFR_FUNCTION bool is_threaded(int ghost, int side) const {
    return ((threaded >> number(ghost, side)) & 1) != 0;
  }
  [[nodiscard]] CRKFR_FUNCTION bool is_probed(int ghost, int side) const {
    return ((probed >> number(ghost, side)) & 1) != 0;
  }
};

}  // namespace crkfr::detail
