#include <crkfr/kernels/detail/stepping/timetable.hpp>

#include <crkfr/core/detail/chart.hpp>

#include "curved_samples.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

namespace crkfr::detail {
namespace {

/// A run is cut into this many ticks.
constexpr int ticks = 1 << 14;
constexpr int widest_gap = ticks / 128;
constexpr int shortest_period = 4;
constexpr std::size_t most_samples = 1024;

/// How the given data differ from those at the start, as a function of the tick. For each
/// component it has the mean and the mean square over the points, in which a front that moves along
/// a side is smooth.
class History {
 public:
  History(const std::vector<GivenSignal>& signals, double start, double end)
      : signals_(signals), start_(start), end_(end) {
    for (const GivenSignal& signal : signals) first_.push_back(signal.at(start));
    sizes_.resize(at(0).size());
    for (int tick = 0; tick <= ticks; tick += widest_gap) {
      const std::vector<double>& moments = at(tick);
      for (std::size_t i = 0; i < sizes_.size(); i += 2) {
        sizes_[i + 1] = std::max(sizes_[i + 1], moments[i + 1]);
        sizes_[i] = std::sqrt(sizes_[i + 1]);
      }
    }
  }

  [[nodiscard]] double time(int tick) const { return start_ + (end_ - start_) * tick / ticks; }
  [[nodiscard]] bool is_exhausted() const { return samples_.size() >= most_samples; }
  [[nodiscard]] bool is_constant() const { return std::ranges::max(sizes_) == 0; }

  /// Whether a quartic through five of the ticks predicts those between them.
  bool is_smooth(int first, int count) {
    constexpr double tolerance = 0.02;
    const int gap = std::min(count / 8, widest_gap);
    for (int tick = first + gap; tick < first + count; tick += gap) {
      std::vector<double> errors = at(tick);
      for (int node = 0; node <= 4; ++node) {
        const double weight = lagrange(node, 4.0 * (tick - first) / count);
        const std::vector<double>& known = at(first + node * count / 4);
        for (std::size_t i = 0; i < errors.size(); ++i) errors[i] -= weight * known[i];
      }
      for (std::size_t i = 0; i < errors.size(); ++i) {
        if (sizes_[i] > 0 && std::abs(errors[i]) > tolerance * sizes_[i]) return false;
      }
    }
    return true;
  }

 private:
  static double lagrange(int node, double x) {
    double weight = 1;
    for (int other = 0; other <= 4; ++other) {
      if (other != node) weight *= (x - other) / (node - other);
    }
    return weight;
  }

  const std::vector<double>& at(int tick) {
    const auto [place, is_new] = samples_.try_emplace(tick);
    for (std::size_t s = 0; s < signals_.size() && is_new; ++s) {
      append_moments(signals_[s].at(time(tick)), first_[s], signals_[s].components, place->second);
    }
    return place->second;
  }

  /// Round-off is no change, and values that are not finite are left for the step to refuse.
  static void append_moments(const std::vector<double>& values, const std::vector<double>& first,
                             int components, std::vector<double>& moments) {
    const double weight = components / static_cast<double>(values.size());
    for (int c = 0; c < components; ++c) {
      double mean = 0;
      double square = 0;
      for (std::size_t i = c; i < values.size(); i += components) {
        const double change = values[i] - first[i];
        if (!std::isfinite(change) || std::abs(change) < 1e-12 * std::abs(first[i])) continue;
        mean += weight * change;
        square += weight * change * change;
      }
      moments.insert(moments.end(), {mean, square});
    }
  }

  const std::vector<GivenSignal>& signals_;
  double start_;
  double end_;
  std::vector<std::vector<double>> first_;
  std::vector<double> sizes_;
  std::map<int, std::vector<double>> samples_;
};

std::vector<double> spread_along(const Axis& axis, std::int64_t count) {
  std::vector<double> places(count);
  for (std::int64_t i = 0; i < count; ++i) {
    const double within = (static_cast<double>(i) + 0.5) * static_cast<double>(axis.elements()) /
                          static_cast<double>(count);
    const auto element = static_cast<std::int64_t>(within);
    places[i] = axis.edge(element) + (within - std::floor(within)) * axis.width(element);
  }
  return places;
}

/// By the dimension of what the points cover.
constexpr std::array<std::int64_t, 4> most_per_axis{1, 4096, 128, 26};

std::vector<Point> lookout_on_box(const Mesh& mesh, int degree, int side) {
  const std::int64_t most = most_per_axis.at(mesh.dimension() - (side < 0 ? 0 : 1));
  std::vector<Point> points(1);
  for (int d = 0; d < mesh.dimension(); ++d) {
    const Axis& axis = mesh.axis(d);
    const std::vector<double> places =
        side >= 0 && side / 2 == d
            ? std::vector{side % 2 == 0 ? axis.lower() : axis.upper()}
            : spread_along(axis, std::min(axis.elements() * (degree + 1), most));
    for (Point point : std::exchange(points, {})) {
      for (const double place : places) {
        point.at(d) = place;
        points.push_back(point);
      }
    }
  }
  return points;
}

std::vector<Point> lookout_on_curved(const CurvedMesh& mesh, int degree, int boundary) {
  const int dimension = mesh.dimension() - (boundary < 0 ? 0 : 1);
  const double most = std::pow(most_per_axis.at(dimension), dimension);
  const std::vector<MeshPiece> pieces = boundary < 0
                                            ? some_elements(mesh, std::lround(most))
                                            : some_faces_on(mesh, boundary, std::lround(most));
  // Solids may cover a whole side.
  if (pieces.empty()) return {mesh.points(0).front()};
  int count = degree + 1;
  while (std::pow(count, dimension) * static_cast<double>(pieces.size()) > most) --count;
  const std::vector<double> places = spread_along(Axis::uniform(0, 1, 1), count);
  const Chart chart(mesh.dimension(), mesh.order());
  std::vector<Point> points;
  for (const auto& [element, side] : pieces) {
    for (const Point& xi : places_on(side, places, mesh.dimension())) {
      points.push_back(chart.position(mesh.points(element), xi));
    }
  }
  return points;
}

}  // namespace

std::vector<Point> lookout_points(const Roots& roots, int degree, int boundary) {
  return roots.curved() != nullptr ? lookout_on_curved(*roots.curved(), degree, boundary)
                                   : lookout_on_box(roots.boxes(), degree, boundary);
}

Timetable::Timetable(const std::vector<GivenSignal>& signals, double start, double end) {
  if (signals.empty() || !(end > start) || !std::isfinite(end - start)) return;
  History history(signals, start, end);
  if (history.is_constant()) return;
  const double tick_length = (end - start) / ticks;
  // Longer periods come first, so that all have had their turn if the samples run out.
  for (std::deque<std::pair<int, int>> open{{0, ticks}}; !open.empty(); open.pop_front()) {
    const auto [first, count] = open.front();
    const bool gives_up = count == shortest_period || history.is_exhausted();
    if (gives_up || history.is_smooth(first, count)) {
      periods_.push_back({history.time(first), history.time(first + count),
                          0.5 * tick_length * (gives_up ? shortest_period : count)});
    } else {
      open.emplace_back(first, count / 2);
      open.emplace_back(first + count / 2, count / 2);
    }
  }
  std::ranges::sort(periods_, {}, &Period::begin);
}

double Timetable::reach(double time, double wanted) const {
  for (auto period = std::ranges::upper_bound(periods_, time, {}, &Period::end);
       period != periods_.end() && period->begin < wanted; ++period) {
    wanted = std::min(wanted, std::max(period->begin, time + period->longest_step));
  }
  return wanted;
}

}  // namespace crkfr::detail
