#include "meshes.hpp"

#include <limits>

namespace crkfr::test {
namespace {

using Names = std::vector<std::string>;

bool is_regular(const CurvedMesh& mesh) {
  for (std::int64_t element = 0; element < mesh.elements(); ++element) {
    for (int side = 0; side < 2 * mesh.dimension(); ++side) {
      const Link link = mesh.across(element, side);
      if (link.element >= 0 && (link.side != (side ^ 1) || link.twist != 0)) return false;
    }
  }
  return true;
}

Point polar(const Point& x) {
  return {x[0] * std::cos(x[1]), x[0] * std::sin(x[1]), x[2]};
}

Mesh sector(double inner, double angle, bool periodic) {
  return Mesh({Axis::uniform(inner, 2, 2), Axis::uniform(0, angle, 8).periodic(periodic)});
}

/// Two unit squares side by side. Points 0 to 2 are below, and 3 to 5 above.
MeshArrays domino() {
  return {.points = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {0, 1, 0}, {1, 1, 0}, {2, 1, 0}},
          .elements = {0, 1, 3, 4, 1, 2, 4, 5},
          .boundaries = {{"left", {0, 3}}, {"right", {2, 5}}, {"walls", {0, 1, 1, 2, 3, 4, 4, 5}}}};
}

}  // namespace

TEST_CASE("scrambled elements become one regular mesh with the same shape") {
  const int dim = GENERATE(1, 2, 3);
  const int order = GENERATE(1, 2, 3, 4);
  CAPTURE(dim, order);
  const CurvedMesh mesh(scrambled(dim, order, 3, wavy));
  CHECK(mesh.elements() == power(3, dim));
  CHECK(is_regular(mesh));
  CHECK(largest_gap(mesh) == 0);
  CHECK(std::abs(volume(mesh) - 1) < 1e-13);
  for (int side = 0; side < 2 * dim; ++side) {
    CHECK(faces_on(mesh, std::to_string(side)) == power(3, dim - 1));
  }
}

TEST_CASE("evenly spaced points are moved to the Lobatto nodes of the same polynomial") {
  const auto cubic = [](const Point& x) { return Point{x[0], x[1] + 0.2 * std::pow(x[0], 3), 0}; };
  const CurvedMesh mesh(scrambled(2, 3, 1, cubic));
  const std::vector<double> nodes = quadrature(Points::lobatto, 4).nodes;
  for (int node = 0; node < 16; ++node) {
    const Point wanted = cubic({nodes[node % 4], nodes[node / 4], 0});
    CHECK(std::ranges::any_of(mesh.points(0), [&](const Point& x) {
      return std::hypot(x[0] - wanted[0], x[1] - wanted[1]) < 1e-15;
    }));
  }
}

TEST_CASE("consecutive elements of a cube are neighbours") {
  const int dim = GENERATE(2, 3);
  const CurvedMesh mesh(scrambled(dim, 1, 8, unmoved));
  int steps = 0;
  for (std::int64_t element = 0; element < mesh.elements(); ++element) {
    for (int side = 0; side < 2 * dim; ++side) {
      steps += mesh.across(element, side).element == element + 1 ? 1 : 0;
    }
  }
  CHECK(steps == mesh.elements() - 1);
}

TEST_CASE("periodic faces agree exactly, however few the elements and noisy the points") {
  const int dim = GENERATE(1, 2, 3);
  const int count = GENERATE(1, 2, 3);
  CAPTURE(dim, count);
  std::mt19937 random(count);
  std::uniform_real_distribution noise(-1e-11, 1e-11);
  const auto sheared = [&](const Point& s) {
    const Point x = wavy(s);
    return Point{x[0] + 0.3 * x[1] + 7.1 + noise(random), x[1] + noise(random),
                 x[2] - 0.1 * x[0] + noise(random)};
  };
  const CurvedMesh mesh(all_periodic(scrambled(dim, 3, count, sheared)));
  CHECK(mesh.boundary_names().empty());
  CHECK(is_regular(mesh));
  CHECK(largest_gap(mesh) == 0);
  CHECK(CurvedMesh(mesh.tables()).tables() == mesh.tables());
}

TEST_CASE("two periodic pairs with nearly the same translation share it") {
  MeshArrays arrays = domino();
  arrays.boundaries.pop_back();
  arrays.boundaries.insert(arrays.boundaries.end(),
                           {{"a", {0, 1}}, {"b", {1, 2}}, {"A", {3, 4}}, {"B", {4, 5}}});
  arrays.periodic = {{"a", "A"}, {"B", "b"}, {"left", "right"}};
  arrays.points[3][0] = 1e-7;
  arrays.points[5][1] = 1 - 2e-7;
  CHECK(largest_gap(CurvedMesh(arrays)) == 0);
}

TEST_CASE("joined boundaries and inner ones are left out") {
  MeshArrays arrays = domino();
  arrays.boundaries.push_back({"middle", {4, 1}});
  arrays.periodic = {{"left", "right"}, {"right", "left"}};
  const CurvedMesh mesh(arrays);
  CHECK(mesh.boundary_names() == Names{"walls"});
  CHECK(faces_on(mesh, "walls") == 4);
}

TEST_CASE("impossible arrays are refused with the cause and the place") {
  MeshArrays arrays = domino();
  const auto refused = [&](const std::string& text) {
    CHECK_THROWS_WITH(CurvedMesh(arrays), Contains(text));
    arrays = domino();
  };
  arrays.order = 0;
  refused("order of a curved mesh must be from 1");
  arrays.elements.pop_back();
  refused("need 4 points each");
  arrays.elements[7] = 6;
  refused("number 1 of the elements has point 6");
  arrays.points[5][1] = std::numeric_limits<double>::quiet_NaN();
  refused("element 1 has a point that is not finite");
  arrays.points[5][2] = 0.5;
  refused("its z runs from 0 to 0.5");
  arrays.elements[7] = 4;
  refused("element 1 is collapsed");
  arrays.points[5] = {1.2, 0.2, 0};
  arrays.tags = {70, 71};
  refused("element 71 is tangled or flat: its Jacobian is not positive at (1.2, 0.2)");
  arrays.points[2][0] = arrays.points[5][0] = 0.5;
  refused("tangled: element 1 lies on the inner side of the face at (1, 0.5) of element 0");
  arrays.elements.insert(arrays.elements.end(), {1, 2, 4, 5});
  refused("the face at (1, 0.5) of element 0 also belongs to elements 1 and 2");
  arrays.boundaries[1].faces.clear();
  refused("the face at (2, 0.5) of element 1 has no neighbour and is in no named boundary");
  arrays.points.push_back({1, 1, 0});
  arrays.elements[6] = arrays.boundaries[2].faces[6] = 6;
  refused("not conforming: the face at (1, 0.5) of element 0 touches element 1");
  arrays.boundaries[0].faces = {0, 3, 2, 5};
  refused("is in both boundary \"right\" and \"left\"");
  arrays.boundaries[0].faces = {0, 3, 1, 4};
  refused("\"left\" lies partly inside the mesh");
  arrays.boundaries[0].faces = {0, 4};
  refused("not the face of any element");
  arrays.boundaries[0].name = "right";
  refused("two boundaries are named \"right\"");
  arrays.periodic = {{"left", "Right"}};
  refused("no boundary \"Right\" to make periodic; there are \"left\", \"right\"");
  arrays.periodic = {{"left", "left"}};
  refused("exactly one other");
  arrays.periodic = {{"left", "walls"}};
  refused("have 1 and 4 free faces");
  arrays.periodic = {{"left", "right"}};
  arrays.points[5][1] = 1.001;
  refused("not translates of each other: the face at (0, 0.5) of element 0");
}

TEST_CASE("rotational periodicity is refused by name") {
  const double angle = GENERATE(1.0, std::numbers::pi);
  MeshArrays arrays = scrambled(2, 2, 4, [&](const Point& x) {
    return polar({1 + x[0], angle * x[1], 0});
  });
  arrays.periodic = {{"2", "3"}};
  CHECK_THROWS_WITH(CurvedMesh(arrays), Contains("rotational periodicity"));
  CHECK_THROWS_WITH(CurvedMesh(sector(1, angle, true), polar, 2),
                    Contains("periodic y axis") && Contains("rotational periodicity"));
}

TEST_CASE("a tangle between the nodes is found, and a near one passes") {
  // J = (x - 0.4)^2 + least, which is least at no node and no first sample.
  const auto squeezed = [](double least) {
    return [=](const Point& x) {
      return Point{std::pow(x[0] - 0.4, 3) / 3 + least * x[0], x[1], x[2]};
    };
  };
  const int dim = GENERATE(1, 2, 3);
  CHECK_NOTHROW(CurvedMesh(scrambled(dim, 3, 1, squeezed(1e-4))));
  CHECK_THROWS_WITH(CurvedMesh(scrambled(dim, 3, 1, squeezed(-1e-4))), Contains("tangled"));
}

TEST_CASE("a mapped box keeps its periodic axes and its solids, with either hand") {
  const int dim = GENERATE(1, 2, 3);
  const double hand = GENERATE(1.0, -1.0);
  std::vector axes(dim, Axis::uniform(0, 1, 4));
  axes[0] = axes[0].periodic();
  const auto mapping = [&](Point x) {
    x[dim - 1] *= hand;
    return wavy(x);
  };
  const CurvedMesh mesh(Mesh(axes, {{{0.25, 0.25, 0.25}, {0.5, 0.5, 0.5}}}), mapping, 3);
  CHECK(mesh.elements() == power(4, dim) - 1);
  CHECK(is_regular(mesh));
  CHECK(largest_gap(mesh) == 0);
  CHECK(mesh.boundary_names().size() == 2U * dim - 1);
  CHECK(mesh.boundary_names().at(mesh.solid_boundary()) == "solid");
  CHECK(faces_on(mesh, "solid") == 2 * dim);
  CHECK(faces_on(mesh, "y_upper") == (dim == 1 ? 0 : power(4, dim - 1)));
  CHECK(CurvedMesh(mesh.tables()).tables() == mesh.tables());
}

TEST_CASE("a mirrored box keeps the names of its sides") {
  const Mesh box({Axis::uniform(0, 1, 1), Axis::uniform(0, 1, 1)});
  const CurvedMesh mesh(
      box,
      [](const Point& x) {
        return Point{-x[0], x[1], 0};
      },
      1);
  CHECK(mesh.points(0)[0][0] == -1);
  CHECK(mesh.boundary_names()[mesh.across(0, 0).boundary] == "x_upper");
}

TEST_CASE("a ring closes") {
  const CurvedMesh ring(sector(1, 2 * std::numbers::pi, true), polar, 6);
  CHECK(ring.boundary_names() == Names{"x_lower", "x_upper"});
  CHECK(largest_gap(ring) == 0);
  CHECK(volume(ring) == Approx(3 * std::numbers::pi).epsilon(1e-10));
  CHECK(ring.bounds().lower[0] == -2);
}

TEST_CASE("impossible mappings are refused with the place") {
  CHECK_THROWS_WITH(CurvedMesh(sector(0, 1, false), polar, 3),
                    Contains("folds or collapses") && Contains("not positive at (0, 0)"));
  CHECK_THROWS_WITH(CurvedMesh(sector(-1, 1, false), polar, 3), Contains("folds or collapses"));
  const auto root = [](const Point& x) { return Point{std::sqrt(x[0]), x[1], 0}; };
  CHECK_THROWS_WITH(CurvedMesh(sector(-1, 1, false), root, 3),
                    Contains("not finite") && Contains("at (-1, 0)"));
  const Axis long_axis = Axis::uniform(0, 1, 1000000);
  CHECK_THROWS_WITH(CurvedMesh(Mesh({long_axis, long_axis}), unmoved, 1), Contains("2^31"));
}

TEST_CASE("damaged tables are refused") {
  const MeshTables sound = CurvedMesh(scrambled(3, 2, 2, wavy)).tables();
  for (std::size_t i = 0; i < 12; ++i) {
    for (int Link::*member : {&Link::side, &Link::twist, &Link::boundary}) {
      MeshTables tables = sound;
      tables.links[i].*member += member == &Link::boundary ? 6 : 1;
      CHECK_THROWS_AS(CurvedMesh(tables), std::invalid_argument);
    }
    MeshTables tables = sound;
    ++tables.links[i].element;
    CHECK_THROWS_AS(CurvedMesh(tables), std::invalid_argument);
  }
  MeshTables tables = sound;
  for (int node = 0; node < 27; node += 2) tables.points[node][0] += 1e-3;
  CHECK_THROWS_WITH(CurvedMesh(tables), Contains("does not fit"));
  tables.points.pop_back();
  CHECK_THROWS_WITH(CurvedMesh(tables), Contains("215 points and 48 links"));
}

TEST_CASE("the quality of a mesh is that of its worst points") {
  MeshArrays arrays = domino();
  arrays.points[5] = {3, 1, 0};
  arrays.points[3] = {0, 0.25, 0};
  arrays.points[0] = {0, -0.25, 0};
  const MeshQuality worst = quality(CurvedMesh(arrays));
  CHECK(worst.scaled_jacobian.value == Approx(std::sqrt(0.5)));
  CHECK(worst.scaled_jacobian.place[0] >= 2);
  // The side of length 1/2, seen across the edge from (0, 0.25) to (1, 1).
  CHECK(worst.width.value == Approx(0.5 / 1.25));
  CHECK(worst.width.place == Point{0, 0.25, 0});
}

}  // namespace crkfr::test
