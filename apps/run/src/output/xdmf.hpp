#pragma once

#include "context.hpp"
#include "files.hpp"

#include <string>
#include <vector>

namespace crkfr::app::detail {

/// solution.xdmf, for the root rank: the snapshots as cell data on the subcells.
class XdmfSeries {
 public:
  struct Frame {
    /// Relative to the XDMF file.
    std::string file_name;
    double time;
    /// None in a snapshot of version 1.
    std::int64_t leaves;
  };

  /// Replaces the file by one that lists `frames`. A series has one kind of grid, so those of
  /// another version than the run's are left out.
  XdmfSeries(const RunContext& run, Path path, const std::vector<Frame>& frames);

  void add(const Frame& frame) const;

 private:
  [[nodiscard]] std::string grid(const Frame& frame) const;

  const RunContext& run_;
  Path path_;
};

}  // namespace crkfr::app::detail
