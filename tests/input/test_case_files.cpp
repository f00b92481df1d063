#include "input/case.hpp"
#include "input/names.hpp"
#include "input/text.hpp"

#include "catch.hpp"

#include <cmath>
#include <random>

namespace crkfr::app::detail {
namespace {

/// A gas with walls and a potential, and a scalar without walls. Neither can be run.
std::vector<EquationEntry> equations() {
  EquationEntry gas{.name = "gas", .dimension = 2};
  gas.parameters = {
      {"gamma", "", {1.4}, Range::above(1)}, {"masses", "", {1, 4}}, {"cooling", "", {0}, {0, 1}}};
  gas.field_parameters = {{"W", "", {0, 0}, true}};
  gas.describe = [](const ParameterValues&) {
    return EquationInfo{.conserved = {"rho", "m1", "E"},
                        .primitive = {"rho", "v1", "p"},
                        .zero_by_default = {"v1"},
                        .constraints = {"rho", "p"},
                        .has_walls = true};
  };
  EquationEntry scalar{.name = "scalar", .dimension = 1};
  scalar.parameters = {{"speed", "", {1}}};
  scalar.field_parameters = {{"drift", "", {5}}};
  scalar.describe = [](const ParameterValues&) {
    return EquationInfo{.conserved = {"u"}, .primitive = {"u"}, .is_stiff = true};
  };
  return {gas, scalar};
}

const std::string gas_case = R"(# A comment.
[equation]
name = "gas"
gamma = "5/3"

[mesh]
lower = [0, 0]
upper = [2, "width"]
elements = [8, 4]

[time]
end = 0.5

[define]
r = "x^2 + width"
width = 1

[initial]
rho = "r"
p = "gamma*masses_2"

[output]
times = [0.1, 0.4]
)";

const std::string scalar_case = R"toml(
equation.name = "scalar"
mesh = { lower = 0, upper = 1, elements = 4 }
time.end = 1
exact.u = "x - speed_1*t"
)toml";

Case read(const std::string& text, const Names& assignments = {}) {
  return read_case(text, "cases/a.toml", assignments, equations());
}

RunRequest gas(const Names& assignments = {}) {
  return read(gas_case, assignments).request;
}

std::string edited(const std::string& from, const std::string& to, std::string text = gas_case) {
  REQUIRE_THAT(text, Contains(from));
  replace_all(text, from, to);
  return text;
}

std::vector<double> values(const FieldFunction& field, int count, const Point& x, double time) {
  std::vector<double> result(count);
  field.evaluate(x, time, result);
  return result;
}

std::string widened(const std::string& ascii, int width, bool big_endian) {
  std::string bytes(ascii.size() * width, '\0');
  for (std::size_t i = 0; i < ascii.size(); ++i) {
    bytes[i * width + (big_endian ? width - 1 : 0)] = ascii[i];
  }
  return bytes;
}

const Names everything{
    "equation.W=x*y*t",
    "equation.cooling=true",
    "mesh.stretching=[1, 3]",
    "mesh.solids=[{lower = [0, 0], upper = [0.5, 1]}]",
    "scheme.degree=2",
    "scheme.points=lobatto",
    "scheme.tableau={a = [[], [1]], b = ['1/2', 0.5], order = 2}",
    "scheme.face_flux=extrapolate",
    "scheme.cfl=0.05",
    "scheme.cfl_safety=0.5",
    "scheme.max_rejections=3",
    "scheme.team_size=2",
    "limiter.kind=subcell",
    "limiter.alpha_max=0.25",
    "limiter.reconstruction=muscl_hancock",
    "limiter.indicator=['E', 'default', 'conserved']",
    "limiter.smooth_neighbours=false",
    "time.max_steps=7",
    "time.max_dt=1e-3",
    "exact.rho=1 + t",
    "exact.p=2",
    "forcing.E=x",
    "boundary.x_lower=exact",
    "boundary.x_upper=[{kind='wall', where='y < t'}, {rho=3, p='y', where='y > 0.5'}, 'outflow']",
    "output.interval=0.25",
    "output.history_interval=5",
    "output.checkpoint_interval=60",
    "output.checkpoint_count=4"};

}  // namespace

TEST_CASE("a short case gets the defaults") {
  const RunRequest request = gas();
  CHECK(request.parameters ==
        ParameterValues{{"gamma", {5.0 / 3}}, {"masses", {1, 4}}, {"cooling", {0}}});
  CHECK(request.problem.mesh.axis(1).upper() == 1);
  CHECK(request.problem.mesh.axis(0).is_periodic());
  CHECK(request.problem.settings.limiter.kind == LimiterKind::blend);
  CHECK(values(request.initial, 3, {2, 0, 0}, 0) == std::vector<double>{5, 0, 5.0 / 3 * 4});
  CHECK_FALSE(request.exact.evaluate);
  CHECK_FALSE(request.problem.forcing.evaluate);
  CHECK_THAT(request.case_text, Contains("tableau = \"rk44\"") && Contains("cfl = 0.1"));
}

TEST_CASE("every key reaches the request, also by way of the resolved case") {
  const std::string resolved_text = gas(everything).case_text;
  const RunRequest request = GENERATE(true, false) ? gas(everything) : read(resolved_text).request;
  CHECK(request.case_text == resolved_text);

  const Problem& problem = request.problem;
  CHECK(request.parameters.at("cooling") == std::vector<double>{1});
  CHECK(request.parameters.at("W").empty());
  CHECK(problem.mesh.axis(1).width(3) == Approx(3 * problem.mesh.axis(1).width(0)));
  CHECK(problem.mesh.fluid_elements() == 24);
  CHECK_FALSE(problem.mesh.axis(0).is_periodic());
  CHECK(problem.mesh.axis(1).is_periodic());

  const Settings& settings = problem.settings;
  CHECK(settings.degree == 2);
  CHECK(settings.points == Points::lobatto);
  CHECK((settings.tableau && settings.tableau->explicit_part().b == std::vector{0.5, 0.5}));
  CHECK(settings.face_flux == FaceFlux::extrapolate);
  CHECK(settings.cfl == 0.05);
  CHECK(settings.cfl_safety == 0.5);
  CHECK(settings.max_rejections == 3);
  CHECK(settings.team_size == 2);
  CHECK(settings.max_dt == 1e-3);
  CHECK(settings.limiter.kind == LimiterKind::subcell);
  CHECK(settings.limiter.alpha_max == 0.25);
  CHECK(settings.limiter.reconstruction == Reconstruction::muscl_hancock);
  CHECK(settings.limiter.indicator_variables == std::vector{2, equation_indicator, 0, 1});
  CHECK_FALSE(settings.limiter.smooth_neighbours);
  CHECK(request.max_steps == 7);

  CHECK(values(problem.forcing, 3, {7, 0, 0}, 0) == std::vector<double>{0, 0, 7});
  CHECK_FALSE(problem.forcing.depends_on_time);
  std::vector<double> state(3);
  CHECK(problem.boundaries[0].evaluate({}, 2, state) == BoundaryKind::dirichlet);
  CHECK(state == std::vector<double>{3, 0, 2});
  const BoundaryFunction& changing = problem.boundaries[1];
  CHECK(changing.depends_on_time);
  CHECK(changing.evaluate({2, 0.2, 0}, 0, state) == BoundaryKind::outflow);
  CHECK(changing.evaluate({2, 0.75, 0}, 1, state) == BoundaryKind::wall);
  CHECK(changing.evaluate({2, 0.75, 0}, 0, state) == BoundaryKind::dirichlet);
  CHECK(state == std::vector<double>{3, 0, 0.75});

  const OutputRequest output = request.output.value_or(OutputRequest{});
  CHECK(output.interval == 0.25);
  CHECK(output.times.empty());
  CHECK(output.history_interval == 5);
  CHECK(output.checkpoint_interval == 60);
  CHECK(output.checkpoint_count == 4);
}

TEST_CASE("the exact solution at time zero serves as initial and as frozen boundary data") {
  const RunRequest request =
      read(scalar_case, {"boundary.x_lower=initial", "boundary.x_upper=extrapolate"}).request;
  CHECK(values(request.initial, 1, {0.5, 0, 0}, 9)[0] == 0.5);
  CHECK(values(request.exact, 1, {0.5, 0, 0}, 9)[0] == -8.5);
  CHECK(values(request.problem.coefficients, 1, {}, 0)[0] == 5);
  double u = 1;
  request.problem.boundaries[0].evaluate({}, 9, {&u, 1});
  CHECK(u == 0);
  CHECK_FALSE(request.problem.boundaries[0].depends_on_time);
}

TEST_CASE("a gradient is accurate on a mesh of any size") {
  const std::string scale = GENERATE("1e-9", "1", "1e12");
  const double length = std::stod(scale);
  const FieldFunction gradient = gas({"define.width=" + scale, "mesh.upper=['width', 'width']",
                                      "equation.W=t * sin(7*x/width) * exp(-3*y/width)"})
                                     .problem.coefficients;
  CHECK(gradient.depends_on_time);
  const std::vector<double> found = values(gradient, 2, {0.3 * length, 0.6 * length, 0}, 2);
  CHECK(found[0] * length == Approx(14 * std::cos(2.1) * std::exp(-1.8)).epsilon(1e-12));
  CHECK(found[1] * length == Approx(-6 * std::sin(2.1) * std::exp(-1.8)).epsilon(1e-12));
}

TEST_CASE("--set replaces, removes and reconciles") {
  const auto times = [](const Case& read_case) {
    return read_case.request.output.value_or(OutputRequest{}).times;
  };
  const Case shortened = read(gas_case, {"time.end=0.2"});
  CHECK(times(shortened) == std::vector{0.1});
  CHECK(shortened.warnings.empty());
  CHECK(read(edited("end = 0.5", "end = 0.2")).warnings.size() == 1);
  CHECK(times(read(gas_case, {"output.interval=1", "output.times=0.3"})) == std::vector{0.3});
  CHECK(times(read(gas_case, {"output=default"})).empty());
  CHECK(gas({"equation.gamma=default"}).parameters.at("gamma")[0] == 1.4);
  CHECK(gas({"Equation.GAMMA=2", " equation . gamma = 3 "}).parameters.at("gamma")[0] == 3);
  CHECK(gas({"mesh.elements=5"}).problem.mesh.fluid_elements() == 25);
  CHECK(gas({"initial.file=a b.h5"}).initial_file == std::filesystem::absolute("a b.h5"));
  CHECK(read(scalar_case + "initial.file = 'b.h5'").request.initial_file ==
        std::filesystem::absolute("cases/b.h5"));
  CHECK(read(gas_case, {"mesh.solids={lower = [0, 0], upper = [0.3, 1]}"}).warnings.size() == 1);
  CHECK(values(gas({"initial.p=mesh_dx + mesh_dy"}).initial, 3, {}, 0)[2] == 0.5);
}

TEST_CASE("tableaux may be named as papers print them") {
  for (const Names& pair : std::vector<Names>{{"SSP3(4,3,3)", "ssp433"},
                                              {"IMEX-SSP2(3, 3, 2)", "ssp332"},
                                              {"ARS(4,4,3)", "ars443"},
                                              {"IMEX(1,1,1)", "imex111"},
                                              {" RK44 ", "rk44"}}) {
    CHECK_THAT(gas({"scheme.cfl=0.1", "scheme.tableau=" + pair[0]}).case_text,
               Contains("tableau = \"" + pair[1] + "\""));
  }
}

TEST_CASE("a case reads the same however it was saved or typed") {
  const std::vector<std::string> variants{"\xEF\xBB\xBF" + gas_case,
                                          edited("\n", "\r\n"),
                                          edited("\n", "\r"),
                                          gas_case + "\x1A",
                                          "\xFF\xFE" + widened(edited("\n", "\r\n"), 2, false),
                                          "\xFE\xFF" + widened(gas_case, 2, true),
                                          widened(gas_case, 2, false),
                                          widened(gas_case, 4, false),
                                          widened(gas_case, 4, true),
                                          edited("A comment", "Alfv\xE9n's \"wave"),
                                          edited("end = 0.5", "End\u00A0=\t0.5 # \xB5s"),
                                          edited("[mesh]", "[ MESH ]"),
                                          edited("elements = [8, 4]", "' Elements ' = [8.0, 4e0,]"),
                                          edited("\"gas\"", "' Gas '"),
                                          edited("width = 1", "width = 1.0")};
  for (const std::string& variant : variants) {
    CAPTURE(&variant - variants.data());
    CHECK(read(variant).request.case_text == gas().case_text);
  }
}

TEST_CASE("a fault in the file is refused with its line and its cause") {
  const std::vector<Names> faults{
      {"[mesh]", "[mesch]", ":6: unknown section 'mesch'; did you mean 'mesh'?"},
      {"elements", "elemnts", ":9: mesh: unknown key 'elemnts'; did you mean 'elements'?"},
      {"name =", "nmae =", ":3: equation: unknown key 'nmae'; did you mean 'name'?"},
      {"\"gas\"", "\"gaz\"", ":3: equation.name: unknown equation 'gaz'; did you mean 'gas'?"},
      {"\"gas\"", "\"scalar\"", ":3: equation.name: the mesh is 2-D, but this build has scalar"},
      {"rho =", "roh =", ":19: initial: unknown variable 'roh'; did you mean 'rho'?"},
      {"p =", "E =", ":20: initial.E: [initial] takes the primitive variables"},
      {"p =", "v1 =", ":18: initial: 'p' is missing"},
      {"end =", "degree = 2\nend =", ":12: time.degree: unknown key here; it belongs in [scheme]"},
      {"end = 0.5", "end = 0.5\nEND = 1", ":13: time.END: already given"},
      {"end = 0.5", "end = -0.5", ":12: time.end: a time cannot be negative"},
      {"end = 0.5", "end = nan", ":12: time.end: must be finite"},
      {"end = 0.5", "end = 0,5", ":12: not valid TOML in 'end = 0,5': write a decimal point"},
      {"end = 0.5", "end = .5", "a digit on each side"},
      {"end = 0.5", "end = 12:30:00", ":12: time.end: a date"},
      {"\"gas\"", "gas", ":3: not valid TOML in 'name = gas': names and formulas need \"quotes\""},
      {"\"gas\"", "\u201Cgas\u201D", "straight quotes"},
      {"\"gas\"", "\"g\xE4s\"", ":3: a character outside a comment is in an unknown encoding"},
      {"width = 1", "\u03C1 = 1", "a key has only letters"},
      {"\"5/3\"", "1", ":4: equation.gamma: must be above 1"},
      {"\"5/3\"", "\"x\"", "cannot depend on position"},
      {"[0.1, 0.4]", "[0,1, 0,4]", ":23: output.times[3]: the times must ascend"},
      {"times =", "interval = 1\ntimes =", "either 'interval' or 'times'"},
      {"[8, 4]", "[8.5, 4]", ":9: mesh.elements[1]: must be a whole number"},
      {"[2, \"width\"]", "[2,5, 1]", ":8: mesh.upper: has 3 values but mesh.lower has 2"},
      {"[2, \"width\"]", "[-2, 1]", ":8: mesh.upper[1]: along x the upper bound -2 is not above"},
      {"width = 1", "width = \"r\"", ":16: define.width: these names form a cycle: width -> r ->"},
      {"width = 1", "width = 1\nidle = \"idle\"", "cycle: idle -> idle"},
      {"width = 1", "width = 1\nt = 2", ":17: define.t: the name 't' is built in"},
      {"width = 1", "width = 1\ngamma = 2", ":17: define.gamma: the name 'gamma' belongs to"},
      {"\"r\"", "\"1 - x\"", ":19: initial.rho: not admissible: rho must be positive, but is -0.0"},
      {"\"r\"", "\"sqrt(1 - x)\"", ":19: initial.rho: not finite: NaN at x = 1.01736, y = 0.017"},
      {"[time]\nend = 0.5", "", "the section [time] is missing"},
      {"[8, 4]", std::string(10000, '['), ":9: nested deeper than the limit"},
      {"end =", joined(Names(100000, "a"), ".") + " =", ":12: nested deeper than the limit"},
      {"A comment", std::string(1, '\0'), "is not a text file"}};
  for (const Names& fault : faults) {
    CHECK_THROWS_WITH(read(edited(fault[0], fault[1])),
                      StartsWith("cases/a.toml") && Contains(fault[2]));
  }
}

TEST_CASE("a fault in --set is refused with the option and its cause") {
  const std::vector<Names> faults{
      {"scheme.degree", "expected section.key=VALUE"},
      {"scheme.degree=", "expected section.key=VALUE"},
      {"degree=2", "it belongs in [scheme]"},
      {"scheme=2", "expected a table"},
      {"scheme.degre=default", "did you mean 'degree'?"},
      {"scheme.degree=6", "from 0 to 5"},
      {"scheme.degree=true", "expected a number"},
      {"scheme.cfl=0", "must be positive"},
      {"scheme.cfl=0,1", "decimal comma"},
      {"scheme.cfl=1#2", "unexpected character"},
      {"scheme.points=lobato", "did you mean 'lobatto'?"},
      {"scheme.tableau=SSP3(3,3,2)", "unknown tableau"},
      {"scheme.tableau=rk11", "first order"},
      {"scheme.tableau={a = [[1]], b = [1]}", "on or above the diagonal"},
      {"scheme.tableau={a = [[], [1]], b = [0, 1], order = 2}", "order 1 only"},
      {"scheme.tableau={a = [[]], b = [1], implicit_a = [[1]]}", "'implicit_b' is missing"},
      {"scheme.tableau={a = [[]], b = [1], name = 'ssp433'}", "no built-in tableau"},
      {"limiter.alpha_max=2", "from 0 to 1"},
      {"limiter.indicator=[]", "at least one"},
      {"limiter.indicator=[rho]", "need quotes"},
      {"limiter.smooth_neighbours=2", "true or false"},
      {"equation.masses=1", "expected 2 values"},
      {"equation.W=log(x - 1)", "not finite"},
      {"define.widht=2", "did you mean 'width'?"},
      {"define.mach=2", "no formula uses this name (one of: "},
      {"scheme.points=chebyshev", "'chebyshev' (one of: gauss, lobatto)"},
      {"mesh.elements=[1e9, 1e9]", "at most 1e15"},
      {"mesh.stretching=[1, -2]", "must be positive"},
      {"mesh.solids=[{lower = [5, 5], upper = [6, 6]}]", "no element"},
      {"forcing.p=1", "conserved variables"},
      {"boundary.x_lower=wall", "x_upper is periodic"},
      {"boundary.z_lower=wall", "no such side"},
      {"boundary.x_lower=wal", "did you mean 'wall'?"},
      {"boundary.x_lower=exact", "needs formulas under [exact]"},
      {"boundary.x_lower=['wall', 'outflow']", "needs a 'where'"},
      {"boundary.x_lower={kind = 'wall', where = 'y < 1'}", "the last piece"},
      {"boundary.x_lower={kind = 'wall', rho = 1}", "takes no values"},
      {"boundary.x_lower={kind = 'periodic'}", "whole side"},
      {"output.interval=1e-9", "more snapshots"}};
  for (const Names& fault : faults) {
    CHECK_THROWS_WITH(gas({fault[0]}), Contains("--set '" + fault[0]) && Contains(fault[1]));
  }
  CHECK_THROWS_WITH(gas({"boundary.x_lower=wall", "boundary.x_upper={rho = 1, p = 'y - 0.5'}"}),
                    Contains("boundary.x_upper.p: not admissible") && Contains("x = 2,"));
  CHECK_THROWS_WITH(read(scalar_case, {"boundary.x_lower=wall"}), Contains("no walls"));
  CHECK_THROWS_WITH(read(scalar_case, {"mesh.solids={lower = 0, upper = 0.5}"}),
                    Contains("needs walls"));
}

TEST_CASE("no levels mean no refinement, and p4est is asked for by name") {
  const std::string regions = "refinement.regions={where = 'x < 1', level = 2}";
  CHECK_FALSE(gas().problem.refinement);
  CHECK_FALSE(gas({regions, "refinement.levels=0", "refinement.indicator=p"}).problem.refinement);
  if (!can_refine()) {
    CHECK_THROWS_WITH(gas({regions}), Contains("refinement.levels") && Contains("p4est"));
  }
}

TEST_CASE("the keys of a refinement reach the request, also by way of the resolved case") {
  if (!can_refine()) return;
  Names keys{"refinement.regions=[{where = 'x < t', level = 3}, {Where = 'r > 2', level = 1}]",
             "refinement.Threshold=1/4",
             "refinement.variables=['P', 'rho']",
             "refinement.indicator='default'",
             "refinement.interval=7",
             "refinement.max-elements=1e4"};
  const int levels = GENERATE(3, 2, 5);
  if (levels != 3) keys.push_back("refinement.levels=" + std::to_string(levels));
  const std::string resolved_text = gas(keys).case_text;
  const Case checked = GENERATE(true, false) ? read(gas_case, keys) : read(resolved_text);
  CHECK(checked.request.case_text == resolved_text);
  CHECK(checked.warnings.empty());

  const Refinement refinement = checked.request.problem.refinement.value_or(Refinement{});
  CHECK(refinement.levels == levels);
  CHECK(refinement.adapt);
  CHECK(refinement.threshold == 0.25);
  CHECK(refinement.variables == std::vector{2, 0});
  CHECK(refinement.interval == 7);
  CHECK(refinement.max_elements == 10000);
  REQUIRE(refinement.regions.size() == 2);
  CHECK(refinement.regions[0].level == std::min(levels, 3));
  CHECK(refinement.regions[0].contains({1, 0, 0}, 2));
  CHECK_FALSE(refinement.regions[0].contains({1, 0, 0}, 0));
  CHECK(refinement.regions[1].level == 1);
}

TEST_CASE("a refinement is refused if it is faulty, and warned of if it is idle") {
  if (!can_refine()) return;
  const std::vector<Names> faults{
      {"levels=17", "from 0 to 16"},
      {"levels=1.5", "whole"},
      {"level=1", "did you mean 'levels'?"},
      {"adapt=2", "true or false"},
      {"regions='x < 1'", "expected a region such as"},
      {"regions={where = 'x < 1'}", "'level' is missing"},
      {"regions={where = 'x < 1', level = 3}", "above refinement.levels = 2"},
      {"regions={where = 'rho > 1', level = 1}", "cannot use variables"},
      {"regions={where = 'sqrt(x - 1)', level = 1}", "not finite"},
      {"threshold=0", "must be positive"},
      {"variables='E'", "one of: rho, v1, p"},
      {"variables=[]", "at least one"},
      {"interval=0", "from 1 to"},
      {"max_elements=31", "already has 32 elements"},
      {"indicator=rh0 > 1", "did you mean 'rho'?"},
      {"indicator=rho > 1", "needs a command built for the case"}};
  for (const Names& fault : faults) {
    CHECK_THROWS_WITH(gas({"refinement.levels=2", "refinement." + fault[0]}),
                      Contains("--set 'refinement." + fault[0]) && Contains(fault[1]));
  }
  CHECK_THROWS_WITH(gas({"refinement.adapt=true"}), Contains("'levels' is missing"));
  CHECK_THROWS_WITH(gas({"refinement={levels = 1, indicator = 'p', variables = 'p'}"}),
                    Contains("not both"));
  CHECK_THROWS_WITH(
      gas({"refinement.levels=16", "mesh.lower=[0, 1e12]", "mesh.upper=[2, '1e12 + 1']"}),
      Contains("too narrow"));

  const auto warnings = [](const std::string& keys) {
    return joined(read(gas_case, {"refinement={" + keys + "}"}).warnings);
  };
  CHECK_THAT(warnings("levels = 1, adapt = false"), Contains("nothing is refined"));
  CHECK_THAT(warnings("adapt = false, regions = {where = 'x < t', level = 1}"),
             Contains("stays where it is"));
  CHECK_THAT(warnings("regions = {where = 'x < 0.1', level = 1}"), Contains("has its centre"));
  CHECK(warnings("regions = {where = 'x < 0.2', level = 1}").empty());
}

TEST_CASE("data inside a solid box are not judged") {
  CHECK_NOTHROW(gas({"initial.rho=x - 1", "mesh.solids={lower = [0, 0], upper = [1, 1]}"}));
}

TEST_CASE("a mistyped case is either refused as bad input or resolves to itself") {
  Names keys = everything;
  if (can_refine()) keys.emplace_back("refinement.regions=[{where = 'x < 1', level = 2}]");
  const std::string clean = gas(keys).case_text;
  const std::string keystrokes = "[]{}\"'=,.#\n\\ -+*/()<?:019exyt\xC3";
  std::mt19937 random(2);
  int accepted = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    std::string text = clean;
    text.replace(random() % text.size(), random() % 3, random() % 2,
                 keystrokes[random() % keystrokes.size()]);
    CAPTURE(text);
    std::string resolved_text;
    try {
      resolved_text = read(text).request.case_text;
    } catch (const InputError& error) {
      REQUIRE_THAT(error.what(), StartsWith("cases/a.toml") && !Contains("\n"));
      continue;
    }
    REQUIRE(read(resolved_text).request.case_text == resolved_text);
    ++accepted;
  }
  CHECK(accepted > 50);
}

}  // namespace crkfr::app::detail
