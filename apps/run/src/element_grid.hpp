#pragma once

#include "context.hpp"

#include <crkfr/core/detail/metrics.hpp>

#include <span>
#include <vector>

namespace crkfr::app::detail {

/// The same places in every element, other than its nodes. They are listed with x running fastest.
class ElementGrid {
 public:
  /// `fractions` are the places along one axis, from 0 to 1.
  ElementGrid(const RunContext& run, const std::vector<double>& fractions);

  [[nodiscard]] std::size_t size() const { return places_.size(); }
  /// From an element's values at its nodes to those at the places.
  void interpolate(std::span<const double> nodal, std::vector<double>& values);

  struct Geometry {
    std::vector<Point> positions;
    /// The element's volume.
    double volume = 0;
    /// The volume around each place, relative to the element's mean. It is 1 in a box.
    std::vector<double> dilations;
  };
  /// Holds until the next call.
  const Geometry& in(const Leaf& element);

 private:
  void in_box(const Leaf& element);
  void in_curved(const Leaf& element);

  const Roots& roots_;
  crkfr::detail::Metrics metrics_;
  std::vector<Point> places_{1};
  /// [fraction][node]
  std::vector<std::vector<double>> lagrange_;
  std::vector<double> work_;
  Geometry geometry_;
};

}  // namespace crkfr::app::detail
