// The perf suite. It takes Google Benchmark's options, and --scale=S for larger or smaller meshes.

#include <crkfr/app/backend.hpp>
#include <crkfr/app/parallel.hpp>

#include <benchmark/benchmark.h>

#include <cstdlib>
#include <exception>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "commit.hpp"
#include "measurement.hpp"
#include "probes.hpp"
#include "variants.hpp"

namespace crkfr::perf {
namespace {

/// One line per benchmark; the JSON file has the rest. Only the first rank prints.
class BriefReporter : public benchmark::BenchmarkReporter {
 public:
  explicit BriefReporter(bool prints) : prints_(prints) {}

  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (!prints_ || (run.repetitions > 1 && run.aggregate_name != "median")) continue;
      std::cout << run.run_name.function_name << ": " << run.counters.at("ns_per_point_step")
                << " ns per point and step" << std::endl;
    }
  }

 private:
  bool prints_;
};

std::string processor_name() {
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("model name")) return line.substr(line.find(':') + 2);
  }
  return "unknown";
}

std::optional<app::EquationEntry> find_entry(const Workload& workload, const std::string& kind) {
  std::vector<Variant> all = variants();
  const bool is_double = app::backend_info().precision == "double";
  for (const app::EquationEntry& entry : app::built_in_equations()) {
    all.push_back({is_double ? "double" : "float", entry});
  }
  for (const auto& [variant, entry] : all) {
    if (variant == kind && entry.name == workload.equation &&
        entry.dimension == workload.dimension) {
      return entry;
    }
  }
  return {};
}

int run(const app::Parallel& parallel, int argc, char** argv) {
  // Later options override these. Interleaving spreads a machine's slow spells over all lines.
  std::vector<std::string> options{argv[0], "--benchmark_repetitions=5",
                                   "--benchmark_enable_random_interleaving=true"};
  double scale = 1;
  for (const std::string& option : std::vector<std::string>(argv + 1, argv + argc)) {
    if (option.starts_with("--scale=")) {
      scale = std::strtod(option.c_str() + option.find('=') + 1, nullptr);
      if (!(scale > 0)) throw std::invalid_argument("--scale needs a positive number");
    } else if (parallel.is_root() || !option.starts_with("--benchmark_out")) {
      options.push_back(option);
    }
  }
  // Ranks would each draw their own order.
  if (parallel.size() > 1) options.emplace_back("--benchmark_enable_random_interleaving=false");
  std::vector<char*> pointers;
  pointers.reserve(options.size());
  for (std::string& option : options) pointers.push_back(option.data());
  auto count = static_cast<int>(pointers.size());
  benchmark::Initialize(&count, pointers.data());
  if (benchmark::ReportUnrecognizedArguments(count, pointers.data())) return 2;

  const app::Backend backend(parallel.rank_on_node(), parallel.ranks_on_node());
  const app::BackendInfo info = app::backend_info();
  const double bandwidth = memory_bandwidth(probe_effort(scale));
  for (const auto& [key, value] : std::map<std::string, std::string>{
           {"processor", processor_name()},
           {"device", device_name()},
           {"compiler", compiler},
           {"commit", commit},
           {"backend", info.name},
           {"kokkos", info.kokkos_version},
           {"lanes", std::to_string(info.lanes)},
           {"threads", std::to_string(backend.threads())},
           {"ranks", std::to_string(parallel.size())},
           {"bandwidth_gb_per_s", std::to_string(bandwidth * parallel.size() * 1e-9)}}) {
    benchmark::AddCustomContext(key, value);
  }

  for (const Workload& workload : workloads(scale)) {
    const auto entry = find_entry(workload, workload.variant);
    if (!entry) continue;
    const auto measurement =
        std::make_shared<Measurement>(workload, *entry, find_entry(workload, "counted"),
                                      parallel.communicator(), bandwidth, probe_effort(scale));
    benchmark::RegisterBenchmark(workload.name().c_str(),
                                 [measurement](benchmark::State& state) { (*measurement)(state); })
        ->Iterations(measurement->steps())
        ->UseManualTime();
  }
  BriefReporter reporter(parallel.is_root());
  const std::size_t ran = benchmark::RunSpecifiedBenchmarks(&reporter);
  benchmark::ClearRegisteredBenchmarks();
  return ran > 0 ? 0 : 2;
}

}  // namespace
}  // namespace crkfr::perf

int main(int argc, char** argv) {
  const crkfr::app::Parallel parallel;
  try {
    return crkfr::perf::run(parallel, argc, argv);
  } catch (const std::exception& error) {
    return parallel.fail(crkfr::app::ExitStatus::failed, error.what());
  }
}
