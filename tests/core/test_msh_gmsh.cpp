// The MSH reader on what Gmsh itself writes.

#include "msh_files.hpp"

#include <cstdlib>

namespace crkfr::test {
namespace {

using Boundaries = std::vector<std::string>;

/// Runs a script, which saves its meshes in the folder.
void run_gmsh(const MeshFolder& folder, const std::string& script) {
  const std::string command =
      "'" CRKFR_GMSH "' -v 1 '" + folder.write(script, "script.geo").string() + "' -parse_and_exit";
  REQUIRE(std::system(command.c_str()) == 0);
}

std::filesystem::path meshed(const MeshFolder& folder, const std::string& geometry, int dim) {
  run_gmsh(folder, geometry + "Mesh " + std::to_string(dim) + "; Save \"made.msh\";\n");
  return folder.file("made.msh");
}

std::vector<std::filesystem::path> in_all_formats(const MeshFolder& folder, std::string script) {
  std::vector<std::filesystem::path> files;
  for (const std::string version : {"4.1", "2.2"}) {
    for (const std::string binary : {"0", "1"}) {
      files.push_back(folder.file(std::to_string(files.size()) + ".msh"));
      script.append("Mesh.MshFileVersion = ")
          .append(version)
          .append("; Mesh.Binary = ")
          .append(binary);
      script.append("; Save \"").append(files.back().string()).append("\";\n");
    }
  }
  run_gmsh(folder, script);
  return files;
}

// Curves 1 to 4 are the bottom, right, top and left of the unit square.
const char* const square = R"(
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Mesh.RecombineAll = 1; Mesh.CharacteristicLengthMax = 0.3;
)";

/// The same with a hole of radius 1/4, whose rim is curves 5 to 8, in unstructured quadrilaterals.
std::string plate() {
  return std::string(square) + R"(
Point(5) = {0.5, 0.5, 0}; Point(6) = {0.75, 0.5, 0}; Point(7) = {0.5, 0.75, 0};
Point(8) = {0.25, 0.5, 0}; Point(9) = {0.5, 0.25, 0};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 8}; Circle(7) = {8, 5, 9}; Circle(8) = {9, 5, 6};
Curve Loop(2) = {5:8}; Plane Surface(1) = {1, 2};
Transfinite Curve{1:4} = 7; Transfinite Curve{5:8} = 5;
)";
}

constexpr double plate_area = 1 - std::numbers::pi / 16;

}  // namespace

TEST_CASE("the nodes of Gmsh's straight elements come evenly spaced", "[gmsh]") {
  const MeshFolder folder;
  const int dim = GENERATE(2, 3);
  std::string script = std::string(square) +
                       "Plane Surface(1) = {1}; Transfinite Curve{:} = 2; Transfinite Surface{1};";
  if (dim == 3) script += "Extrude{0, 0, 1}{Surface{1}; Layers{1}; Recombine;}";
  run_gmsh(folder,
           script + "Mesh 3;\nFor q In {1:9}\nSetOrder q; Save Sprintf(\"%g.msh\", q);\nEndFor\n");
  for (int order = 1; order <= 9; ++order) {
    CAPTURE(dim, order);
    const MeshArrays arrays = read_gmsh(folder.file(std::to_string(order) + ".msh"));
    REQUIRE(std::ssize(arrays.elements) == power(order + 1, dim));
    const auto at = [&](int node) { return arrays.points[arrays.elements[node]]; };
    double error = 0;
    for (int node = 0; node < power(order + 1, dim); ++node) {
      for (int d = 0; d < dim; ++d) {
        double wanted = at(0)[d];
        for (int axis = 0; axis < dim; ++axis) {
          const double edge = at(order * power(order + 1, axis))[d] - at(0)[d];
          wanted += edge * digit(node, order + 1, axis) / order;
        }
        error = std::max(error, std::abs(at(node)[d] - wanted));
      }
    }
    CHECK(error < 1e-8);
  }
}

TEST_CASE("all formats give a curved, periodic plate its area and its boundaries", "[gmsh]") {
  const MeshFolder folder;
  // The surface is in two groups, and one group holds both sides of a periodic pair.
  for (const auto& file : in_all_formats(folder, plate() + R"(
Periodic Curve{2} = {4} Translate{1, 0, 0}; Periodic Curve{3} = {1} Translate{0, 1, 0};
Physical Curve("left", 1) = {4}; Physical Curve("right", 2) = {2}; Physical Curve("ends", 3) = {1, 3};
Physical Curve("The Hole", 4) = {5, -6}; Physical Curve(9) = {7, 8};
Physical Surface("fluid", 1) = {1}; Physical Surface(4) = {-1}; Physical Point(4) = {1};
Mesh.ElementOrder = 4; Mesh.SaveParametric = 1; Mesh 2;
)")) {
    CAPTURE(file);
    const MeshArrays arrays = read_gmsh(file);
    CHECK(arrays.periodic.at(0) == std::array<std::string, 2>{"left", "right"});
    const CurvedMesh mesh(arrays);
    CHECK(mesh.boundary_names() == Boundaries{"The Hole", "9"});
    CHECK(faces_on(mesh, "The Hole") == 8);
    CHECK(largest_gap(mesh) == 0);
    CHECK(std::abs(volume(mesh) - plate_area) < 1e-7);
  }
}

TEST_CASE("all formats give a curved slab its volume", "[gmsh]") {
  const MeshFolder folder;
  const int order = GENERATE(2, 3);
  for (const auto& file : in_all_formats(folder, plate() + R"(
made[] = Extrude{0, 0, -0.5}{Surface{1}; Layers{1}; Recombine;};
Physical Surface("front") = {1}; Physical Surface("back") = {made[0]};
Physical Surface("rim") = {made[{2:9}]}; Physical Volume(1) = {made[1]};
Mesh 3; SetOrder )" + std::to_string(order) + ";\n")) {
    CAPTURE(file, order);
    MeshArrays arrays = read_gmsh(file);
    arrays.periodic.push_back({"front", "back"});
    const CurvedMesh mesh(arrays);
    CHECK(faces_on(mesh, "rim") == 40);
    CHECK(largest_gap(mesh) == 0);
    CHECK(std::abs(volume(mesh) - plate_area / 2) < 1e-5);
  }
}

TEST_CASE("periodic sides need no group, and a mesh may be partitioned", "[gmsh]") {
  const MeshFolder folder;
  run_gmsh(folder, plate() + R"(
Periodic Curve{2} = {4} Translate{1, 0, 0};
Physical Curve("walls", 1) = {1, 3, 5:8}; Physical Surface(1) = {1};
Mesh 2; Save "whole.msh"; PartitionMesh 3; Save "parts.msh"; Mesh.Binary = 1; Save "binary.msh";
)");
  for (const char* name : {"whole.msh", "parts.msh", "binary.msh"}) {
    const CurvedMesh mesh(read_gmsh(folder.file(name)));
    CHECK(mesh.boundary_names() == Boundaries{"walls"});
    CHECK(faces_on(mesh, "walls") == 28);
    CHECK(volume(mesh) == Approx(1 - std::sin(std::numbers::pi / 8) / 2));
  }
}

TEST_CASE("the periodic sides of a transfinite cube are joined, with or without groups", "[gmsh]") {
  const MeshFolder folder;
  const std::string groups =
      GENERATE("", "Physical Surface(1) = {1, 3, 5}; Physical Surface(2) = {2, 4, 6};");
  const CurvedMesh mesh(read_gmsh(meshed(folder, R"(
SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
Transfinite Curve{:} = 4; Transfinite Surface{:}; Transfinite Volume{:}; Recombine Surface{:};
Periodic Surface{2} = {1} Translate{1, 0, 0}; Periodic Surface{4} = {3} Translate{0, 1, 0};
Periodic Surface{6} = {5} Translate{0, 0, 1}; Physical Volume(1) = {1}; Mesh.ElementOrder = 3;
)" + groups,
                                         3)));
  CHECK(mesh.elements() == 27);
  CHECK(mesh.boundary_names().empty());
  CHECK(largest_gap(mesh) == 0);
}

TEST_CASE("the remedy that a refusal names mends the mesh", "[gmsh]") {
  const MeshFolder folder;
  const std::string curves = "Physical Curve(\"all\") = Curve{:};";
  const std::string surfaces = "Physical Surface(\"fluid\") = Surface{:};";
  const auto mends = [&](const std::string& geometry, const std::string& cause,
                         const std::string& advice, const std::string& remedy) {
    CHECK_THROWS_WITH(CurvedMesh(read_gmsh(meshed(folder, geometry, 2))),
                      Contains(cause) && Contains(advice));
    CHECK_NOTHROW(CurvedMesh(read_gmsh(meshed(folder, geometry + remedy, 2))));
  };
  const std::string named = plate() + curves + surfaces;
  mends(named + "Mesh.RecombineAll = 0;", "triangle", "RecombineAll = 1", "Mesh.RecombineAll = 1;");
  mends(named + "Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1;", "incomplete",
        "SecondOrderIncomplete = 0", "Mesh.SecondOrderIncomplete = 0;");
  mends(plate() + curves, "no quadrilaterals", surfaces, surfaces);
  mends(plate() + surfaces, "no named boundary", "Physical Curve", curves);
  mends(R"(
SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Transfinite Curve{1} = 7;
Mesh.RecombineAll = 1; Mesh.ElementOrder = 4;
)" + curves +
            surfaces,
        "tangled", "Mesh.RecombineAll = 0 and Mesh.SubdivisionAlgorithm = 1",
        "Mesh.RecombineAll = 0; Mesh.SubdivisionAlgorithm = 1;");
  // A layer of elements that are thinner than the bulge of the wall.
  mends(R"(
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {5, 4}; Circle(4) = {2, 1, 5};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1}; Mesh.RecombineAll = 1; Mesh.ElementOrder = 2;
Transfinite Curve{1, 3} = 12 Using Progression 1.6; Transfinite Curve{2, 4} = 4; Transfinite Surface{1};
)" + curves +
            surfaces,
        "tangled", "Mesh.HighOrderOptimize = 2", "Mesh.HighOrderOptimize = 2;");
}

TEST_CASE("rotational periodicity in a file is refused", "[gmsh]") {
  const MeshFolder folder;
  const auto file = meshed(folder, plate() + R"(
Periodic Curve{4} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi/2};
Physical Curve("a") = {1}; Physical Curve("b") = {4}; Physical Curve("rest") = {2, 3, 5:8};
Physical Surface(1) = {1};
)",
                           2);
  CHECK_THROWS_WITH(CurvedMesh(read_gmsh(file)),
                    Contains("\"a\" and \"b\"") && Contains("rotational periodicity"));
}

TEST_CASE("a damaged file of Gmsh is refused, or gives a sound mesh", "[gmsh]") {
  const MeshFolder folder;
  for (const auto& file : in_all_formats(folder, std::string(square) + R"(
Plane Surface(1) = {1}; Transfinite Curve{:} = 3; Transfinite Surface{1};
Periodic Curve{2} = {4} Translate{1, 0, 0};
Physical Curve(1) = Curve{:}; Physical Surface(1) = {1};
Mesh 2; SetOrder 2;
)")) {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    folder.mutate(bytes.str(), 500);
  }
}

}  // namespace crkfr::test
