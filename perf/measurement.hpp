#pragma once

#include <crkfr/app/equation_entry.hpp>

#include <benchmark/benchmark.h>

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "workloads.hpp"

namespace crkfr::perf {

/// Times one workload. Google Benchmark calls it once per repetition.
class Measurement {
 public:
  /// `counted` is the same system on the counting number type, if it was compiled.
  Measurement(Workload workload, app::EquationEntry entry,
              std::optional<app::EquationEntry> counted, std::shared_ptr<Communicator> ranks,
              double bandwidth, double probe_effort);

  /// The same on every rank, so that they step together.
  [[nodiscard]] int steps() const;

  void operator()(benchmark::State& state);

 private:
  void set_first_state(app::Simulation& simulation, int variables);
  void count_flops(const app::EquationEntry& counted);
  [[nodiscard]] double run_small(int variables) const;

  Workload workload_;
  app::EquationEntry entry_;
  std::optional<app::EquationEntry> counted_;
  std::shared_ptr<Communicator> ranks_;
  double bandwidth_;
  double probe_effort_;
  /// Kept between repetitions, since they take long to get.
  std::map<std::string, double> flops_per_point_;
  std::vector<std::vector<double>> developed_state_;
  std::optional<double> small_checksum_;
};

}  // namespace crkfr::perf
