#include <crkfr/kernels/detail/equilibrium/steadiness.hpp>

#include <crkfr/kernels/detail/stepping/fault.hpp>
#include <crkfr/kernels/progress.hpp>
#include <crkfr/kernels/settings.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <valarray>

namespace crkfr::detail {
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

/// A point, and the widths of its element.
struct Station {
  Point x{};
  Point widths{};
};

/// A stretch of fluid along one axis. Its first and last stations lie just inside its ends.
struct Stretch {
  int axis = 0;
  std::vector<Station> stations{};
  /// Whether each end lies on a side of the domain, and not on a solid.
  std::array<bool, 2> on_side{};
};

/// The stretches of up to some hundred lines along each axis.
class Survey {
 public:
  explicit Survey(const Mesh& mesh) : mesh_(mesh) {
    constexpr std::array<std::int64_t, 3> most_across{1, 48, 10};
    for (int axis = 0; axis < mesh.dimension(); ++axis) {
      const auto across = [&](int turn) {
        const std::int64_t elements = mesh.bounds().end.at((axis + turn) % 3);
        const bool exists = (axis + turn) % 3 < mesh.dimension();
        return spread(0, elements, exists ? most_across.at(mesh.dimension() - 1) : 1);
      };
      for (const double first : across(1)) {
        for (const double second : across(2)) {
          Point place{};
          place.at((axis + 1) % 3) = first;
          place.at((axis + 2) % 3) = second;
          add_line(axis, place);
        }
      }
    }
  }

  /// By line, its stretches in order.
  std::vector<std::vector<Stretch>> lines;

 private:
  /// Places are counted in elements. These avoid round numbers, where data like to jump.
  static std::vector<double> spread(std::int64_t begin, std::int64_t end, std::int64_t most) {
    std::vector<double> places(std::min(3 * (end - begin), most));
    const double spacing = static_cast<double>(end - begin) / static_cast<double>(places.size());
    double next = static_cast<double>(begin) + 0.381966 * spacing;
    for (double& place : places) place = std::exchange(next, next + spacing);
    return places;
  }

  [[nodiscard]] Station station_at(const Point& place) const {
    Station station;
    for (int d = 0; d < mesh_.dimension(); ++d) {
      const auto element =
          std::min(static_cast<std::int64_t>(place.at(d)), mesh_.axis(d).elements() - 1);
      station.widths.at(d) = mesh_.axis(d).width(element);
      station.x.at(d) = mesh_.axis(d).edge(element) +
                        (place.at(d) - static_cast<double>(element)) * station.widths.at(d);
    }
    return station;
  }

  void add_line(int axis, Point place) {
    const std::int64_t elements = mesh_.axis(axis).elements();
    std::vector<std::array<std::int64_t, 2>> solids{{elements, elements}};
    for (const IndexBox& box : mesh_.solids()) {
      ElementIndex index{};
      std::ranges::transform(place, index.begin(),
                             [](double p) { return static_cast<std::int64_t>(p); });
      index.at(axis) = box.begin.at(axis);
      if (box.contains(index)) solids.push_back({box.begin.at(axis), box.end.at(axis)});
    }
    std::ranges::sort(solids);

    constexpr std::array<std::int64_t, 3> most_along{2048, 64, 32};
    constexpr double inside = 1e-10;
    std::vector<Stretch>& line = lines.emplace_back();
    std::int64_t begin = 0;
    for (const auto& [end, next] : solids) {
      if (end > begin) {
        auto places =
            spread(begin, end, 1 + most_along.at(mesh_.dimension() - 1) * (end - begin) / elements);
        places.insert(places.begin(), static_cast<double>(begin) + inside);
        places.push_back(static_cast<double>(end) - inside);
        line.push_back({.axis = axis, .on_side = {begin == 0, end == elements}});
        for (const double along : places) {
          place.at(axis) = along;
          line.back().stations.push_back(station_at(place));
        }
      }
      begin = next;
    }
  }

  const Mesh& mesh_;
};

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
      : problem_(problem), physics_(problem.physics), survey_(problem.mesh) {
    each_stretch([&](const Stretch& stretch) {
      stations_.insert(stations_.end(), stretch.stations.begin() + 1, stretch.stations.end() - 1);
    });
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
    each_stretch([&](const Stretch& stretch) {
      for (std::size_t i = 1; i < stretch.stations.size(); ++i) {
        const Station& from = stretch.stations[i - 1];
        intervals.push_back(
            {stretch.axis, from, stretch.stations[i].x.at(stretch.axis) - from.x.at(stretch.axis)});
      }
    });
    Excess worst;
    std::vector<Interval> jumps;
    for (const auto& found : narrowed(intervals)) {
      if (found) jumps.push_back(*found);
    }
    // Where a jump lies on lines next to its own tells how it is inclined.
    constexpr double shift = 1e-4;
    std::vector<Interval> shifted;
    std::vector<Point> ends;
    for (const Interval& jump : jumps) {
      ends.insert(ends.end(), {jump.at(0), jump.at(1)});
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
      Array residual = flux_jump(axis, u[2 * i], u[2 * i + 1]);
      Array allowed = tolerance_ * size;
      for (int d = 0; d < dimension_; ++d) {
        if (d == axis) continue;
        const auto& other = nearby[i * dimension_ + d];
        // A line that grazes the jump leaves it to those along another axis.
        if (!other) allowed = HUGE_VAL;
        const double slope =
            other ? (other->from.x.at(axis) - from.x.at(axis)) / (shift * from.widths.at(d)) : 0;
        const Array across = slope * flux_jump(d, u[2 * i], u[2 * i + 1]);
        residual -= across;
        allowed += 0.05 * abs(across);
      }
      worst.keep_worse(Excess::of(residual, allowed, size, from.x));
    }
    return worst;
  }

  /// Of the jump conditions between the two ends of periodic axes.
  [[nodiscard]] Excess seam() const {
    std::vector<Point> ends;
    std::vector<int> axes;
    for (const auto& line : survey_.lines) {
      if (line.empty() || !is_joined(line)) continue;
      ends.insert(ends.end(), {line.back().stations.back().x, line.front().stations.front().x});
      axes.push_back(line.front().axis);
    }
    const std::vector<Array> u = states(ends);
    Excess worst;
    for (std::size_t i = 0; i < axes.size(); ++i) {
      worst.keep_worse(excess_between(axes[i], u[2 * i], u[2 * i + 1], ends[2 * i]));
    }
    return worst;
  }

  /// Of the jump conditions between the state on a wall and its mirror image.
  [[nodiscard]] Excess wall() const {
    Excess worst;
    for (int side = 0; side < 2 * dimension_; ++side) {
      const std::vector<Point> points = points_on_walls(side);
      const std::vector<Array> u = states(points);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const auto excess = [&](bool is_threaded) {
          const Array image = array_of(physics_.mirrored(side / 2, span_of(u[i]), is_threaded));
          return excess_between(side / 2, image, u[i], points[i]);
        };
        if (excess(true)) worst.keep_worse(excess(false));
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

  template <class Visit>
  void each_stretch(const Visit& visit) const {
    for (const auto& line : survey_.lines) std::ranges::for_each(line, visit);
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

  [[nodiscard]] Array flux_jump(int axis, const Array& a, const Array& b) const {
    return contract(axis, (a + b) / 2.0, flux(axis, b) - flux(axis, a));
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

  [[nodiscard]] Excess excess_between(int axis, const Array& a, const Array& b,
                                      const Point& x) const {
    const Array size = jump_sizes(a, b);
    return Excess::of(flux_jump(axis, a, b), tolerance_ * size, size, x);
  }

  [[nodiscard]] std::vector<Excess> residuals(const std::vector<Station>& stations,
                                              bool with_forcing) const {
    std::vector<Point> centres;
    std::vector<Point> around;
    for (const auto& [x, widths] : stations) {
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
        for (int k = 0; interval && k <= 4; ++k) points.push_back(interval->at(k / 4.0));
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
    for (int k = 0; k < 4; ++k) changes.at(k) = flux_jump(whole.axis, u[k], u[k + 1]);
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

  [[nodiscard]] bool is_joined(const std::vector<Stretch>& line) const {
    return problem_.mesh.axis(line.front().axis).is_periodic() && line.front().on_side[0] &&
           line.back().on_side[1];
  }

  /// The ends of stretches that have a wall on their `side`.
  [[nodiscard]] std::vector<Point> points_on_walls(int side) const {
    std::vector<Point> walls;
    std::vector<Point> on_side;
    const bool is_periodic = problem_.mesh.axis(side / 2).is_periodic();
    for (const auto& line : survey_.lines) {
      for (const Stretch& stretch : line) {
        const bool is_outer = stretch.on_side.at(side % 2);
        if (stretch.axis != side / 2 || (is_outer && is_joined(line))) continue;
        const Station& end = side % 2 == 0 ? stretch.stations.front() : stretch.stations.back();
        (is_outer && !is_periodic ? on_side : walls).push_back(end.x);
      }
    }
    const PointValues given = probed(problem_.sides.at(side), on_side);
    for (std::size_t i = 0; i < on_side.size(); ++i) {
      if (given[i].back() == static_cast<int>(BoundaryKind::wall)) walls.push_back(on_side[i]);
    }
    return walls;
  }

  const SteadyProblem& problem_;
  const PointPhysics& physics_;
  Survey survey_;
  std::vector<Station> stations_;
  /// For a variable that passes through zero.
  Array least_sizes_ = Array(problem_.names.size());
  int dimension_ = problem_.mesh.dimension();
  /// The share of its terms that a residual may be.
  double tolerance_ = std::max(1e-6, 1e3 * problem_.epsilon);
  /// The half width of a central difference, as a share of the element's.
  double difference_share_ = std::cbrt(problem_.epsilon);
};

}  // namespace

bool require_steady(const SteadyProblem& problem) {
  const auto refuse_if = [&](const Excess& excess, const std::string& what,
                             const std::string& why) {
    if (!excess) return;
    throw EquilibriumError("the equilibrium is not steady: " + what +
                           problem.names.at(excess.variable) + " is " + to_text(excess.residual) +
                           " at " + to_text(excess.x, problem.mesh.dimension()) + why);
  };
  const SteadinessCheck check(problem);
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
