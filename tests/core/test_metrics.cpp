#include "meshes.hpp"

#include <set>
#include <utility>

namespace crkfr::test {
namespace {

/// The normals of a leaf, as polynomials of its root's coordinates.
class Normals {
 public:
  Normals(detail::Metrics& metrics, const Leaf& leaf, int dim, std::vector<double> nodes)
      : values_(metrics.of(leaf).normals), leaf_(leaf), dim_(dim), nodes_(std::move(nodes)) {}

  /// Scaled to the root. With `slope`, their derivative along the same axis.
  [[nodiscard]] Point at(int axis, const Point& xi, bool slope = false) const {
    std::array<std::vector<double>, 3> factors;
    for (int d = 0; d < dim_; ++d) {
      const double own = std::ldexp(xi[d], leaf_.level) - leaf_.index[d];
      factors[d] = (slope && d == axis ? lagrange_derivatives : lagrange_values)(nodes_, own);
    }
    const auto n = static_cast<int>(nodes_.size());
    Point sum{};
    for (int node = 0, count = power(n, dim_); node < count; ++node) {
      double weight = 1 << leaf_.level * (dim_ - 1);
      for (int d = 0, rest = node; d < dim_; ++d, rest /= n) weight *= factors[d][rest % n];
      for (int d = 0; d < dim_; ++d) sum[d] += weight * values_[(node * dim_ + axis) * dim_ + d];
    }
    return sum;
  }

 private:
  std::vector<double> values_;
  Leaf leaf_;
  int dim_;
  std::vector<double> nodes_;
};

double total(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

TEST_CASE("normals have no divergence and match across faces, and volumes add up") {
  const int dim = GENERATE(2, 3);
  const int order = GENERATE(1, 3);
  const CurvedMesh mesh = twisted(dim, order);
  std::set<int> twists;
  for (const Link& link : mesh.tables().links) twists.insert(link.twist);
  REQUIRE(twists.size() == (dim == 3 ? 8U : 2U));

  // Places in the roots are whole numbers of these, and on no edge of a leaf unless they are meant.
  constexpr int parts = 101;
  std::mt19937 random(7);
  const auto random_place = [&] {
    std::array<int, 3> place{};
    for (int d = 0; d < dim; ++d) place[d] = static_cast<int>(random() % parts);
    return place;
  };
  const auto coordinates = [](const std::array<int, 3>& place) {
    return Point{1.0 * place[0] / parts, 1.0 * place[1] / parts, 1.0 * place[2] / parts};
  };

  for (const Points points : {Points::gauss, Points::lobatto}) {
    for (const int degree : {1, 2, 3, 4}) {
      CAPTURE(dim, order, points, degree);
      detail::Metrics metrics(detail::Roots(mesh), points, degree);
      const std::vector<double> nodes = quadrature(points, degree + 1).nodes;
      const auto normals_around = [&](std::int64_t root, const std::array<int, 3>& place) {
        Leaf leaf{.root = root, .level = static_cast<int>(random() % 4)};
        for (int d = 0; d < dim; ++d) {
          leaf.index[d] = (std::min(place[d], parts - 1) << leaf.level) / parts;
        }
        return Normals(metrics, leaf, dim, nodes);
      };
      double divergence = 0;
      double mismatch = 0;
      double lost = 0;
      double whole = 0;
      for (std::int64_t root = 0; root < mesh.elements(); ++root) {
        std::array place = random_place();
        const Normals inside = normals_around(root, place);
        Point sum{};
        for (int axis = 0; axis < dim; ++axis) {
          const Point slope = inside.at(axis, coordinates(place), true);
          for (int d = 0; d < dim; ++d) sum[d] += slope[d];
        }
        divergence = std::max(divergence, std::hypot(sum[0], sum[1], sum[2]));

        const auto side = static_cast<int>((root + degree) % (2 * dim));
        const Link link = mesh.across(root, side);
        place[side / 2] = side % 2 * parts;
        const std::array there = place_across(place, parts, dim, side, link);
        const Point ours = normals_around(root, place).at(side / 2, coordinates(place));
        const Point theirs =
            normals_around(link.element, there).at(link.side / 2, coordinates(there));
        const double sign = side % 2 == link.side % 2 ? -1 : 1;
        for (int d = 0; d < dim; ++d) {
          mismatch = std::max(mismatch, std::abs(ours[d] - sign * theirs[d]));
        }

        whole += total(metrics.of({.root = root}).volumes);
        if (root % 9 != 0) continue;
        for (const Leaf& parent : {Leaf{.root = root}, Leaf{.root = root}.child(1)}) {
          double rest = total(metrics.of(parent).volumes);
          for (int c = 0; c < power(2, dim); ++c)
            rest -= total(metrics.of(parent.child(c)).volumes);
          lost = std::max(lost, std::abs(rest));
        }
      }
      const double area = std::pow(3.0, 1 - dim);
      CHECK(divergence < 1e-13 * area);
      CHECK(mismatch < 2e-14 * area);
      CHECK(lost < 1e-14 * area / 3);
      CHECK(std::abs(whole - 1) < 1e-14);
    }
  }
}

TEST_CASE("a box has the same geometry when it is mapped to itself") {
  const int dim = GENERATE(1, 2, 3);
  const Mesh box(std::vector(dim, Axis::uniform(-1, 2, 1)));
  detail::Metrics plain(detail::Roots(box), Points::gauss, 2);
  detail::Metrics curved(detail::Roots(CurvedMesh(box, unmoved, 2)), Points::gauss, 2);
  const Leaf leaf = Leaf{}.child(1).child(power(2, dim) - 2);
  using Geometry = detail::LeafGeometry;
  for (const auto member :
       {&Geometry::positions, &Geometry::normals, &Geometry::jacobians, &Geometry::volumes}) {
    CHECK(std::ranges::equal(plain.of(leaf).*member, curved.of(leaf).*member,
                             [](double a, double b) { return std::abs(a - b) < 1e-14; }));
  }
}

}  // namespace crkfr::test
