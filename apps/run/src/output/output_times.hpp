#pragma once

#include <crkfr/app/run.hpp>

#include <optional>
#include <vector>

namespace crkfr::app::detail {

/// The times that a run must land on. Times that differ by round-off count as one.
class OutputTimes {
 public:
  /// Throws InputError for an interval that is not positive or would flood the folder.
  explicit OutputTimes(const RunRequest& request);

  /// The first one after `time`, or the end. It depends on nothing else, as a restart needs.
  [[nodiscard]] double after(double time) const;

 private:
  double end_;
  std::optional<double> interval_;
  std::vector<double> listed_;
};

}  // namespace crkfr::app::detail
