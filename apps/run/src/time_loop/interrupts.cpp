#include "time_loop/interrupts.hpp"

#include <algorithm>
#include <atomic>
#include <ctime>

namespace crkfr::app::detail {
namespace {

std::atomic<int> caught_signal{0};
std::atomic<std::time_t> caught_at{0};

void note_signal(int number) {
  const std::time_t now = std::time(nullptr);
  if (caught_signal == 0) {
    caught_at = now;
    caught_signal = number;
  } else if (number == SIGINT && now > caught_at + 1) {
    // Ctrl-C once more ends the process. A repeat at once is only a launcher passing it on.
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
}

}  // namespace

SignalTrap::SignalTrap() {
  caught_signal = 0;
  for (const int number : {SIGINT, SIGTERM, SIGUSR1, SIGPIPE, SIGXFSZ}) {
    struct sigaction action {};
    action.sa_handler = number == SIGPIPE || number == SIGXFSZ ? SIG_IGN : note_signal;
    action.sa_flags = SA_RESTART;
    sigemptyset(&action.sa_mask);
    previous_.emplace_back().first = number;
    sigaction(number, &action, &previous_.back().second);
  }
}

SignalTrap::~SignalTrap() {
  for (const auto& [number, action] : previous_) sigaction(number, &action, nullptr);
  caught_signal = 0;
}

Interrupts::Interrupts(const RunRequest& request, std::shared_ptr<Communicator> ranks)
    : ranks_(std::move(ranks)), wall_time_(request.wall_time) {
  if (!request.output) return;
  checkpoint_interval_ = request.output->checkpoint_interval;
  trap_.emplace();
}

std::optional<std::string> Interrupts::stop_reason() const {
  const News now = news();
  if (now[signal_number] == SIGINT) return "stopped by SIGINT";
  if (now[signal_number] == SIGTERM) return "stopped by SIGTERM";
  if (now[signal_number] == SIGUSR1) return "stopped by SIGUSR1";
  if (wall_time_ && now[run_seconds] >= *wall_time_) return "stopped at the wall-time limit";
  return {};
}

bool Interrupts::checkpoint_is_due() const {
  return checkpoint_interval_ && news()[unsaved_seconds] >= *checkpoint_interval_;
}

void Interrupts::state_was_saved() {
  since_save_ = {};
  agreed_[unsaved_seconds] = 0;
}

Interrupts::News Interrupts::local_news() const {
  return {static_cast<double>(caught_signal), since_start_.seconds(), since_save_.seconds()};
}

void Interrupts::all_reduce(std::span<double> values, std::size_t maxima) {
  const News mine = local_news();
  record_.assign(mine.begin(), mine.end());
  record_.insert(record_.end(), values.begin(), values.end());
  ranks_->all_reduce(record_, item_count + maxima);
  std::copy_n(record_.begin(), agreed_.size(), agreed_.begin());
  std::copy(record_.begin() + item_count, record_.end(), values.begin());
}

}  // namespace crkfr::app::detail
