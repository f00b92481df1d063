#include <crkfr/kernels/detail/limiting/fraction_ranges.hpp>

#include <crkfr/core/detail/chart.hpp>

#include <algorithm>
#include <cmath>

namespace crkfr::detail {
namespace {

/// The slack of a bound, as a share of the range.
constexpr double slack_share = 2e-4;
/// A fraction that is further than this beyond a bound has been pushed there.
constexpr double pushed_share = 5e-4;

Roots::Extent extent_in_root(const Leaf& leaf) {
  const double width = std::ldexp(1.0, -leaf.level);
  return {{leaf.index[0] * width, leaf.index[1] * width, leaf.index[2] * width},
          {width, width, width}};
}

/// The largest value of `height` that a compass search finds in any of the leaves. It walks in
/// space, or in the own coordinates of curved roots.
template <class Height>
double climb(const Roots& roots, std::span<const Leaf> leaves, const Probe& states,
             const Height& height) {
  constexpr int halvings = 6;
  const int dimension = roots.dimension();
  const CurvedMesh* const curved = roots.curved();
  const Chart chart(dimension, curved != nullptr ? curved->order() : 1);
  const std::size_t count = leaves.size();
  std::vector<Point> best(count);
  std::vector<Point> strides(count);
  for (std::size_t e = 0; e < count; ++e) {
    const auto [lower, widths] =
        curved != nullptr ? extent_in_root(leaves[e]) : roots.extent(leaves[e]);
    for (int d = 0; d < dimension; ++d) {
      best[e].at(d) = lower.at(d) + widths.at(d) / 2;
      strides[e].at(d) = widths.at(d) / 4;
    }
  }
  std::vector<double> heights(count, -HUGE_VAL);
  const auto try_step = [&](int axis, double share) {
    std::vector<Point> points = best;
    for (std::size_t e = 0; e < count; ++e) points[e].at(axis) += share * strides[e].at(axis);
    std::vector<Point> positions = points;
    for (std::size_t e = 0; e < count && curved != nullptr; ++e) {
      positions[e] = chart.position(curved->points(leaves[e].root), points[e]);
    }
    const PointValues found = states(positions);
    for (std::size_t e = 0; e < count; ++e) {
      const double value = height(found[e]);
      if (!std::isfinite(value) || value <= heights[e]) continue;
      heights[e] = value;
      best[e] = points[e];
    }
  };
  try_step(0, 0);
  for (int round = 0; round < halvings * dimension; ++round) {
    for (const double sign : {-1, 1}) {
      try_step(round % dimension, std::ldexp(sign, -(round / dimension)));
    }
  }
  return std::ranges::max(heights);
}

}  // namespace

FractionExtremes search_extremes(const Roots& roots, std::span<const Leaf> leaves,
                                 const Probe& states, int count) {
  constexpr std::size_t at_once = 1U << 16U;
  FractionExtremes extremes(2 * static_cast<std::size_t>(count), -HUGE_VAL);
  for (std::span rest = leaves; !rest.empty();) {
    const auto some = rest.first(std::min(at_once, rest.size()));
    rest = rest.subspan(some.size());
    for (std::size_t i = 0; i < extremes.size(); ++i) {
      const auto height = [&](std::span<const double> u) {
        return (2 * i < extremes.size() ? -1 : 1) * u.last(count)[i % count] / u[0];
      };
      extremes[i] = std::max(extremes[i], climb(roots, some, states, height));
    }
  }
  return extremes;
}

FractionExtremes search_extremes(const Partition& partition, const Probe& states, int count) {
  std::vector<Leaf> leaves;
  leaves.reserve(partition.elements().size());
  for (const std::int64_t element : partition.elements()) leaves.push_back({.root = element});
  return search_extremes(Roots(partition.mesh()), leaves, states, count);
}

void widen(FractionRanges& ranges, std::span<const double> extremes) {
  const std::size_t count = extremes.size() / 2;
  for (std::size_t k = 0; k < count; ++k) {
    ranges.at(k) = {std::min(ranges.at(k).lower, -extremes[k]),
                    std::max(ranges.at(k).upper, extremes[count + k])};
  }
}

void give_way(FractionRanges& ranges, std::span<const double> extremes, double epsilon) {
  const std::size_t count = extremes.size() / 2;
  for (std::size_t k = 0; k < count; ++k) {
    FractionRange& range = ranges.at(k);
    const auto [lower, upper] = with_slack(range, epsilon);
    const double least = -extremes[k];
    const double most = extremes[count + k];
    const double tolerance = pushed_share * (upper - lower);
    const double room = std::max(most, upper) - std::min(least, lower);
    // A fraction that decays keeps its sign.
    if (least < lower - tolerance)
      range.lower = least >= 0 ? std::max(least - room, 0.0) : least - room;
    if (most > upper + tolerance) range.upper = most + room;
  }
}

FractionRange with_slack(const FractionRange& range, double epsilon) {
  const auto [lower, upper] = range;
  // A uniform fraction needs a width too, far above its round-off.
  const double size = std::max(std::abs(lower), std::abs(upper));
  const double width = std::max({upper - lower, std::cbrt(epsilon) * size, 1e-20});
  const double slack = slack_share * width + (width - (upper - lower)) / 2;
  return {lower - slack, upper + slack};
}

}  // namespace crkfr::detail
