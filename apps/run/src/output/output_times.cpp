#include "output/output_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace crkfr::app::detail {
namespace {

constexpr double most_snapshots = 1e6;

/// The latest time that still counts as `time`.
double widened(double time) {
  return time * (1 + 1e-9);
}

double rounded(double value, int digits) {
  const std::string text = fmt::format("{:.{}g}", value, digits);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

/// Three times 0.1 is the 0.3 that a user would write, not the double next to it.
double multiple(double count, double interval) {
  const bool is_short_decimal = rounded(interval, 9) == interval;
  return is_short_decimal ? rounded(count * interval, 15) : count * interval;
}

double multiple_after(double time, double interval) {
  const double count = std::floor(time / interval);
  for (const double ahead : {0, 1}) {
    if (multiple(count + ahead, interval) > time) return multiple(count + ahead, interval);
  }
  return multiple(count + 2, interval);
}

}  // namespace

OutputTimes::OutputTimes(const RunRequest& request) : end_(request.end_time) {
  if (!request.output) return;
  interval_ = request.output->interval;
  listed_ = request.output->times;
  std::sort(listed_.begin(), listed_.end());

  if (interval_ && !(*interval_ > 0 && std::isfinite(*interval_))) {
    throw InputError("output.interval must be positive and finite");
  }
  if (interval_ && !request.max_steps && end_ / *interval_ > most_snapshots) {
    throw InputError(fmt::format("output.interval = {} gives more than {} snapshots by time {}",
                                 *interval_, most_snapshots, end_));
  }
}

double OutputTimes::after(double time) const {
  // Of times that count as one, the end wins over a listed time, and that over a multiple.
  double next = end_;
  const auto consider = [&](double candidate) {
    if (widened(candidate) < next) next = candidate;
  };
  const auto listed = std::upper_bound(listed_.begin(), listed_.end(), widened(time));
  if (listed != listed_.end()) consider(*listed);
  if (interval_) consider(multiple_after(widened(time), *interval_));
  return next;
}

}  // namespace crkfr::app::detail
