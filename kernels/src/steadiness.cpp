#include <crkfr/kernels/detail/equilibrium/steadiness.hpp>

#include <crkfr/kernels/detail/stepping/fault.hpp>
#include <crkfr/kernels/progress.hpp>
#include <crkfr/kernels/settings.hpp>

#include "steadiness_survey.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <valarray>

namespace crkfr::detail {
namespace steadiness {
namespace {

using Array = std::valarray<double>;

Array array_of(std::span<const double> values) {
  return {values.data(), values.size()};
}

std::span<const double> span_of(const Array& values) {
  return {std::begin(values), values.size()};
}

template <std::size_t N>
double median(std::array<double, N> values) {
  std::ranges::sort(values);
  return (values[(N - 1) / 2] + values[N / 2]) / 2;
}

/// The variable whose residual is the largest multiple of what is allowed.
struct Excess {
  double multiple = 0;
  std::size_t variable = 0;
  double residual = 0;
  double size = 0;
  Point x{};

  static Excess of(const Array& residual, const Array& allowed, const Array& size, const Point& x) {
    Excess worst;
    for (std::size_t v = 0; v < residual.size(); ++v) {
      const double multiple = residual[v] == 0 ? 0 : std::abs(residual[v]) / allowed[v];
      worst.keep_worse({std::isnan(multiple) ? HUGE_VAL : multiple, v, residual[v], size[v], x});
    }
    return worst;
  }

  void keep_worse(const Excess& other) {
    if (other.multiple > multiple) *this = other;
  }
  explicit operator bool() const { return multiple > 1; }
};

class SteadinessCheck {
 public:
  explicit SteadinessCheck(const SteadyProblem& problem)
      : problem_(problem), physics_(problem.physics), survey_(problem.roots) {
    for (const auto& [axis, stations] : survey_.stretches) {
      for (std::size_t i = 1; i + 1 < stations.size(); ++i)
        stations_.push_back(survey_.in_space(stations[i]));
    }
    std::vector<Point> points(stations_.size());
    std::ranges::transform(stations_, points.begin(), &Station::x);
    const std::vector<Array> all = states(points);
    if (!all.empty()) problem.physics.adapt_to(span_of(all.front()));
    for (const Array& u : all) {
      const Array sizes = 0.01 * flux_sizes(u);
      for (std::size_t v = 0; v < sizes.size(); ++v)
        least_sizes_[v] = std::max(least_sizes_[v], sizes[v]);
    }
  }

  /// Of the differential equations, at the stations.
  [[nodiscard]] Excess residual(bool with_forcing) const {
    const std::vector<Excess> first = residuals(stations_, with_forcing);
    // A difference may straddle a kink or a jump. The one beside it then does not.
    std::vector<Station> beside;
    for (std::size_t i = 0; i < stations_.size(); ++i) {
      if (!first[i]) continue;
      beside.push_back(stations_[i]);
      for (int d = 0; d < dimension_; ++d) {
        beside.back().x.at(d) += 3 * std::exp(d) * difference_share_ * stations_[i].widths.at(d);
      }
    }
    Excess worst;
    for (const Excess& excess : residuals(beside, with_forcing)) worst.keep_worse(excess);
    return worst;
  }

  /// Of the jump conditions, wherever the flux jumps between two stations.
  [[nodiscard]] Excess jump() const {
    std::vector<Interval> intervals;
    for (const auto& [axis, stations] : survey_.stretches) {
      for (std::size_t i = 1; i < stations.size(); ++i) {
        const Station& from = stations[i - 1];
        intervals.push_back({axis, from, stations[i].x.at(axis) - from.x.at(axis)});
      }
    }
    Excess worst = across(survey_.inner_joints);
    std::vector<Interval> jumps;
    for (const auto& found : narrowed(intervals)) {
      if (found) jumps.push_back(*found);
    }
    // Where a jump lies on lines next to its own tells how it is inclined.
    constexpr double shift = 1e-4;
    std::vector<Interval> shifted;
    std::vector<Point> ends;
    for (const Interval& jump : jumps) {
      ends.insert(ends.end(), {position(jump, 0), position(jump, 1)});
      for (int d = 0; d < dimension_; ++d) {
        Interval other{jump.axis, jump.from, 200 * shift * jump.from.widths.at(jump.axis)};
        other.from.x = other.at(-0.47);
        other.from.x.at(d) += shift * jump.from.widths.at(d);
        shifted.push_back(other);
      }
    }
    const auto nearby = narrowed(shifted);
    const std::vector<Array> u = states(ends);
    for (std::size_t i = 0; i < jumps.size(); ++i) {
      const auto& [axis, from, length] = jumps[i];
      const Array size = jump_sizes(u[2 * i], u[2 * i + 1]);
      const std::array normals = survey_.normals(from, axis);
      Array residual = flux_jump(normals.at(axis), u[2 * i], u[2 * i + 1]);
      Array allowed = tolerance_ * size;
      for (int d = 0; d < dimension_; ++d) {
        if (d == axis) continue;
        const auto& other = nearby[i * dimension_ + d];
        // A line that grazes the jump leaves it to those along another axis.
        if (!other) allowed = HUGE_VAL;
        const double slope =
            other ? (other->from.x.at(axis) - from.x.at(axis)) / (shift * from.widths.at(d)) : 0;
        const Array sideways = flux_jump(normals.at(d), u[2 * i], u[2 * i + 1]);
        residual -= slope * sideways;
        allowed += 0.05 * abs(slope * sideways);
        // Curved elements may follow a jump so closely that its slope is lost in the search.
        if (from.root >= 0) allowed += 2 * length / shift * abs(sideways);
      }
      worst.keep_worse(Excess::of(residual, allowed, size, ends[2 * i]));
    }
    return worst;
  }

  /// Of the jump conditions between the two ends of periodic axes.
  [[nodiscard]] Excess seam() const { return across(survey_.seams); }

  /// Of the jump conditions between the state on a wall and its mirror image.
  [[nodiscard]] Excess wall() const {
    Excess worst;
    for (const Border& border : survey_.borders) {
      if (border.points.empty()) continue;
      const std::vector<bool> is_wall = walls_of(border);
      const std::vector<Array> u = states(border.points);
      for (std::size_t first = 0; first < u.size(); first += border.points_per_face) {
        const auto face = is_wall.begin() + static_cast<std::ptrdiff_t>(first);
        if (!std::all_of(face, face + static_cast<std::ptrdiff_t>(border.points_per_face),
                         std::identity()))
          continue;
        if (through_wall(border, first, u, true))
          worst.keep_worse(through_wall(border, first, u, false));
      }
    }
    return worst;
  }

 private:
  struct Interval {
    int axis;
    Station from;
    double length;

    [[nodiscard]] Point at(double share) const {
      Point x = from.x;
      x.at(axis) += share * length;
      return x;
    }
  };

  [[nodiscard]] Point position(const Interval& interval, double share) const {
    return survey_.position(interval.from, interval.at(share));
  }

  static PointValues probed(const Probe& probe, const std::vector<Point>& points) {
    return probe && !points.empty() ? probe(points) : PointValues{};
  }

  [[nodiscard]] std::vector<Array> states(const std::vector<Point>& points) const {
    const PointValues variables = probed(problem_.state, points);
    const PointValues coefficients = probed(problem_.coefficients, points);
    std::vector<Array> all(points.size(),
                           Array(problem_.names.size() + problem_.coefficient_count));
    for (std::size_t i = 0; i < points.size(); ++i) {
      std::ranges::copy(coefficients[i], std::ranges::copy(variables[i], std::begin(all[i])).out);
    }
    return all;
  }

  [[nodiscard]] Array flux(int axis, const Array& u) const {
    return array_of(physics_.flux(axis, span_of(u)));
  }

  [[nodiscard]] Array contract(int axis, const Array& u, const Array& change) const {
    return array_of(physics_.contract(axis, span_of(u), span_of(change)));
  }

  [[nodiscard]] Array flux_jump(const Point& normal, const Array& a, const Array& b) const {
    Array sum(problem_.names.size());
    for (int d = 0; d < dimension_; ++d) {
      if (normal.at(d) == 0) continue;
      sum += normal.at(d) * contract(d, (a + b) / 2.0, flux(d, b) - flux(d, a));
    }
    return sum;
  }

  /// What a change of the flux is measured against, even where that flux is zero.
  [[nodiscard]] Array flux_sizes(const Array& u) const {
    Array sizes = abs(array_of(physics_.flux_sizes(span_of(u))));
    for (int d = 0; d < dimension_; ++d) sizes += abs(contract(d, u, flux(d, u)));
    return sizes;
  }

  [[nodiscard]] Array jump_sizes(const Array& a, const Array& b) const {
    return flux_sizes((a + b) / 2.0) + least_sizes_;
  }

  [[nodiscard]] Excess across(const std::vector<Joint>& joints) const {
    std::vector<Point> ends;
    for (const Joint& joint : joints) ends.insert(ends.end(), {joint.below, joint.above});
    const std::vector<Array> u = states(ends);
    Excess worst;
    for (std::size_t i = 0; i < joints.size(); ++i) {
      const Array size = jump_sizes(u[2 * i], u[2 * i + 1]);
      worst.keep_worse(Excess::of(flux_jump(joints[i].normal, u[2 * i], u[2 * i + 1]),
                                  tolerance_ * size, size, ends[2 * i]));
    }
    return worst;
  }

  [[nodiscard]] std::vector<bool> walls_of(const Border& border) const {
    std::vector is_wall(border.points.size(), true);
    if (border.boundary < 0) return is_wall;
    const PointValues given = problem_.boundaries.at(border.boundary)(border.points);
    for (std::size_t i = 0; i < is_wall.size(); ++i) {
      is_wall[i] = given[i].back() == static_cast<int>(BoundaryKind::wall);
    }
    return is_wall;
  }

  /// For the face whose points begin at `first`. A flow along the true wall crosses the polynomial
  /// that stands for it, but back and forth; so what varies over a face is allowed on it.
  [[nodiscard]] Excess through_wall(const Border& border, std::size_t first,
                                    const std::vector<Array>& u, bool is_threaded) const {
    std::vector<Array> jumps;
    std::vector<Array> sizes;
    for (std::size_t i = first; i < first + border.points_per_face; ++i) {
      const Array image =
          array_of(physics_.mirrored(border.normals[i], span_of(u[i]), is_threaded));
      jumps.push_back(flux_jump(border.normals[i], image, u[i]));
      sizes.push_back(jump_sizes(image, u[i]));
    }
    Array range(jumps.front().size());
    for (std::size_t v = 0; v < range.size(); ++v) {
      const auto [least, most] =
          std::ranges::minmax_element(jumps, {}, [&](const Array& jump) { return jump[v]; });
      range[v] = (*most)[v] - (*least)[v];
    }
    Excess worst;
    for (std::size_t i = 0; i < jumps.size(); ++i) {
      worst.keep_worse(Excess::of(jumps[i], tolerance_ * sizes[i] + 1.5 * range, sizes[i],
                                  border.points[first + i]));
    }
    return worst;
  }

  [[nodiscard]] std::vector<Excess> residuals(const std::vector<Station>& stations,
                                              bool with_forcing) const {
    std::vector<Point> centres;
    std::vector<Point> around;
    for (const auto& [x, widths, root] : stations) {
      centres.push_back(x);
      for (int side = 0; side < 2 * dimension_; ++side) {
        around.push_back(x);
        around.back().at(side / 2) +=
            (2 * (side % 2) - 1) * difference_share_ * widths.at(side / 2);
      }
    }
    const std::vector<Array> u = states(centres);
    const std::vector<Array> near = states(around);
    const PointValues gravity = probed(problem_.gravity, centres);
    const PointValues forcing = with_forcing ? probed(problem_.forcing, centres) : PointValues{};

    std::vector<Excess> found;
    for (std::size_t i = 0; i < stations.size(); ++i) {
      const auto source = [&](const Array& state) {
        return array_of(physics_.source(span_of(state), gravity[i]));
      };
      const Array own = source(u[i]);
      Array residual = -own;
      Array terms = abs(own);
      if (with_forcing) {
        residual -= array_of(forcing[i]);
        terms += abs(array_of(forcing[i]));
      }
      // The terms of a source, such as heating and cooling, may cancel within it.
      Array noise(terms.size());
      for (std::size_t v = 0; v < u[i].size(); ++v) {
        Array nudged = u[i];
        nudged[v] *= 1 + tolerance_;
        noise += abs(source(nudged) - own);
      }
      const Array sizes = flux_sizes(u[i]);
      for (int d = 0; d < dimension_; ++d) {
        const std::size_t below = 2 * (i * dimension_ + d);
        const double distance = around[below + 1].at(d) - around[below].at(d);
        const Array term =
            contract(d, u[i], flux(d, near[below + 1]) - flux(d, near[below])) / distance;
        residual += term;
        terms += abs(term);
        noise += (16 * problem_.epsilon * sizes + 1e-15 * std::abs(centres[i].at(d)) * abs(term)) /
                 distance;
      }
      found.push_back(Excess::of(residual, tolerance_ * terms + noise, terms, centres[i]));
    }
    return found;
  }

  /// For each interval, a tiny part in which the flux jumps, if there is one. It follows the
  /// quarter whose change differs most from the others; in smooth data that difference soon fades.
  [[nodiscard]] std::vector<std::optional<Interval>> narrowed(
      const std::vector<Interval>& intervals) const {
    std::vector<std::optional<Interval>> open(intervals.begin(), intervals.end());
    for (int level = 0; level < 14; ++level) {
      std::vector<Point> points;
      for (const auto& interval : open) {
        for (int k = 0; interval && k <= 4; ++k) points.push_back(position(*interval, k / 4.0));
      }
      const std::vector<Array> all = states(points);
      std::span<const Array> u = all;
      for (auto& interval : open) {
        if (!interval) continue;
        interval = roughest_quarter(*interval, u.first(5));
        u = u.subspan(5);
      }
    }
    return open;
  }

  [[nodiscard]] std::optional<Interval> roughest_quarter(Interval whole,
                                                         std::span<const Array> u) const {
    std::array<Array, 4> changes;
    const Point normal = survey_.normals(whole.from, whole.axis).at(whole.axis);
    for (int k = 0; k < 4; ++k) changes.at(k) = flux_jump(normal, u[k], u[k + 1]);
    const Array sizes = jump_sizes(u.front(), u.back());
    double largest = tolerance_;
    std::optional<int> roughest;
    for (std::size_t v = 0; v < sizes.size(); ++v) {
      std::array own{changes[0][v], changes[1][v], changes[2][v], changes[3][v]};
      const double trend = median(std::array{own[1] - own[0], own[2] - own[1], own[3] - own[2]});
      for (int k = 0; k < 4; ++k) own.at(k) -= k * trend;
      for (int k = 0; k < 4; ++k) {
        const double deviation = std::abs(own.at(k) - median(own)) / sizes[v];
        if (deviation > largest) {
          largest = deviation;
          roughest = k;
        }
      }
    }
    if (!roughest) return {};
    whole.from.x = whole.at(*roughest / 4.0);
    whole.length /= 4;
    return whole;
  }

  const SteadyProblem& problem_;
  const PointPhysics& physics_;
  Survey survey_;
  /// In space.
  std::vector<Station> stations_;
  /// For a variable that passes through zero.
  Array least_sizes_ = Array(problem_.names.size());
  int dimension_ = problem_.roots.dimension();
  /// The share of its terms that a residual may be.
  double tolerance_ = std::max(1e-6, 1e3 * problem_.epsilon);
  /// The half width of a central difference, as a share of the element's.
  double difference_share_ = std::cbrt(problem_.epsilon);
};

}  // namespace
}  // namespace steadiness

bool require_steady(const SteadyProblem& problem) {
  using steadiness::Excess;
  const auto refuse_if = [&](const Excess& excess, const std::string& what,
                             const std::string& why) {
    if (!excess) return;
    throw EquilibriumError("the equilibrium is not steady: " + what +
                           problem.names.at(excess.variable) + " is " + to_text(excess.residual) +
                           " at " + to_text(excess.x, problem.roots.dimension()) + why);
  };
  const steadiness::SteadinessCheck check(problem);
  Excess residual = check.residual(false);
  const bool needs_forcing = residual && problem.forcing;
  if (needs_forcing) residual = check.residual(true);
  refuse_if(residual, "the residual of ",
            ", where its terms have the size " + to_text(residual.size));
  const std::string jump = "the residual in the jump condition of ";
  refuse_if(check.wall(), jump, ", on a wall");
  refuse_if(check.seam(), jump, ", where a periodic axis joins its two ends");
  refuse_if(check.jump(), jump, ", where the state jumps");
  return needs_forcing;
}

}  // namespace crkfr::detail
