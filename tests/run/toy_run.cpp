// Runs a toy solver whose every value is known, and which fails on request.
// Arguments are KEY=VALUE; tests/run/run_support.py and its users show them in use.

#include <crkfr/app/run.hpp>
#include <crkfr/core/detail/metrics.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <map>
#include <numeric>
#include <utility>

namespace {

using namespace crkfr;
using namespace crkfr::app;
using crkfr::detail::Metrics;
using crkfr::detail::Roots;

class Options {
 public:
  explicit Options(std::span<char*> arguments) {
    for (const std::string argument : arguments) {
      values_[argument.substr(0, argument.find('='))] = argument.substr(argument.find('=') + 1);
    }
  }
  [[nodiscard]] std::string text(const std::string& key) const {
    return values_.contains(key) ? values_.at(key) : "";
  }
  [[nodiscard]] std::optional<double> number(const std::string& key) const {
    return values_.contains(key) ? std::optional(std::stod(values_.at(key))) : std::nullopt;
  }
  [[nodiscard]] int integer(const std::string& key, int fallback) const {
    return static_cast<int>(number(key).value_or(fallback));
  }

 private:
  std::map<std::string, std::string> values_;
};

/// Conserved a and b with primitive a and c = b / 2. The auxiliary variable starts at one and gains
/// a in each step, b gains it in turn, and a stays. With a forest it refines at the start, each
/// root whose number is a multiple of `split`.
class Toy final : public Simulation {
 public:
  Toy(const Problem& problem, std::shared_ptr<Communicator> ranks, Options options)
      : ranks_(std::move(ranks)),
        partition_(problem.mesh, ranks_ ? ranks_->rank() : 0, ranks_ ? ranks_->size() : 1),
        settings_(problem.settings),
        roots_(problem.curved_mesh ? Roots(*problem.curved_mesh) : Roots(problem.mesh)),
        options_(std::move(options)) {
    for (int d = 0; d < problem.mesh.dimension(); ++d) nodes_ *= settings_.degree + 1;
    if (problem.curved_mesh) {
      leaves_ = roots_.share(partition_.rank(), partition_.ranks());
    } else {
      for (const std::int64_t id : partition_.elements()) leaves_.own.push_back({.root = id});
    }
    lay_out();
  }

  [[nodiscard]] const Partition& partition() const override { return partition_; }
  [[nodiscard]] const Settings& settings() const override { return settings_; }
  [[nodiscard]] const Progress& progress() const override { return progress_; }
  [[nodiscard]] const StepReport& report() const override { return report_; }

  [[nodiscard]] const Leaves* leaves() const override {
    return forest_ || roots_.curved() != nullptr ? &leaves_ : nullptr;
  }
  void set_forest(const std::shared_ptr<Forest>& forest, const Refinement& refinement) override {
    forest_ = forest;
    most_elements_ = refinement.max_elements;
    lay_out();
  }

  void sample(const FieldFunction& primitive) override {
    if (forest_) refine();
    for (std::size_t i = 0; i < fields_[0].size(); ++i) {
      std::array<double, 2> state{};
      primitive.evaluate(positions_[i], 0, state);
      to_conserved(state, state);
      for (const int v : {0, 1}) fields_[v][i] = state[v];
    }
  }
  void write_conserved(int variable, std::span<const double> nodal) override {
    fields_.at(variable).assign(nodal.begin(), nodal.end());
  }
  void start() override {
    std::fill(fields_[2].begin(), fields_[2].end(), 1);
    resume({.amplitude = 7});
  }
  void resume(const Progress& progress) override {
    progress_ = progress;
    std::array negated_minimum{-HUGE_VAL};
    for (const double a : fields_[0]) negated_minimum[0] = std::max(negated_minimum[0], -a);
    if (ranks_) ranks_->all_reduce(negated_minimum, 1);
    if (negated_minimum[0] >= 0) throw SolverError("a is not positive");
    report_.constraint_minima = {-negated_minimum[0]};
  }

  void step(double until) override {
    const auto strikes = [&](const char* key) { return options_.number(key) == progress_.steps; };
    const int rank = partition_.rank();
    if (strikes("diverge_at")) throw SolverError(options_.text("message"));
    if (strikes("odd_ranks_fail_at") && rank % 2 == 1) throw IoError("the toy broke");
    if (strikes("signal_at") && rank + 1 == partition_.ranks()) {
      std::raise(options_.integer("signal", SIGTERM));
    }
    if (ranks_) check_communicator();

    for (std::size_t i = 0; i < fields_[0].size(); ++i) {
      fields_[1][i] += fields_[2][i];
      fields_[2][i] += fields_[0][i];
    }
    const double time = std::min(progress_.time + 1.0 / 64, until);
    report_.dt = time - std::exchange(progress_.time, time);
    ++progress_.steps;
    progress_.element_steps += leaves_.total;
    for (std::size_t i = 0; i < shifts_.size(); ++i)
      shifts_[i] += fields_[0][i / 2 * nodes_ + i % 2];
    progress_.rejected_steps += 2;
    progress_.tolerated_violations += 3;
  }

  void read_conserved(int variable, std::span<double> nodal) const override {
    std::copy(fields_.at(variable).begin(), fields_.at(variable).end(), nodal.begin());
  }
  void read_primitive(int variable, std::span<double> nodal) const override {
    for (std::size_t i = 0; i < nodal.size(); ++i) nodal[i] = fields_[variable][i] / (variable + 1);
  }
  void read_means(int variable, std::span<double> means) const override {
    std::fill(means.begin(), means.end(), 0);
    for (std::size_t i = 0; i < fields_[0].size(); ++i) {
      means[i / nodes_] += weights_[i] * fields_[variable][i];
    }
  }
  void read_alpha(std::span<double> alpha) override {
    for (std::size_t e = 0; e < alpha.size(); ++e)
      alpha[e] = static_cast<double>(leaves_.own[e].root);
  }
  [[nodiscard]] int shift_count() const override { return forest_ ? 2 : 0; }
  void read_shifts(std::span<double> values) const override {
    std::ranges::copy(shifts_, values.begin());
  }
  void write_shifts(std::span<const double> values) override {
    shifts_.assign(values.begin(), values.end());
  }
  [[nodiscard]] std::vector<WallForce> wall_forces() const override {
    if (!options_.number("wall")) return {};
    return {{options_.integer("wall", 0), {progress_.time, 2, 3}}};
  }
  void to_conserved(std::span<const double> primitive, std::span<double> conserved) const override {
    conserved[0] = primitive[0];
    conserved[1] = 2 * primitive[1];
  }

 private:
  void refine() {
    std::vector<Wish> wishes;
    wishes.reserve(leaves_.own.size());
    for (const Leaf& leaf : leaves_.own)
      wishes.push_back(leaf.root % options_.integer("split", 2) == 0 ? Wish::refine : Wish::keep);
    if (!forest_->adapt(wishes, most_elements_)) report_.warnings.emplace_back("there is no room");
    lay_out();
  }

  void lay_out() {
    if (forest_) leaves_ = forest_->leaves();
    if (leaves_.own.empty()) std::puts("a rank has no elements");
    fields_.fill(std::vector<double>(leaves_.own.size() * nodes_));
    shifts_.assign(forest_ ? 2 * leaves_.own.size() : 0, 0);
    positions_.clear();
    weights_.clear();
    Metrics metrics(roots_, settings_.points, settings_.degree);
    const int dimension = roots_.dimension();
    for (const Leaf& leaf : leaves_.own) {
      const auto& geometry = metrics.of(leaf);
      const double volume = std::accumulate(geometry.volumes.begin(), geometry.volumes.end(), 0.0);
      for (std::size_t i = 0; i < nodes_; ++i) {
        std::copy_n(&geometry.positions[i * dimension], dimension,
                    positions_.emplace_back().begin());
        weights_.push_back(geometry.volumes[i] / volume);
      }
    }
  }

  /// One exchange with every other rank, and one all-reduce of two maxima and a sum.
  void check_communicator() const {
    const double rank = ranks_->rank();
    const double size = ranks_->size();
    std::vector<double> greetings(ranks_->size(), rank);
    std::vector<Message> messages;
    for (int other = 0; other < ranks_->size(); ++other) {
      if (other != ranks_->rank()) {
        messages.push_back({other, &rank, &greetings[other], sizeof rank});
      }
    }
    ranks_->start_exchange(messages);
    ranks_->finish_exchange();
    std::array values{rank, rank == 1 ? std::nan("") : 0, rank};
    ranks_->all_reduce(values, 2);

    bool works =
        values[0] == size - 1 && std::isnan(values[1]) && values[2] == size * (size - 1) / 2;
    for (int other = 0; other < ranks_->size(); ++other) works = works && greetings[other] == other;
    if (!works) throw std::runtime_error("the communicator gave wrong values");
  }

  std::shared_ptr<Communicator> ranks_;
  Partition partition_;
  Settings settings_;
  Roots roots_;
  Options options_;
  std::size_t nodes_ = 1;
  std::shared_ptr<Forest> forest_;
  std::int64_t most_elements_ = 0;
  Leaves leaves_;
  /// Of each node; the weights of an element add up to one.
  std::vector<Point> positions_;
  std::vector<double> weights_;
  std::vector<double> shifts_;
  std::array<std::vector<double>, 3> fields_;
  Progress progress_;
  StepReport report_;
};

Mesh toy_mesh(const Options& options) {
  std::vector<Axis> axes;
  for (const char* key : {"nx", "ny", "nz"}) {
    if (!options.number(key)) break;
    axes.push_back(Axis::stretched(0, options.number("upper").value_or(1), options.integer(key, 0),
                                   options.number("stretching").value_or(1)));
  }
  std::vector<Box> solids;
  if (const auto edge = options.number("solid")) solids.push_back({{}, {*edge, *edge, *edge}});
  return Mesh(axes, solids);
}

RunRequest toy_request(const Options& options) {
  RunRequest request{.entry = {}, .parameters = {}, .problem = {toy_mesh(options), {}, {}, {}, {}}};
  request.entry.name = "toy" + options.text("variant");
  request.entry.describe = [](const ParameterValues&) {
    return EquationInfo{{"a", "b"}, {"a", "c"}, {"c"}, {"memory"}, {"a"}};
  };
  request.entry.memory = [bytes = options.number("bytes").value_or(1e3)](const ParameterValues&,
                                                                         const Problem& problem) {
    return bytes * static_cast<double>(problem.mesh.fluid_elements());
  };
  request.entry.create = [options](const ParameterValues&, const Problem& problem,
                                   std::shared_ptr<Communicator> ranks) {
    return std::make_unique<Toy>(problem, std::move(ranks), options);
  };
  request.parameters["gamma"] = {options.number("gamma").value_or(1.4)};
  request.problem.settings.degree = options.integer("degree", 2);
  if (options.number("lobatto")) request.problem.settings.points = Points::lobatto;
  if (const auto bend = options.number("bend")) {
    const auto mapping = [bend](const Point& x) {
      return Point{x[0] * (1 + *bend * x[1] * x[1]), x[1], x[2]};
    };
    request.problem.curved_mesh.emplace(request.problem.mesh, mapping, 2);
  }
  if (options.number("levels")) {
    request.problem.refinement = {.levels = options.integer("levels", 0),
                                  .adapt = options.integer("adapt", 1) != 0};
  }

  const double offset = options.number("offset").value_or(1);
  request.initial.evaluate = [offset](const Point& x, double, std::span<double> values) {
    values[0] = offset + x[0] + 10 * x[1] * x[1] + 100 * x[2];
    values[1] = 0;
  };
  request.exact.evaluate = [initial = request.initial](const Point& x, double, auto values) {
    initial.evaluate(x, 0, values);
    values[0] += x[0];
  };
  request.initial_file = options.text("initial");
  request.case_text = "name = \"Größe\"\n";
  request.end_time = options.number("end").value_or(0.25);
  if (options.number("max_steps")) request.max_steps = options.integer("max_steps", 0);
  request.wall_time = options.number("wall_time");
  request.restart = options.text("restart");
  request.output = {.folder = options.text("output"),
                    .interval = options.number("interval"),
                    .checkpoint_interval = options.number("checkpoint_interval"),
                    .overwrite = options.number("overwrite").has_value()};
  return request;
}

int run_toy(const Options& options) {
  const Parallel parallel;
  try {
    return static_cast<int>(run(toy_request(options), parallel).status);
  } catch (const std::exception& error) {
    return parallel.fail(exit_status(error), error.what());
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return run_toy(Options(std::span(argv + 1, argc - 1)));
  } catch (const std::exception& error) {
    std::puts(error.what());
    return static_cast<int>(exit_status(error));
  }
}
