#pragma once

#include <crkfr/app/parallel.hpp>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// The collective operations of input and output. All of them work on a single process too.
class Ranks {
 public:
  explicit Ranks(const Parallel& parallel) : parallel_(parallel) {}

  [[nodiscard]] int rank() const { return parallel_.rank(); }
  [[nodiscard]] int size() const { return parallel_.size(); }
  [[nodiscard]] bool is_root() const { return parallel_.is_root(); }
  /// Only with several ranks.
  [[nodiscard]] const Communicator& communicator() const { return *parallel_.communicator(); }

  /// Does work that involves no other rank. If it throws anywhere, all ranks throw that error.
  void each(const std::function<void()>& work) const;
  /// The same, with work for the root alone.
  void on_root(const std::function<void()>& work) const;

  /// As `Communicator::all_reduce`.
  void all_reduce(std::span<double> values, std::size_t maxima) const;
  void broadcast(std::string& text, int from = 0) const;
  /// Sends `parcels[r]` to rank r. Returns what came in, joined in the order of the ranks.
  [[nodiscard]] std::vector<double> deliver(std::vector<std::vector<double>> parcels) const;

  /// Makes HDF5 property lists, one for file access and one for transfers, collective.
  void share_file(std::int64_t access, std::int64_t transfer) const;

 private:
  const Parallel& parallel_;
};

}  // namespace crkfr::app::detail
