#include <crkfr/app/parallel.hpp>

#include "snapshots/hdf5.hpp"

#if CRKFR_ENABLE_MPI
#include <crkfr/core/mpi_communicator.hpp>
#endif

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <thread>

namespace crkfr::app {
namespace {

std::optional<long> number_in_environment(const char* name) {
  const char* text = std::getenv(name);
  if (text == nullptr || *text == '\0') return {};
  return std::strtol(text, nullptr, 10);
}

/// The number of processes, if a launcher has announced it.
std::optional<long> launched_processes() {
  for (const char* name :
       {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const auto count = number_in_environment(name)) return count;
  }
  return {};
}

void print_error(const std::string& message) {
  std::fflush(stdout);
  std::fprintf(stderr, "error: %s\n", message.c_str());
}

}  // namespace

#if CRKFR_ENABLE_MPI

namespace {

template <class Condition>
bool comes_true_within(std::chrono::seconds patience, Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

}  // namespace

struct Parallel::Session {
  Session() {
    // Started first, HDF5 does not hook MPI_Finalize to close the files of a failed write.
    detail::hdf5::start();
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() {
    MPI_Comm_free(&failures);
    MPI_Finalize();
  }

  [[nodiscard]] bool all_ranks_failed() const {
    MPI_Request barrier = MPI_REQUEST_NULL;
    MPI_Ibarrier(failures, &barrier);
    return comes_true_within(std::chrono::seconds(5), [&] {
      int done = 0;
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
      return done != 0;
    });
  }

  /// Of the ranks that failed, the lowest speaks: each silences those above it.
  [[nodiscard]] bool lower_rank_failed(int rank, int size) const {
    for (int other = rank + 1; other < size; ++other) {
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Isend(nullptr, 0, MPI_BYTE, other, 0, failures, &request);
      MPI_Request_free(&request);
    }
    return comes_true_within(std::chrono::seconds(1), [&] {
      int found = 0;
      MPI_Iprobe(MPI_ANY_SOURCE, 0, failures, &found, MPI_STATUS_IGNORE);
      return found != 0;
    });
  }

  /// Used by `fail` alone, because the other ranks may be waiting in any other collective.
  MPI_Comm failures = MPI_COMM_NULL;
};

Parallel::Parallel() {
  if (!is_launched()) return;
  session_ = std::make_unique<Session>();
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  if (size_ == 1 && launched_processes().value_or(1) > 1) {
    throw InputError("the launcher does not belong to the MPI library that crkfr was built with");
  }
  if (size_ == 1) return;

  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &rank_on_node_);
  MPI_Comm_size(node, &ranks_on_node_);
  MPI_Comm_free(&node);

  std::optional<bool> gpu_aware;
  if (const auto choice = number_in_environment("CRKFR_GPU_AWARE_MPI")) gpu_aware = *choice != 0;
  communicator_ = std::make_shared<MpiCommunicator>(MPI_COMM_WORLD, gpu_aware,
                                                    DeviceMemory::CRKFR_DEVICE_MEMORY);
}

int Parallel::fail(ExitStatus status, const std::string& message) const {
  if (size_ == 1 || session_->all_ranks_failed()) {
    if (is_root()) print_error(message);
    // A launcher kills all ranks when the first one exits, so none may leave before the message.
    if (size_ > 1) MPI_Barrier(session_->failures);
    return static_cast<int>(status);
  }
  if (session_->lower_rank_failed(rank_, size_)) {
    std::this_thread::sleep_for(std::chrono::seconds(30));
  }
  print_error(message + " (on rank " + std::to_string(rank_) + ")");
  // Open MPI 5's launcher drops what it has not yet passed on when the abort reaches it.
  std::this_thread::sleep_for(std::chrono::seconds(1));
  MPI_Abort(MPI_COMM_WORLD, static_cast<int>(status));
  return static_cast<int>(status);
}

#else

struct Parallel::Session {};

Parallel::Parallel() {
  if (launched_processes().value_or(1) > 1) {
    throw InputError("this crkfr was built with CRKFR_ENABLE_MPI=OFF and runs on one rank only");
  }
}

int Parallel::fail(ExitStatus status, const std::string& message) const {
  print_error(message);
  return static_cast<int>(status);
}

#endif

Parallel::~Parallel() = default;

bool Parallel::is_launched() {
  if (const auto count = launched_processes()) return *count > 1;
  return number_in_environment("PMIX_RANK") || number_in_environment("PMI_RANK") ||
         number_in_environment("PALS_RANKID") || number_in_environment("ALPS_APP_PE");
}

bool Parallel::has_mpi() {
  return CRKFR_ENABLE_MPI != 0;
}

}  // namespace crkfr::app
