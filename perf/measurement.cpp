#include "measurement.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "probes.hpp"

namespace crkfr::perf {
namespace {

class CountingCommunicator final : public Communicator {
 public:
  explicit CountingCommunicator(std::shared_ptr<Communicator> inner) : inner_(std::move(inner)) {}

  [[nodiscard]] int rank() const override { return inner_->rank(); }
  [[nodiscard]] int size() const override { return inner_->size(); }
  [[nodiscard]] bool accepts_device_memory() const override {
    return inner_->accepts_device_memory();
  }
  void finish_exchange() override { inner_->finish_exchange(); }

  void start_exchange(std::span<const Message> messages) override {
    counts["exchanges"] += 1;
    for (const Message& message : messages) {
      counts["messages"] += 1;
      counts["message_bytes"] += static_cast<double>(message.bytes);
    }
    inner_->start_exchange(messages);
  }

  void all_reduce(std::span<double> values, std::size_t maxima) override {
    counts["all_reduces"] += 1;
    inner_->all_reduce(values, maxima);
  }

  std::map<std::string, double> counts;

 private:
  std::shared_ptr<Communicator> inner_;
};

double points(const Workload& workload) {
  return std::pow(workload.elements * (workload.degree + 1), workload.dimension);
}

/// The bytes that a kernel must read or write once, on flow that needs no subcells.
double compulsory_bytes(const std::string& kernel, std::map<std::string, double> views,
                        bool has_product) {
  const double state = views["crkfr::state_a"];
  const double traces = views["crkfr::traces"];
  const double fluxes = views["crkfr::face_fluxes"];
  if (kernel == "stages") return 2 * state + traces;
  if (kernel == "faces") return traces + fluxes;
  // A non-conservative product needs the state half of the traces again.
  if (kernel == "update") return 2 * state + fluxes + (has_product ? traces / 2 : 0);
  return 0;
}

std::vector<double> read(const app::Simulation& simulation, int variable) {
  const int nodes = static_cast<int>(
      std::pow(simulation.settings().degree + 1, simulation.partition().mesh().dimension()));
  std::vector<double> values(simulation.partition().elements().size() * nodes);
  simulation.read_conserved(variable, values);
  return values;
}

/// A sum of squares with weights that differ from node to node, so that misplaced values show.
double checksum(const app::Simulation& simulation, int variables, Communicator* ranks) {
  std::array<double, 2> sums{};
  const auto& ids = simulation.partition().elements();
  for (int v = 0; v < variables; ++v) {
    const std::vector<double> values = read(simulation, v);
    const std::size_t nodes = values.size() / ids.size();
    for (std::size_t i = 0; i < values.size(); ++i) {
      sums[0] += static_cast<double>(1 + (ids[i / nodes] * nodes + i % nodes + v) % 17) *
                 values[i] * values[i];
      sums[1] += 1;
    }
  }
  if (ranks != nullptr) ranks->all_reduce(sums, 0);
  return sums[0] / sums[1];
}

}  // namespace

Measurement::Measurement(Workload workload, app::EquationEntry entry,
                         std::optional<app::EquationEntry> counted,
                         std::shared_ptr<Communicator> ranks, double bandwidth, double probe_effort)
    : workload_(std::move(workload)),
      entry_(std::move(entry)),
      counted_(std::move(counted)),
      ranks_(std::move(ranks)),
      bandwidth_(bandwidth),
      probe_effort_(probe_effort) {}

int Measurement::steps() const {
  return std::clamp(static_cast<int>(1e6 / points(workload_)), 1, 20);
}

void Measurement::set_first_state(app::Simulation& simulation, int variables) {
  simulation.sample(workload_.initial());
  simulation.start();
  const double time = workload_.start_time();
  if (time == 0) return;
  if (developed_state_.empty()) {
    while (simulation.progress().time < time) simulation.step(time);
    for (int v = 0; v < variables; ++v) developed_state_.push_back(read(simulation, v));
  }
  for (int v = 0; v < variables; ++v) simulation.write_conserved(v, developed_state_[v]);
  simulation.resume({.time = time});
}

void Measurement::count_flops(const app::EquationEntry& counted) {
  Workload small = workload_;
  small.elements = 3;
  app::Problem problem = small.problem();
  // So coarse a mesh would set the limiter off, which the timed one does not.
  problem.settings.limiter.alpha_max = 0;
  const auto simulation = counted.create({}, problem, nullptr);
  simulation->sample(small.initial(1e-3));
  simulation->start();
  for (const auto& [label, record] : record_kernels([&] { simulation->step(HUGE_VAL); })) {
    flops_per_point_[label] = static_cast<double>(record.operations) / points(small);
  }
}

/// The checksum of work that all result files have in common. Changing the work makes earlier files
/// disagree with later ones, unless its number of points changes too.
double Measurement::run_small(int variables) const {
  const Workload small = workload_.small();
  // Where the ranks outnumber the elements, each does all of it.
  const bool shared = ranks_ && ranks_->size() <= std::pow(small.elements, small.dimension);
  const auto ranks = shared ? ranks_ : nullptr;
  const auto simulation = entry_.create(small.parameters(entry_), small.problem(), ranks);
  simulation->sample(small.initial());
  simulation->start();
  while (simulation->progress().time < small.start_time()) simulation->step(small.start_time());
  for (int step = 0; step < 3; ++step) simulation->step(HUGE_VAL);
  return checksum(*simulation, variables, ranks.get());
}

void Measurement::operator()(benchmark::State& state) {
  if (counted_ && flops_per_point_.empty() && workload_.flow == "smooth") count_flops(*counted_);
  const app::ParameterValues parameters = workload_.parameters(entry_);
  const auto variables = static_cast<int>(entry_.describe(parameters).conserved.size());
  const auto traffic = ranks_ ? std::make_shared<CountingCommunicator>(ranks_) : nullptr;
  std::unique_ptr<app::Simulation> simulation;
  const auto views = record_allocations([&] {
    simulation = entry_.create(parameters, workload_.problem(), traffic);
    set_first_state(*simulation, variables);
  });
  const auto step = [&] { simulation->step(HUGE_VAL); };
  step();
  if (traffic) traffic->counts.clear();

  // Whole steps run without hooks, which wait for each kernel. The peak is sampled between them,
  // so that a busy machine slows both sides of the ratio.
  const bool single = workload_.variant == "float";
  Burst peak;
  double step_seconds = 0;
  std::map<std::string, double> kernel_seconds;
  while (state.KeepRunning()) {
    for (const auto& [label, record] : record_kernels(step)) {
      kernel_seconds[label] += record.seconds;
    }
    const auto start = std::chrono::steady_clock::now();
    step();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    state.SetIterationTime(elapsed.count());
    step_seconds += elapsed.count();
    peak += multiply_add_burst(single, probe_effort_);
  }

  const int rank_count = ranks_ ? ranks_->size() : 1;
  const double all_points = points(workload_);
  const double to_ns = 1e9 / (steps() * all_points);
  auto& out = state.counters;
  out["points"] = all_points;
  out["ns_per_point_step"] = step_seconds * to_ns;
  out["peak_gflops"] = peak.rate() * rank_count * 1e-9;
  out["checksum"] = checksum(*simulation, variables, ranks_.get());
  if (!small_checksum_) small_checksum_ = run_small(variables);
  out["small_checksum"] = *small_checksum_;
  out["small_points"] = points(workload_.small());
  out["blended_share"] = static_cast<double>(simulation->report().blended_elements) /
                         std::pow(workload_.elements, workload_.dimension);
  double bytes = 0;
  for (const auto& [label, size] : views) bytes += size * rank_count;
  out["solution_copies"] = bytes / (all_points * variables * (single ? 4 : 8));
  if (traffic) {
    for (const auto& [name, count] : traffic->counts) {
      out[name + "_per_step"] = count / (2 * steps());
    }
  }

  const bool has_product = workload_.equation.ends_with("mhd") ||
                           workload_.equation.ends_with("shallow_water") ||
                           workload_.equation == "two_phase";
  for (const auto& [label, seconds] : kernel_seconds) {
    const std::string kernel = label.substr(label.rfind(':') + 1);
    const double ns = seconds * to_ns;
    const double moved = compulsory_bytes(kernel, views, has_product) * rank_count / all_points;
    out[kernel + ".ns"] = ns;
    if (moved == 0 || workload_.flow == "orszag_tang") continue;
    out[kernel + ".bytes"] = moved;
    if (!flops_per_point_.contains(label)) continue;
    const double flops = flops_per_point_[label];
    out[kernel + ".flops"] = flops;
    out[kernel + ".peak_share"] = flops / out["peak_gflops"] / ns;
    out[kernel + ".roofline_share"] =
        std::max(flops / out["peak_gflops"], moved / (bandwidth_ * rank_count * 1e-9)) / ns;
  }
}

}  // namespace crkfr::perf
