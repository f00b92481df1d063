// The MSH reader on files that are written here. test_msh_gmsh.cpp has those of Gmsh itself.

#include "msh_files.hpp"

#include <bit>

namespace crkfr::test {
namespace {

// Two unit squares at z = 5, the second left-handed. The numbering has gaps, tag 1 is a group in
// two dimensions, and group 7 has no name.
constexpr const char* version_2 = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$Comments
$Nodes are below
$EndComments
$PhysicalNames
3
1 1 "Far Field"
2 1 "fluid"
1 2 "left"
$EndPhysicalNames
$Nodes
6
10 0 0 5
20 1 0 5
30 2 0 5
9000000000 0 1 5
50 1 1 5
4 +2 1e0 5
$EndNodes
$Elements
9
1 15 2 3 1 10
2 1 2 1 1 10 20
3 1 2 1 1 20 30
4 1 2 1 3 9000000000 50
5 1 2 1 3 50 4
6 1 2 2 4 10 9000000000
7 1 2 7 2 30 4
80 3 2 1 1 10 20 50 9000000000
90 3 2 1 1 20 50 4 30
$EndElements
)";

// The same, with no group for the surface.
constexpr const char* version_4 = R"($MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "Far Field"
1 2 "left"
$EndPhysicalNames
$Entities
0 3 1 0
1 0 0 5 2 1 5 1 -1 0
2 2 0 5 2 1 5 1 7 0
4 0 0 5 0 1 5 1 2 0
1 0 0 5 2 1 5 0 0
$EndEntities
$Nodes
2 6 4 60
1 1 1 2
10 20
0 0 5 0.0
1 0 5 0.5
2 1 0 4
30 60 50 4
2 0 5
0 1 5
1 1 5
2 1 5
$EndNodes
$Elements
4 8 2 90
1 1 1 4
2 10 20
3 20 30
4 60 50
5 50 4
1 4 1 1
6 10 60
1 2 1 1
7 30 4
2 1 3 2
80 10 20 50 60
90 20 50 4 30
$EndElements
)";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  REQUIRE_THAT(text, Contains(from));
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

template <class... Number>
std::string in_other_byte_order(Number... numbers) {
  const auto reversed = [](auto number) {
    const auto bytes = std::bit_cast<std::array<char, sizeof number>>(number);
    return std::string(bytes.rbegin(), bytes.rend());
  };
  return (reversed(numbers) + ...);
}

}  // namespace

TEST_CASE("untidy MSH files give the same mesh") {
  const MeshFolder folder;
  const CurvedMesh mesh = folder.mesh_of(version_2);
  CHECK(mesh.boundary_names() == std::vector<std::string>{"Far Field", "left", "7"});
  CHECK(faces_on(mesh, "Far Field") == 4);
  CHECK(volume(mesh) == Approx(2));
  CHECK(mesh.bounds().upper == Point{2, 1, 0});
  for (const std::string text : {version_2, version_4}) {
    CHECK(folder.mesh_of(text).tables() == mesh.tables());
    CHECK(folder.mesh_of("\xef\xbb\xbf" + replaced(text, "\n", " \r\n")).tables() == mesh.tables());
    CHECK(folder.mesh_of(text.substr(0, text.size() - 1)).tables() == mesh.tables());
  }
}

TEST_CASE("an MSH file may have the other byte order") {
  const auto bytes = [](auto... numbers) { return in_other_byte_order(numbers...); };
  const CurvedMesh mesh =
      MeshFolder().mesh_of("$MeshFormat\n2.2 1 8\n" + bytes(1) + "\n$EndMeshFormat\n$Nodes\n4\n" +
                           bytes(1, 0., 0., 0., 2, 3., 0., 0., 3, 3., 2., 0., 4, 0., 2., 0.) +
                           "\n$EndNodes\n$Elements\n5\n" + bytes(1, 4, 1) +
                           bytes(1, 9, 1, 2, 2, 9, 2, 3, 3, 9, 3, 4, 4, 9, 4, 1) + bytes(3, 1, 0) +
                           bytes(5, 1, 2, 3, 4) + "\n$EndElements\n");
  CHECK(volume(mesh) == Approx(6));
  CHECK(faces_on(mesh, "9") == 4);
}

TEST_CASE("a faulty MSH file is refused with the place, the cause and the remedy") {
  const MeshFolder folder;
  const auto refused = [&](const std::string& from, const std::string& to, const std::string& cause,
                           const std::string& remedy) {
    CHECK_THROWS_WITH(folder.mesh_of(replaced(version_2, from, to)),
                      Contains("mesh.msh" + cause) && Contains(remedy));
  };
  refused("2.2 0", "4 0", ":2: this is version 4 ", "Mesh.MshFileVersion = 4.1");
  refused("\n6\n", "\n99999999999999\n", ":14: $Nodes announces 99999999999999 nodes", "damaged");
  refused("\n9\n", "\n8\n", ":32: expected $EndElements", "damaged");
  refused("20 1 0", "20 1,5 0", ":16: expected a coordinate, but found \"1,5\"", "damaged");
  refused("20 1 0", "20 nan 0", ":16: node 20 is not finite", "damaged");
  refused("20 1 0", "10 1 0", ":20: $Nodes has node 10 twice", "damaged");
  refused("50 4 30", "50 4 31", ":32: element 90 has node 31, which $Nodes lacks", "damaged");
  refused("90 3", "90 2", ":32: element 90 at (1, 0, 5) is a triangle", "Mesh.RecombineAll = 1");
  refused("90 3", "90 4", ":32: element 90 at (1, 0, 5) is a tetrahedron", "Algorithm = 2");
  refused("90 3", "90 16", ":32: element 90 at (1, 0, 5) is incomplete", "Incomplete = 0");
  refused("90 3 2 1 1", "90 10 2 1 1 4 4 4 4 4", ": element 90 has order 2", "Mesh.ElementOrder");
  refused("+2 1e0", "1.2 0.2", ": element 90 is tangled", "smaller");
  refused("1e0 5", "1 6", ": the mesh is 2-D, but its z runs from 5 to 6", "Physical Volume");
  refused("7 1 2 7", "7 1 2 0", ": the face at (2, 0.5) of element 90 has no", "Physical Curve");
  refused("\n$Nodes\n", "\n$Elements\n", ":13: $Nodes must come before", "damaged");

  CHECK_THROWS_WITH(read_gmsh(folder.file("none.msh")), Contains("none.msh: cannot read it"));
  CHECK_THROWS_WITH(read_gmsh(folder.file("")), Contains("cannot read it"));
  CHECK_THROWS_WITH(folder.mesh_of(""), Contains("is empty"));
  CHECK_THROWS_WITH(folder.mesh_of("\x1f\x8b\x08"), Contains("compressed"));
  CHECK_THROWS_WITH(folder.mesh_of("Point(1) = {0, 0, 0};"), Contains("not a mesh of Gmsh"));
}

TEST_CASE("an MSH file that is cut short anywhere is refused") {
  const MeshFolder folder;
  const std::string text = GENERATE(version_2, version_4);
  for (std::size_t length = 11; length + 1 < text.size(); ++length) {
    CAPTURE(length);
    REQUIRE_THROWS_WITH(folder.mesh_of(text.substr(0, length)), Contains("cut short"));
  }
}

TEST_CASE("a damaged MSH file is refused, or gives a sound mesh") {
  MeshFolder().mutate(GENERATE(version_2, version_4), 1000);
}

}  // namespace crkfr::test
