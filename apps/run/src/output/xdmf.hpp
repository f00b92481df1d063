#pragma once

#include "context.hpp"
#include "files.hpp"

#include <string>
#include <vector>

namespace crkfr::app::detail {

/// solution.xdmf, for the root rank: the snapshots as cell data on the subcell grid.
class XdmfSeries {
 public:
  struct Frame {
    /// Relative to the XDMF file.
    std::string file_name;
    double time;
  };

  /// Replaces the file by one that lists `frames`.
  XdmfSeries(const RunContext& run, Path path, const std::vector<Frame>& frames);

  void add(const Frame& frame) const;

 private:
  [[nodiscard]] std::string grid(const Frame& frame) const;

  const RunContext& run_;
  Path path_;
};

}  // namespace crkfr::app::detail
