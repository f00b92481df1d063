#pragma once

#include <crkfr/core/vec.hpp>

namespace crkfr::detail {

/// What the boundary kernel knows of the roots' boundaries, besides their given data.
struct Sides {
  /// Each boundary has a bit in the masks below. A mesh with more than these shares them.
  static constexpr int count = 31;

  /// The extent of the domain along each axis.
  Vec<double, 3> lengths;
  /// See `Progress::threaded_sides`.
  int threaded;
  /// Asks whether a wave can enter, at the face point `probed_point`.
  int probed;
  int probed_point;
  /// Waves with a smaller speed / width than this count as standing.
  double negligible_rate;

  static CRKFR_FUNCTION int bit(int boundary) { return 1 << (boundary % count); }
  [[nodiscard]] CRKFR_FUNCTION bool is_threaded(int boundary) const {
    return (threaded & bit(boundary)) != 0;
  }
  [[nodiscard]] CRKFR_FUNCTION bool is_probed(int boundary) const {
    return (probed & bit(boundary)) != 0;
  }
};

}  // namespace crkfr::detail
