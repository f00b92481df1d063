#include <crkfr/app/backend.hpp>
#include <crkfr/app/binding.hpp>
#include <crkfr/app/command.hpp>
#include <crkfr/app/equation_entry.hpp>
#include <crkfr/app/errors.hpp>
#include <crkfr/app/parallel.hpp>
#include <crkfr/app/run.hpp>
#include <crkfr/app/simulation.hpp>

#include <algorithm>
#include <utility>

#include "check.hpp"
#include "own_types.hpp"

namespace released {
namespace {

using namespace crkfr;
using namespace crkfr::app;
using Words = std::vector<std::string>;

static_assert(int(ExitStatus::done) == 0 && int(ExitStatus::failed) == 1 &&
              int(ExitStatus::bad_input) == 2 && int(ExitStatus::io_failure) == 3 &&
              int(ExitStatus::stopped) == 4);
static_assert(std::is_same_v<ParameterValues, std::map<std::string, std::vector<double>>>);
static_assert(std::is_default_constructible_v<Backend>);
// The example own_command calls it.
static_assert(
    std::is_same_v<decltype(command_main(0, nullptr, std::vector<EquationEntry>{})), int>);
static_assert(std::is_same_v<decltype(Parallel::has_mpi()), bool>);

/// One variable that stays as it is. A new pure virtual function in the base would make this
/// abstract.
class AtRest final : public Simulation {
 public:
  explicit AtRest(const Problem& problem)
      : partition_(problem.mesh), settings_(resolved(problem.settings, 1, false)) {}

  [[nodiscard]] const Partition& partition() const override { return partition_; }
  [[nodiscard]] const Settings& settings() const override { return settings_; }
  [[nodiscard]] const Progress& progress() const override { return progress_; }
  [[nodiscard]] const StepReport& report() const override { return report_; }

  void sample(const FieldFunction& primitive) override { primitive.evaluate({}, 0, {&value_, 1}); }
  void write_conserved(int /*variable*/, std::span<const double> nodal) override {
    value_ = nodal[0];
  }
  void start() override { progress_ = {}; }
  void resume(const Progress& progress) override { progress_ = progress; }
  void step(double until) override {
    report_.dt = until - std::exchange(progress_.time, until);
    ++progress_.steps;
  }

  void read_conserved(int /*variable*/, std::span<double> nodal) const override { fill(nodal); }
  void read_primitive(int /*variable*/, std::span<double> nodal) const override { fill(nodal); }
  void read_means(int /*variable*/, std::span<double> means) const override { fill(means); }
  void read_alpha(std::span<double> alpha) override { std::fill(alpha.begin(), alpha.end(), 0); }
  void to_conserved(std::span<const double> primitive, std::span<double> conserved) const override {
    conserved[0] = primitive[0];
  }

 private:
  void fill(std::span<double> values) const { std::fill(values.begin(), values.end(), value_); }

  Partition partition_;
  Settings settings_;
  Progress progress_;
  StepReport report_;
  double value_ = 0;
};

FieldFunction constant(double value) {
  return {[value](const Point&, double, std::span<double> values) { values[0] = value; }, false};
}

FieldFunction wave() {
  return {[](const Point& x, double time, std::span<double> half) {
            half[0] = tracer_wave(x[0], time) / 2;
          },
          true};
}

Problem wave_problem() {
  const BoundaryFunction given{[](const Point& x, double time, std::span<double> primitive) {
                                 wave().evaluate(x, time, primitive);
                                 return BoundaryKind::dirichlet;
                               },
                               true};
  return {Mesh({Axis::uniform(0, 1, 16)}),
          Settings{.degree = 3},
          constant(0.25),
          constant(4),
          {given, given}};
}

void check_descriptions() {
  const Parameter parameter{"a", "b", {1, 2}, Range{3, 4, true}};
  CHECK(parameter.name == "a" && parameter.meaning == "b" && parameter.fallback[1] == 2);
  CHECK(parameter.range.lower == 3 && parameter.range.upper == 4);
  CHECK(parameter.range.excludes_bounds && Range::above(1).excludes_bounds);
  CHECK(Range::at_least(1).lower == 1 && !Range::at_least(1).excludes_bounds);
  const FieldParameter field{"c", "d", {5}, true};
  CHECK(field.name == "c" && field.meaning == "d" && field.fallback[0] == 5 &&
        field.takes_gradient);
  const EquationText text{"e", "f", {parameter}, {field}, {"g"}};
  CHECK(text.name == "e" && text.summary == "f" && text.zero_by_default == Words{"g"});
  CHECK(text.parameters[0].name == "a" && text.field_parameters[0].name == "c");

  const EquationInfo info{{"a"}, {"b"}, {"c"}, {"d"}, {"e"}, true, false};
  CHECK(info.conserved[0] == "a" && info.primitive[0] == "b" && info.zero_by_default[0] == "c");
  CHECK(info.auxiliary[0] == "d" && info.constraints[0] == "e" && info.has_walls && !info.is_stiff);

  const BackendInfo backend{"a", "b", "c", 2, {3}};
  CHECK(backend.name == "a" && backend.kokkos_version == "b" && backend.precision == "c");
  CHECK(backend.lanes == 2 && backend.tuned_degrees[0] == 3);
  CHECK(backend_info().name == Kokkos::DefaultExecutionSpace::name());

  const Problem problem = wave_problem();
  double values[2] = {};
  problem.coefficients.evaluate({}, 0, {&values[0], 1});
  problem.forcing.evaluate({}, 0, {&values[1], 1});
  CHECK(values[0] == 0.25 && values[1] == 4 && !problem.forcing.depends_on_time);
  CHECK(problem.mesh.dimension() == 1 && problem.settings.degree == 3);
  CHECK(problem.boundaries[1].depends_on_time && !problem.boundaries[5].evaluate);
}

void check_built_in_equations() {
  const std::vector<EquationEntry> entries = built_in_equations();
  const std::pair<const char*, int> highest_dimensions[] = {{"advection", 3},
                                                            {"variable_advection", 3},
                                                            {"burgers", 3},
                                                            {"quartic", 2},
                                                            {"jin_xin", 1},
                                                            {"euler", 3},
                                                            {"reactive_euler", 2},
                                                            {"ten_moment", 2},
                                                            {"shear_shallow_water", 2},
                                                            {"glm_mhd", 3},
                                                            {"multi_ion_mhd", 3}};
  for (const auto& [name, highest] : highest_dimensions) {
    int found = 0;
    for (const EquationEntry& entry : entries) {
      if (entry.name == name && entry.dimension <= highest) ++found;
    }
    record(found == highest, name, __FILE__, __LINE__);
  }
}

void check_own_entry() {
  const EquationEntry entry = make_entry<Untuned>(
      {"tracer", "a tracer", {{"decay", "rate", {1}}}, {{"b", "speed", {0}}}, {"half"}},
      [](const ParameterValues& values) { return Tracer{.decay = values.at("decay")[0]}; });
  CHECK(entry.name == "tracer" && entry.dimension == 1 && entry.summary == "a tracer");
  CHECK(entry.parameters[0].name == "decay" && entry.field_parameters[0].name == "b");
  const ParameterValues values{{"decay", {1}}};
  const EquationInfo info = entry.describe(values);
  CHECK(info.conserved == Words{"u"} && info.primitive == Words{"half"});
  CHECK(info.auxiliary == Words{"w"} && info.constraints == Words{"u"});
  CHECK(info.has_walls && info.is_stiff && entry.memory(values, wave_problem()) > 16 * 4 * 8);

  const std::unique_ptr<Simulation> simulation = entry.create(values, wave_problem(), nullptr);
  simulation->sample(wave());
  simulation->start();
  simulation->step(1e-3);
  CHECK(simulation->progress().time == 1e-3 && simulation->report().dt == 1e-3);
  CHECK(simulation->settings().cfl && simulation->partition().elements().size() == 16);

  std::vector<double> u(64);
  std::vector<double> half(64);
  std::vector<double> per_element(16);
  simulation->read_conserved(0, u);
  simulation->read_primitive(0, half);
  double converted = 0;
  simulation->to_conserved({&half[9], 1}, {&converted, 1});
  CHECK(half[9] == u[9] / 2 && converted == u[9]);
  simulation->read_means(0, per_element);
  CHECK(near(per_element[3], tracer_wave(3.5 / 16, 1e-3), 0.01));
  simulation->read_alpha(per_element);
  CHECK(per_element[3] == 0);

  simulation->write_conserved(0, half);
  simulation->resume({.time = 1, .amplitude = 5});
  simulation->read_conserved(0, u);
  CHECK(simulation->progress().time == 1 && u == half);
}

void check_results() {
  const OutputRequest output{"a", 0.5, {1, 2}, 3, 4.5, 6, true};
  CHECK(output.folder == "a" && output.interval == 0.5 && output.times[1] == 2);
  CHECK(output.history_interval == 3 && output.checkpoint_interval == 4.5);
  CHECK(output.checkpoint_count == 6 && output.overwrite);

  const ErrorNorms norms{"u", 1, 2, 3};
  CHECK(norms.variable == "u" && norms.l1 == 1 && norms.l2 == 2 && norms.linf == 3);
  const RunResult result{ExitStatus::stopped, "why", {.steps = 1}, 2, 3, 4, {norms}};
  CHECK(result.status == ExitStatus::stopped && result.message == "why");
  CHECK(result.progress.steps == 1 && result.points == 2 && result.step_seconds == 3);
  CHECK(result.ns_per_point_step == 4 && result.errors.size() == 1);

  CHECK(exit_status(InputError("")) == ExitStatus::bad_input);
  CHECK(exit_status(IoError("")) == ExitStatus::io_failure);
  CHECK(exit_status(SolverError("")) == ExitStatus::failed);
  CHECK(format_bytes(1.5 * (1 << 30)) == "1.5 GiB" && latest_snapshot == std::string("latest"));
}

void check_run() {
  const Parallel parallel;
  CHECK(parallel.rank() == 0 && parallel.size() == 1 && parallel.is_root());
  CHECK(parallel.rank_on_node() == 0 && parallel.ranks_on_node() == 1 && !parallel.communicator());
  static_assert(std::is_same_v<decltype(parallel.fail(ExitStatus::failed, "why")), int>);

  const EquationEntry entry{
      "at_rest",
      1,
      "nothing moves",
      {},
      {},
      [](const ParameterValues&) { return EquationInfo{{"u"}, {"u"}, {}, {}, {}, false, false}; },
      [](const ParameterValues&, const Problem&) { return 8.0; },
      [](const ParameterValues&, const Problem& problem, const std::shared_ptr<Communicator>&) {
        return std::make_unique<AtRest>(problem);
      }};
  RunRequest request{entry,
                     {{"k", {1}}},
                     wave_problem(),
                     constant(3),
                     "start.h5",
                     constant(1),
                     "text",
                     0.5,
                     7,
                     1e6,
                     OutputRequest{"folder"},
                     "old.h5",
                     1e9,
                     true};
  CHECK(request.entry.name == "at_rest" && request.parameters.contains("k"));
  CHECK(request.problem.settings.degree == 3 && request.initial.evaluate && request.exact.evaluate);
  CHECK(request.initial_file == "start.h5" && request.case_text == "text");
  CHECK(request.end_time == 0.5 && request.max_steps == 7 && request.wall_time == 1e6);
  CHECK(request.output.value().folder == "folder" && request.restart == "old.h5");
  CHECK(request.device_memory == 1e9 && request.quiet);

  request.initial_file.clear();
  request.restart.clear();
  request.output.reset();
  const RunResult result = run(request, parallel);
  CHECK(result.status == ExitStatus::done && result.progress.time == 0.5 && result.points == 64);
  CHECK(near(result.errors.at(0).linf, 2));
}

}  // namespace

void check_app() {
  check_descriptions();
  check_built_in_equations();
  check_own_entry();
  check_results();
  check_run();
}

}  // namespace released
