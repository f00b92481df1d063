#include <crkfr/core/detail/connectivity.hpp>
#include <crkfr/core/quadrature.hpp>
#include <crkfr/core/tableau.hpp>
#include <crkfr/kernels/settings.hpp>

#include "catch.hpp"

#include <cmath>
#include <map>
#include <random>
#include <set>

namespace crkfr::test {
namespace {

Mesh random_mesh(std::mt19937& random) {
  const auto below = [&](unsigned n) { return static_cast<int>(random() % n); };
  std::vector<Axis> axes;
  for (int d = 0, dimension = 1 + below(3); d < dimension; ++d) {
    const int elements = 3 + below(7);
    axes.push_back(Axis::uniform(0, elements, elements).periodic(below(2) == 0));
  }
  std::vector<Box> solids(below(3));
  for (Box& box : solids) {
    for (int d = 0; d < 3; ++d) {
      box.lower[d] = 1 + below(2);
      box.upper[d] = box.lower[d] + 1 + below(3);
    }
  }
  return Mesh(axes, solids);
}

}  // namespace

TEST_CASE("quadrature rules are exact to their degree and no further") {
  const int count = GENERATE(range(2, 12));
  const Points points = GENERATE(Points::gauss, Points::lobatto);
  const Quadrature rule = quadrature(points, count);
  const int exact = 2 * count - (points == Points::gauss ? 1 : 3);
  for (int degree = 0; degree <= exact + 1; ++degree) {
    double integral = 0;
    for (int i = 0; i < count; ++i) {
      integral += rule.weights[i] * orthonormal_legendre(degree, rule.nodes[i]);
    }
    CAPTURE(count, points, degree);
    CHECK((std::abs(integral - (degree == 0 ? 1 : 0)) < 1e-13) == (degree <= exact));
  }
}

TEST_CASE("Lagrange polynomials reproduce a cubic and its derivative") {
  const std::vector<double> nodes = quadrature(Points::gauss, 4).nodes;
  const double x = GENERATE(0.0, 0.3, 1.0);
  double value = 0;
  double slope = 0;
  for (int p = 0; p < 4; ++p) {
    value += lagrange_values(nodes, x)[p] * std::pow(nodes[p], 3);
    slope += lagrange_derivatives(nodes, x)[p] * std::pow(nodes[p], 3);
  }
  CHECK(value == Approx(x * x * x).margin(1e-14));
  CHECK(slope == Approx(3 * x * x).margin(1e-14));
}

TEST_CASE("every tableau meets the conditions of its order, and not those of the next") {
  const std::map<std::string, int> design{
      {"rk11", 1},   {"rk22", 2},   {"rk33", 3},   {"rk44", 4},   {"imex111", 1},
      {"ht112", 2},  {"ssp222", 2}, {"ssp332", 2}, {"ssp433", 3}, {"ars222", 2},
      {"ars443", 3}, {"bpr343", 3}, {"agsa342", 2}};
  REQUIRE(Tableau::names().size() == design.size());
  for (const auto& [name, order] : design) {
    INFO(name);
    CHECK(Tableau::named(name).order() == order);
    CHECK(Tableau::named(name).is_implicit() == !name.starts_with("rk"));
  }
}

TEST_CASE("the order includes the conditions that couple the two parts") {
  // The midpoint rule and the trapezoidal rule are each second order.
  CHECK(Tableau("mixed", {{{}, {0.5}}, {0, 1}}, {{{}, {0.5, 0.5}}, {0.5, 0.5}}).order() == 1);
}

TEST_CASE("a tableau of the wrong shape is refused") {
  CHECK_THROWS_WITH(Tableau("t", {{{}, {0.5, 0.5}}, {0, 1}}),
                    Contains("on or above the diagonal in row 2"));
  CHECK_THROWS_WITH(Tableau("t", {{{}, {1}}, {0.5, 0.6}}), Contains("weights add up to 1.1"));
  CHECK_THROWS_WITH(Tableau("t", {{{}, {1}}, {1, 0}}, {{{1}}, {1}}), Contains("implicit part"));
  CHECK_THROWS_WITH(Tableau::named("rk45"), Contains("rk45"));
}

TEST_CASE("the default step follows the stability limits") {
  const auto cfl = [](const char* name, int degree, Points points, int dimension, bool stiff) {
    return stable_cfl(Tableau::named(name), degree, points, dimension, stiff);
  };
  CHECK(cfl("rk44", 3, Points::gauss, 2, false) == Approx(2.0 / 20));
  CHECK(cfl("rk22", 1, Points::gauss, 2, false) == Approx(0.284));
  CHECK(cfl("ars222", 3, Points::gauss, 1, true) == Approx(0.061));
  CHECK_THROWS_WITH(resolved({.tableau = Tableau::named("rk11")}, 1, false),
                    Contains("no stable step"));
  CHECK_THROWS_WITH(resolved({.degree = 6}, 1, false), Contains("degree"));
}

TEST_CASE("a stretched axis has the ratio asked for and ends at its bounds") {
  const Axis axis = Axis::stretched(-1, 2, 9, 5);
  CHECK(axis.width(8) / axis.width(0) == Approx(5));
  CHECK(axis.width(4) / axis.width(3) == Approx(std::pow(5, 1.0 / 8)));
  CHECK(axis.edge(0) == -1);
  CHECK(axis.edge(9) == 2);
  CHECK_THROWS(Axis::uniform(1, 0, 4));
  CHECK_THROWS(Axis::from_edges({0, 1, 1}));
}

TEST_CASE("any number of ranks shares the fluid elements evenly, and agrees on its halos") {
  std::mt19937 random(GENERATE(range(0U, 60U)));
  const Mesh mesh = random_mesh(random);
  const int ranks =
      1 + static_cast<int>(random() % std::min<std::int64_t>(mesh.fluid_elements(), 9));
  const int lanes = 1 << (random() % 4);

  std::set<std::int64_t> seen;
  // For each ordered pair of ranks, the elements that one sends and those that the other expects.
  std::map<std::pair<int, int>, std::vector<double>> sent;
  std::map<std::pair<int, int>, std::vector<double>> expected;
  for (int rank = 0; rank < ranks; ++rank) {
    const Partition partition(mesh, rank, ranks);
    CHECK(std::abs(std::ssize(partition.elements()) * ranks - mesh.fluid_elements()) < ranks);
    bool owns_all = true;
    for (const std::int64_t id : partition.elements()) {
      owns_all &= seen.insert(id).second && !mesh.is_solid(mesh.index(id)) &&
                  partition.owner(mesh.index(id)) == rank;
    }
    CHECK(owns_all);

    const detail::Connectivity tables(partition, lanes);
    auto face = tables.sent.begin();
    auto answer = tables.received.begin();
    for (const detail::HaloPeer& peer : tables.peers) {
      for (int i = 0; i < peer.faces; ++i, ++face, ++answer) {
        for (int d = 0; d < mesh.dimension(); ++d) {
          sent[{rank, peer.rank}].push_back(
              tables.lower_edges[face->element_slot * mesh.dimension() + d]);
          expected[{peer.rank, rank}].push_back(
              tables.lower_edges[answer->ghost_slot * mesh.dimension() + d]);
        }
        sent[{rank, peer.rank}].push_back(face->side);
        expected[{peer.rank, rank}].push_back(
            tables.ghost_sides[answer->ghost_slot / lanes - tables.batches] ^ 1);
      }
    }
  }
  CHECK(std::ssize(seen) == mesh.fluid_elements());
  CHECK(sent == expected);
}

TEST_CASE("a rank finds its share of a mesh that it could never hold") {
  const Mesh mesh(std::vector(3, Axis::uniform(0, 1, 4000)), {{{0, 0, 0}, {0.5, 0.5, 0.5}}});
  const Partition partition(mesh, 7'654'321, 8'000'000);
  CHECK(partition.elements().size() == 7000);
  CHECK(partition.owner(mesh.index(partition.elements().back())) == 7'654'321);
}

}  // namespace crkfr::test
