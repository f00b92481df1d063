#pragma once

#include <crkfr/core/communicator.hpp>

#include <mpi.h>
#if __has_include(<mpi-ext.h>) && defined(OPEN_MPI)
#include <mpi-ext.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace crkfr {

/// The kind of GPU memory that the solver's fields are in.
enum class DeviceMemory { unknown, cuda, hip };

namespace detail {

// Asks the compiler, since this header must do without Kokkos. Not inline: files may differ.
#if defined(__HIP__)
constexpr DeviceMemory memory_of_this_compiler = DeviceMemory::hip;
#elif defined(__CUDACC__)
constexpr DeviceMemory memory_of_this_compiler = DeviceMemory::cuda;
#else
constexpr DeviceMemory memory_of_this_compiler = DeviceMemory::unknown;
#endif

}  // namespace detail

/// A Communicator on a duplicate of the caller's, so that messages of the two never meet.
/// Construction is collective. Once every message size has been seen, no call allocates.
class MpiCommunicator final : public Communicator {
 public:
  /// `gpu_aware` overrides what the MPI library says about pointers into `memory`. If that is
  /// unknown, as in a file that no GPU compiler builds, the library must take both kinds.
  explicit MpiCommunicator(MPI_Comm parent, std::optional<bool> gpu_aware = {},
                           DeviceMemory memory = detail::memory_of_this_compiler)
      : gpu_aware_(gpu_aware ? *gpu_aware : library_takes(memory)) {
    check(MPI_Comm_dup(parent, &comm_));
    check(MPI_Comm_rank(comm_, &rank_));
    check(MPI_Comm_size(comm_, &size_));
    check(MPI_Op_create(&combine, /*commute=*/1, &maxima_and_sums_));
  }

  ~MpiCommunicator() override {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized != 0) return;
    for (auto& [length, type] : record_types_) MPI_Type_free(&type);
    MPI_Op_free(&maxima_and_sums_);
    MPI_Comm_free(&comm_);
  }

  /// The duplicate.
  [[nodiscard]] MPI_Comm handle() const { return comm_; }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] bool accepts_device_memory() const override { return gpu_aware_; }

  void start_exchange(std::span<const Message> messages) override {
    // MPI counts in int. Pieces between two ranks arrive in the order they were sent.
    constexpr std::size_t piece = std::size_t{1} << 30;
    for (const Message& message : messages) {
      for (std::size_t first = 0; first < message.bytes; first += piece) {
        const auto bytes = static_cast<int>(std::min(piece, message.bytes - first));
        check(MPI_Irecv(static_cast<char*>(message.receive) + first, bytes, MPI_BYTE, message.rank,
                        0, comm_, &requests_.emplace_back()));
        check(MPI_Isend(static_cast<const char*>(message.send) + first, bytes, MPI_BYTE,
                        message.rank, 0, comm_, &requests_.emplace_back()));
      }
    }
  }

  void finish_exchange() override {
    check(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
    requests_.clear();
  }

  void all_reduce(std::span<double> values, std::size_t maxima) override {
    record_.assign(1, static_cast<double>(maxima));
    record_.insert(record_.end(), values.begin(), values.end());
    check(MPI_Allreduce(MPI_IN_PLACE, record_.data(), 1, record_type(), maxima_and_sums_, comm_));
    std::copy(record_.begin() + 1, record_.end(), values.begin());
  }

 private:
  static void check(int code) {
    if (code == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    throw std::runtime_error("MPI failed: " + std::string(text.data(), length));
  }

  static bool library_takes(DeviceMemory memory) {
    if (memory == DeviceMemory::unknown) {
      return library_takes(DeviceMemory::cuda) && library_takes(DeviceMemory::hip);
    }
#if defined(MPIX_CUDA_AWARE_SUPPORT) && MPIX_CUDA_AWARE_SUPPORT
    if (memory == DeviceMemory::cuda && MPIX_Query_cuda_support() != 0) return true;
#endif
#if defined(MPIX_ROCM_AWARE_SUPPORT) && MPIX_ROCM_AWARE_SUPPORT
    if (memory == DeviceMemory::hip && MPIX_Query_rocm_support() != 0) return true;
#endif
#if defined(MPICH_VERSION)
    // Cray MPICH and MVAPICH take device pointers when the environment tells them to. Cray has one
    // switch for both kinds.
    const char* of_mvapich = memory == DeviceMemory::cuda ? "MV2_USE_CUDA" : "MV2_USE_ROCM";
    for (const char* name : {"MPICH_GPU_SUPPORT_ENABLED", of_mvapich}) {
      const char* value = std::getenv(name);
      if (value != nullptr && std::string_view(value) == "1") return true;
    }
#endif
    return false;
  }

  /// Symmetric even for NaN and signed zeros, so that all ranks get the same bits.
  static double larger(double a, double b) {
    if (a == b) return std::signbit(a) ? b : a;
    return a > b || std::isnan(a) ? a : b;
  }

  /// An MPI operation has no state, so each record starts with its number of maxima.
  static void combine(void* from, void* into, int* records, MPI_Datatype* type) {
    int bytes = 0;
    MPI_Type_size(*type, &bytes);
    const std::size_t length = static_cast<std::size_t>(bytes) / sizeof(double);
    for (int record = 0; record < *records; ++record) {
      const double* a = static_cast<const double*>(from) + record * length;
      double* b = static_cast<double*>(into) + record * length;
      const auto maxima = static_cast<std::size_t>(a[0]);
      for (std::size_t i = 1; i < length; ++i) {
        b[i] = i <= maxima ? larger(a[i], b[i]) : a[i] + b[i];
      }
    }
  }

  /// The whole record as one item, which MPI may not split.
  MPI_Datatype record_type() {
    const auto [entry, is_new] = record_types_.try_emplace(record_.size());
    if (is_new) {
      check(MPI_Type_contiguous(static_cast<int>(record_.size()), MPI_DOUBLE, &entry->second));
      check(MPI_Type_commit(&entry->second));
    }
    return entry->second;
  }

  MPI_Comm comm_ = MPI_COMM_NULL;
  MPI_Op maxima_and_sums_ = MPI_OP_NULL;
  int rank_ = 0;
  int size_ = 1;
  bool gpu_aware_;
  std::vector<MPI_Request> requests_;
  std::vector<double> record_;
  std::map<std::size_t, MPI_Datatype> record_types_;
};

}  // namespace crkfr
