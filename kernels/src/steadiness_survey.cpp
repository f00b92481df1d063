#include "steadiness_survey.hpp"

#include <crkfr/core/quadrature.hpp>

#include "curved_samples.hpp"

namespace crkfr::detail::steadiness {
namespace {

/// How far inside a face its points lie, as a share of the element.
constexpr double inside = 1e-10;

constexpr std::array<Point, 3> unit_vectors{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// Places are counted in elements. These avoid round numbers, where data like to jump.
std::vector<double> spread(std::int64_t begin, std::int64_t end, std::int64_t most) {
  std::vector<double> places(std::min(3 * (end - begin), most));
  const double spacing = static_cast<double>(end - begin) / static_cast<double>(places.size());
  double next = static_cast<double>(begin) + 0.381966 * spacing;
  for (double& place : places) place = std::exchange(next, next + spacing);
  return places;
}

/// The same, and just inside both ends.
std::vector<double> spread_with_ends(std::int64_t begin, std::int64_t end, std::int64_t most) {
  std::vector<double> places = spread(begin, end, most);
  places.insert(places.begin(), static_cast<double>(begin) + inside);
  places.push_back(static_cast<double>(end) - inside);
  return places;
}

Station station_at(const Mesh& mesh, const Point& place) {
  Station station;
  for (int d = 0; d < mesh.dimension(); ++d) {
    const auto element =
        std::min(static_cast<std::int64_t>(place.at(d)), mesh.axis(d).elements() - 1);
    station.widths.at(d) = mesh.axis(d).width(element);
    station.x.at(d) = mesh.axis(d).edge(element) +
                      (place.at(d) - static_cast<double>(element)) * station.widths.at(d);
  }
  return station;
}

Station station_in(std::int64_t root, const Point& xi) {
  return {xi, {1, 1, 1}, root};
}

/// Whether the neighbour lies elsewhere. If not, it has the very same points on the face.
bool is_periodic(const CurvedMesh& mesh, const MeshPiece& face) {
  const Link link = mesh.across(face.element, face.side);
  if (link.element < 0) return false;
  const int length = mesh.order() + 1;
  const auto least_on = [&](std::int64_t element, int side) {
    const std::span<const Point> points = mesh.points(element);
    const int stride = std::array{1, length, length * length}.at(side / 2);
    Point least{HUGE_VAL};
    for (int node = 0; node < std::ssize(points); ++node) {
      if (node / stride % length == side % 2 * mesh.order()) least = std::min(least, points[node]);
    }
    return least;
  };
  return least_on(face.element, face.side) != least_on(link.element, link.side);
}

}  // namespace

Survey::Survey(const Roots& roots) : curved_(roots.curved()) {
  if (curved_ == nullptr) {
    add_lines(roots.boxes());
    return;
  }
  chart_.emplace(curved_->dimension(), curved_->order());
  add_elements();
  add_borders();
}

Point Survey::position(const Station& station, Point place) const {
  if (station.root < 0) return place;
  for (double& xi : place) xi = std::clamp(xi, inside, 1 - inside);
  return chart_->position(curved_->points(station.root), place);
}

Station Survey::in_space(const Station& station) const {
  if (station.root < 0) return station;
  Station result{.x = position(station, station.x)};
  const std::array gradients = chart_->gradients(curved_->points(station.root), station.x);
  for (int d = 0; d < curved_->dimension(); ++d) {
    result.widths.at(d) =
        1 / std::hypot(gradients[0].at(d), gradients[1].at(d), gradients[2].at(d));
  }
  return result;
}

std::array<Point, 3> Survey::normals(const Station& station, int axis) const {
  if (station.root < 0) return unit_vectors;
  std::array gradients = chart_->gradients(curved_->points(station.root), station.x);
  const auto [x, y, z] = gradients.at(axis);
  for (Point& gradient : gradients) {
    for (double& component : gradient) component /= std::hypot(x, y, z);
  }
  return gradients;
}

void Survey::add_lines(const Mesh& mesh) {
  // For each side, what faces a solid and then what lies on the side itself.
  for (int side = 0; side < 2 * mesh.dimension(); ++side) {
    borders.insert(borders.end(), {Border{}, Border{.boundary = side}});
  }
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
        add_line(mesh, axis, place);
      }
    }
  }
}

void Survey::add_line(const Mesh& mesh, int axis, Point place) {
  const std::int64_t elements = mesh.axis(axis).elements();
  std::vector<std::array<std::int64_t, 2>> solids{{elements, elements}};
  for (const IndexBox& box : mesh.solids()) {
    ElementIndex index{};
    std::ranges::transform(place, index.begin(),
                           [](double p) { return static_cast<std::int64_t>(p); });
    index.at(axis) = box.begin.at(axis);
    if (box.contains(index)) solids.push_back({box.begin.at(axis), box.end.at(axis)});
  }
  std::ranges::sort(solids);
  const bool wraps = mesh.axis(axis).is_periodic();
  const bool is_joined = wraps && solids.front()[0] > 0 &&
                         (solids.size() == 1 || solids[solids.size() - 2][1] < elements);
  const auto add_end = [&](int side, bool is_outer, const Station& station) {
    if (is_outer && is_joined) return;
    Border& border = borders.at(2 * side + (is_outer && !wraps ? 1 : 0));
    border.points.push_back(station.x);
    border.normals.push_back(unit_vectors.at(axis));
  };

  constexpr std::array<std::int64_t, 3> most_along{2048, 64, 32};
  const std::size_t first = stretches.size();
  std::int64_t begin = 0;
  for (const auto& [end, next] : solids) {
    if (end > begin) {
      std::vector<Station>& stations = stretches.emplace_back(Stretch{.axis = axis}).stations;
      const std::int64_t most = 1 + most_along.at(mesh.dimension() - 1) * (end - begin) / elements;
      for (const double along : spread_with_ends(begin, end, most)) {
        place.at(axis) = along;
        stations.push_back(station_at(mesh, place));
      }
      add_end(2 * axis, begin == 0, stations.front());
      add_end(2 * axis + 1, end == elements, stations.back());
    }
    begin = next;
  }
  if (is_joined) {
    seams.push_back({stretches.back().stations.back().x, stretches[first].stations.front().x,
                     unit_vectors.at(axis)});
  }
}

void Survey::add_elements() {
  constexpr std::int64_t most_elements = 4096;
  const int dimension = curved_->dimension();
  const std::vector<MeshPiece> elements = some_elements(*curved_, most_elements);
  const bool are_few = std::ssize(elements) * std::lround(std::pow(3, dimension)) <= most_elements;
  const std::int64_t per_axis = are_few ? 3 : 1;
  for (const MeshPiece& piece : elements) {
    for (int side = 0; side < 2 * dimension; ++side) {
      const bool has_neighbour = curved_->across(piece.element, side).element >= 0;
      if (has_neighbour && !is_periodic(*curved_, {piece.element, side})) {
        inner_joints.push_back(joint_at(piece.element, side));
      }
    }
    for (int axis = 0; axis < dimension; ++axis) {
      for (Point xi : places_on(2 * axis, spread(0, 1, per_axis), dimension)) {
        std::vector<Station>& stations = stretches.emplace_back(Stretch{.axis = axis}).stations;
        for (const double along : spread_with_ends(0, 1, per_axis)) {
          xi.at(axis) = along;
          stations.push_back(station_in(piece.element, xi));
        }
      }
    }
  }
}

void Survey::add_borders() {
  constexpr std::int64_t most_faces = 256;
  const auto wraps = [&](const MeshPiece& face) { return is_periodic(*curved_, face); };
  for (const auto& [element, side] : some_faces(*curved_, 4 * most_faces, wraps)) {
    seams.push_back(joint_at(element, side));
  }
  // The error of a polynomial's normal changes its sign from each of its nodes to the next.
  std::vector<double> places = quadrature(Points::lobatto, curved_->order() + 1).nodes;
  for (double& place : places) place = 0.01 + 0.98 * place;
  for (int boundary = 0; boundary < std::ssize(curved_->boundary_names()); ++boundary) {
    Border border{.boundary = boundary == curved_->solid_boundary() ? -1 : boundary};
    for (const auto& [element, side] : some_faces_on(*curved_, boundary, most_faces)) {
      const std::vector<Point> on_face = places_on(side, places, curved_->dimension(), inside);
      border.points_per_face = on_face.size();
      for (const Point& xi : on_face) {
        const Station station = station_in(element, xi);
        border.points.push_back(position(station, xi));
        border.normals.push_back(normals(station, side / 2).at(side / 2));
      }
    }
    borders.push_back(std::move(border));
  }
}

Joint Survey::joint_at(std::int64_t element, int side) const {
  const Link link = curved_->across(element, side);
  const int dimension = curved_->dimension();
  // The same place along both axes of the face, so that only reversals move it.
  const std::vector<double> place = spread(0, 1, 1);
  const Station ours = station_in(element, places_on(side, place, dimension, inside).front());
  Station theirs = station_in(link.element, places_on(link.side, place, dimension, inside).front());
  for (int d = 0, bit = 0; d < dimension; ++d) {
    if (d != link.side / 2 && (link.twist >> bit++) % 2 == 1) theirs.x.at(d) = 1 - place[0];
  }
  Joint joint{position(ours, ours.x), position(theirs, theirs.x),
              normals(ours, side / 2).at(side / 2)};
  if (side % 2 == 0) std::swap(joint.below, joint.above);
  return joint;
}

}  // namespace crkfr::detail::steadiness
