#include "input/case.hpp"
#include "input/curved/survey.hpp"

#include "catch.hpp"

#include <unistd.h>

#include <cmath>
#include <fstream>

namespace crkfr::app::detail {
namespace {

namespace fs = std::filesystem;

/// A scalar that moves at the speed 2 along x. Its kernels are never called for.
EquationEntry drift(bool takes_curved_meshes = true) {
  EquationEntry entry{.name = "drift", .dimension = 2};
  entry.describe = [](const ParameterValues&) {
    return EquationInfo{
        .conserved = {"u"},
        .primitive = {"u"},
        .has_walls = true,
        .to_conserved = [](std::span<const double> w) { return std::vector{w[0]}; },
        .wave_speed = [](int axis, std::span<const double>) { return axis == 0 ? 2.0 : 0.0; }};
  };
  if (takes_curved_meshes) entry.create_curved = [](const auto&...) { return nullptr; };
  return entry;
}

const std::string ring_case = R"toml(equation.name = "drift"
time.end = 1
define.r = "hypot(x, y)"
initial.u = "sqrt(r - 0.999)"
boundary = { x_lower = { u = "sqrt(1.001 - r)" }, x_upper = "wall" }
[mesh]
lower = [1, 0]
upper = [2, "2*pi"]
elements = [2, 12]
mapping = ["x*cos(y)", "x*sin(y)"]
)toml";

const std::string file_case = R"toml(equation.name = "drift"
time.end = 1
initial.u = 1
mesh.file = "two.msh"
[boundary]
left_side = { u = "sqrt(1e-9 - x)" }
RIGHT = "outflow"
walls = "wall"
)toml";

/// Rectangles of the widths 2 and 1, and the height 1.
const std::string two_elements = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "Left Side"
1 2 "right"
1 3 "walls"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 2 0 0
3 3 0 0
4 0 1 0
5 2 1 0
6 3 1 0
$EndNodes
$Elements
8
1 1 2 1 1 1 4
2 1 2 2 2 3 6
3 1 2 3 3 1 2
4 1 2 3 3 2 3
5 1 2 3 3 4 5
6 1 2 3 3 5 6
7 3 2 0 1 1 2 5 4
8 3 2 0 1 2 3 6 5
$EndElements
)";

/// A folder with the mesh, in which the cases pretend to lie.
struct CaseFolder {
  fs::path path = fs::temp_directory_path() / ("crkfr-curved-" + std::to_string(getpid()));

  CaseFolder() {
    fs::create_directories(path);
    std::ofstream(path / "two.msh") << two_elements;
  }
  CaseFolder(const CaseFolder&) = delete;
  CaseFolder& operator=(const CaseFolder&) = delete;
  ~CaseFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  [[nodiscard]] Case read(const std::string& text, const std::vector<std::string>& assignments = {},
                          const StoredMesh& stored = {}) const {
    return read_case(text, path / "a.toml", assignments, {drift()}, stored);
  }
};

BoundaryKind kind_of(const Case& checked, const std::string& name) {
  const Problem& problem = checked.request.problem;
  const std::vector<std::string>& names = problem.curved_mesh.value().boundary_names();
  double value = 0;
  return problem.named_boundaries.at(std::ranges::find(names, name) - names.begin())
      .evaluate({}, 0, {&value, 1});
}

}  // namespace

TEST_CASE_METHOD(CaseFolder, "a mapping bends the box, and formulas are tried only on its image") {
  const Case ring = read(ring_case, {"scheme.degree=4"});
  const Problem& problem = ring.request.problem;
  CHECK(problem.curved_mesh.value().order() == 4);
  CHECK(element_count(problem) == 24);
  CHECK(problem.mesh.fluid_elements() == 1);
  CHECK(std::abs(problem.mesh.axis(1).lower() + 2) < 1e-12);
  CHECK(problem.named_boundaries.size() == 2);
  CHECK(kind_of(ring, "x_lower") == BoundaryKind::dirichlet);
  CHECK(kind_of(ring, "x_upper") == BoundaryKind::wall);
  CHECK(read(ring.request.case_text).request.case_text == ring.request.case_text);

  const Case cut = read(ring_case, {"mesh.solids=[{lower = [1.5, 0], upper = [2, 'pi']}]"});
  const CurvedMesh& mesh = cut.request.problem.curved_mesh.value();
  CHECK(mesh.elements() == 18);
  CHECK(kind_of(cut, mesh.boundary_names().at(mesh.solid_boundary())) == BoundaryKind::wall);
}

TEST_CASE_METHOD(CaseFolder, "a mesh file gives the dimension, and its groups the boundaries") {
  const Case plain = read(file_case);
  CHECK(kind_of(plain, "Left Side") == BoundaryKind::dirichlet);
  CHECK(kind_of(plain, "right") == BoundaryKind::outflow);
  CHECK(kind_of(plain, "walls") == BoundaryKind::wall);
  CHECK(read(plain.request.case_text).request.case_text == plain.request.case_text);

  for (const char* pairs : {"[['left-side', 'Right']]", "['right', 'LEFT SIDE']"}) {
    const Case joined = read(file_case, {std::string("mesh.periodic=") + pairs,
                                         "boundary.left_side=default", "boundary.RIGHT=periodic"});
    CHECK(joined.request.problem.named_boundaries.size() == 1);
  }
}

TEST_CASE_METHOD(CaseFolder, "a snapshot's mesh stands in only for a file that is gone") {
  const std::optional<CurvedMesh> mesh = read(file_case).request.problem.curved_mesh;
  int uses = 0;
  const StoredMesh stored = [&] {
    ++uses;
    return std::optional(mesh);
  };
  CHECK(element_count(read(file_case, {}, stored).request.problem) == 2);
  CHECK(uses == 0);
  fs::remove(path / "two.msh");
  CHECK(kind_of(read(file_case, {}, stored), "walls") == BoundaryKind::wall);
  CHECK(uses == 1);
}

TEST_CASE_METHOD(CaseFolder, "the survey finds the narrow element and its step") {
  const MeshSurvey survey = survey_mesh(read(file_case, {"scheme.cfl=0.1", "scheme.cfl_safety=1"}));
  CHECK(std::abs(survey.slowest.centre[0] - 2.5) < 1e-12);
  CHECK(std::abs(survey.slowest.width - 1) < 1e-12);
  CHECK(std::abs(survey.slowest.step - 0.05) < 1e-12);
}

TEST_CASE_METHOD(CaseFolder, "a grid needs values only where a curved mesh has points") {
  const auto write_grid = [&](int missing) {
    std::ofstream grid(path / "ground.asc");
    grid << "ncols 9\nnrows 9\nxllcorner -2.25\nyllcorner -2.25\ncellsize 0.5\n";
    for (int cell = 0; cell < 81; ++cell) grid << (cell == missing ? "-9999 " : "1 ");
  };
  const std::string on_grid = "initial.u={file = '" + (path / "ground.asc").string() + "'}";
  write_grid(40);
  CHECK_NOTHROW(read(ring_case, {on_grid}));
  write_grid(43);
  CHECK_THROWS_WITH(read(ring_case, {on_grid}), Contains("missing value at x = 1.5, y = 0"));
}

TEST_CASE_METHOD(CaseFolder, "faults of a curved mesh are refused with their key") {
  const std::vector<std::tuple<std::string, std::string, std::string>> faults{
      {ring_case, "scheme.degree=0", "scheme.degree: must be at least 1 with mesh.mapping"},
      {ring_case, "mesh.mapping=['x']", "expected 2 values"},
      {ring_case, "mesh.mapping=['x', 'y + t']", "mesh.mapping[2]: a mapping cannot depend on t"},
      {ring_case, "mesh.mapping=['log(x - 1)', 'y']", "mesh.mapping[1]: not finite at x = 1"},
      {ring_case, "mesh.upper=[2, 1]", "periodic unless [boundary] names its sides"},
      {ring_case, "mesh.elements=10000000", "mesh.elements: mapping so many needs"},
      {ring_case, "mesh.periodic=[['a', 'b']]", "joins the groups of a mesh.file"},
      {ring_case, "initial.u=sqrt(x + 1.5)", "initial.u: not finite: NaN at x = -1."},
      {ring_case, "boundary.x_upper={u = 'sqrt(y + 1.9)'}", "x_upper.u: not finite"},
      {file_case, "scheme.degree=0", "must be at least 1 with mesh.file"},
      {file_case, "mesh.file=absent.msh", "absent.msh"},
      {file_case, "mesh.mapping=['x', 'y']", "mesh.mapping: this is for a box"},
      {file_case, "mesh.file=3", "expected a file name"},
      {file_case, "boundary.wals=wall", "did you mean 'walls'? (one of: Left Side, right, walls)"},
      {file_case, "boundary.walls=default", "nothing is given for 'walls'"},
      {file_case, "boundary.walls=periodic", "join it to its partner"},
      {file_case, "mesh.periodic=[['right']]", "expected pairs"},
      {file_case, "mesh.periodic=[['right', 'top']]", "unknown physical group 'top'"}};
  for (const auto& [text, assignment, cause] : faults) {
    INFO(assignment);
    CHECK_THROWS_WITH(read(text, {assignment}), Contains(cause));
  }
  CHECK_THROWS_WITH(read("mesh.elements = 4\n" + file_case), Contains("not both"));
  CHECK_THROWS_WITH(read_case(ring_case, "a.toml", {}, {drift(false)}),
                    Contains("a.toml:10: mesh.mapping: this command has drift for boxes only"));
}

}  // namespace crkfr::app::detail
