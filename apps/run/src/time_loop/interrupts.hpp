#pragma once

#include "stopwatch.hpp"

#include <crkfr/app/run.hpp>

#include <array>
#include <csignal>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace crkfr::app::detail {

/// While it lives, SIGINT, SIGTERM and SIGUSR1 are noted instead of ending the process, and a
/// closed pipe or a file-size limit makes a write fail instead.
class SignalTrap {
 public:
  SignalTrap();
  SignalTrap(const SignalTrap&) = delete;
  SignalTrap& operator=(const SignalTrap&) = delete;
  ~SignalTrap();

 private:
  std::vector<std::pair<int, struct sigaction>> previous_;
};

/// Signals and clocks, which strike each rank at its own moment, as all ranks agree on them.
///
/// The solver is given this as its communicator, and the news rides on the solver's own
/// all-reduce. So a step needs no second one.
class Interrupts final : public Communicator {
 public:
  /// `ranks` is null for a single process.
  Interrupts(const RunRequest& request, std::shared_ptr<Communicator> ranks);

  /// Why the run must stop after this step, if it must.
  [[nodiscard]] std::optional<std::string> stop_reason() const;
  [[nodiscard]] bool checkpoint_is_due() const;
  /// Starts the wait for the next checkpoint. All ranks call it at the same step.
  void state_was_saved();

  [[nodiscard]] int rank() const override { return ranks_->rank(); }
  [[nodiscard]] int size() const override { return ranks_->size(); }
  [[nodiscard]] bool accepts_device_memory() const override {
    return ranks_->accepts_device_memory();
  }
  void start_exchange(std::span<const Message> messages) override {
    ranks_->start_exchange(messages);
  }
  void finish_exchange() override { ranks_->finish_exchange(); }
  void all_reduce(std::span<double> values, std::size_t maxima) override;

 private:
  enum Item { signal_number, run_seconds, unsaved_seconds, item_count };
  using News = std::array<double, item_count>;

  [[nodiscard]] News local_news() const;
  [[nodiscard]] News news() const { return ranks_ ? agreed_ : local_news(); }

  std::shared_ptr<Communicator> ranks_;
  std::optional<double> wall_time_;
  std::optional<double> checkpoint_interval_;
  std::optional<SignalTrap> trap_;
  Stopwatch since_start_;
  Stopwatch since_save_;
  News agreed_{};
  std::vector<double> record_;
};

}  // namespace crkfr::app::detail
