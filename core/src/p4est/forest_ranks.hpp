#pragma once

#include <crkfr/core/forest.hpp>

#include <mpi.h>

#include <cstdint>
#include <cstdlib>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace crkfr::detail {

inline bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

inline void start_mpi_if_needed() {
  if (mpi_has_ended()) throw std::logic_error("a P4estForest cannot be made after MPI_Finalize");
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  std::atexit([] {
    if (!mpi_has_ended()) MPI_Finalize();
  });
}

/// A duplicate of a communicator.
class ForestRanks {
 public:
  explicit ForestRanks(MPI_Comm parent) {
    start_mpi_if_needed();
    MPI_Comm_dup(parent, &handle_);
    MPI_Comm_rank(handle_, &rank_);
    MPI_Comm_size(handle_, &size_);
  }
  ForestRanks(const ForestRanks&) = delete;
  ForestRanks& operator=(const ForestRanks&) = delete;
  ~ForestRanks() {
    if (!mpi_has_ended()) MPI_Comm_free(&handle_);
  }

  [[nodiscard]] MPI_Comm handle() const { return handle_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  template <class Item>
  [[nodiscard]] std::vector<Item> gather(const Item& own) const {
    std::vector<Item> all(size_);
    MPI_Allgather(&own, sizeof(Item), MPI_BYTE, all.data(), sizeof(Item), MPI_BYTE, handle_);
    return all;
  }

  /// Throws on all ranks if any has found a fault in its `run`, and names the first.
  void refuse(std::span<const Leaf> run, std::span<const Leaf>::iterator found,
              const std::string& fault) const {
    struct Finding {
      std::int64_t passed;
      std::int64_t size;
    };
    std::int64_t number = 0;
    for (const auto [passed, size] : gather(Finding{found - run.begin(), std::ssize(run)})) {
      number += passed;
      if (passed < size) {
        throw std::invalid_argument("stored leaf " + std::to_string(number) + " " + fault);
      }
    }
  }

 private:
  MPI_Comm handle_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace crkfr::detail
