// Which pointers MpiCommunicator hands to MPI. Stand-ins play the GPU-aware libraries.

#include <mpi.h>
#if __has_include(<mpi-ext.h>) && defined(OPEN_MPI)
#include <mpi-ext.h>
#endif

#include <cstdlib>

#include "catch.hpp"

namespace {

int takes_cuda = 0;
int takes_rocm = 0;

}  // namespace

#undef MPIX_CUDA_AWARE_SUPPORT
#undef MPIX_ROCM_AWARE_SUPPORT
#define MPIX_CUDA_AWARE_SUPPORT 1
#define MPIX_ROCM_AWARE_SUPPORT 1
#define MPIX_Query_cuda_support() takes_cuda
#define MPIX_Query_rocm_support() takes_rocm
#ifndef MPICH_VERSION
#define MPICH_VERSION "stand-in"
#endif

// So that MPI need not be started.
#define MPI_Comm_dup(parent, duplicate) (*(duplicate) = (parent), MPI_SUCCESS)
#define MPI_Comm_rank(...) MPI_SUCCESS
#define MPI_Comm_size(...) MPI_SUCCESS
#define MPI_Op_create(...) MPI_SUCCESS
#define MPI_Finalized(flag) (*(flag) = 1)

#include <crkfr/core/mpi_communicator.hpp>

namespace crkfr {
namespace {

void pretend(bool cuda, bool rocm, const char* variable = nullptr, const char* value = "1") {
  takes_cuda = cuda;
  takes_rocm = rocm;
  for (const char* name : {"MPICH_GPU_SUPPORT_ENABLED", "MV2_USE_CUDA", "MV2_USE_ROCM"}) {
    unsetenv(name);
  }
  if (variable != nullptr) setenv(variable, value, 1);
}

bool accepts(DeviceMemory memory, std::optional<bool> gpu_aware = {}) {
  return MpiCommunicator(MPI_COMM_WORLD, gpu_aware, memory).accepts_device_memory();
}

void check_accepts(bool cuda, bool hip) {
  CHECK(accepts(DeviceMemory::cuda) == cuda);
  CHECK(accepts(DeviceMemory::hip) == hip);
  CHECK(accepts(DeviceMemory::unknown) == (cuda && hip));
  CHECK(MpiCommunicator(MPI_COMM_WORLD).accepts_device_memory() ==
        accepts(detail::memory_of_this_compiler));
}

TEST_CASE("Open MPI is asked about the memory in use") {
  for (const bool cuda : {false, true}) {
    for (const bool rocm : {false, true}) {
      pretend(cuda, rocm);
      check_accepts(cuda, rocm);
    }
  }
}

TEST_CASE("A variable counts for the memory that it names") {
  pretend(false, false, "MV2_USE_CUDA");
  check_accepts(true, false);
  pretend(false, false, "MV2_USE_ROCM");
  check_accepts(false, true);
  pretend(false, false, "MPICH_GPU_SUPPORT_ENABLED");
  check_accepts(true, true);
  pretend(false, false, "MPICH_GPU_SUPPORT_ENABLED", "0");
  check_accepts(false, false);
}

TEST_CASE("The caller overrides the library") {
  pretend(true, false);
  CHECK(!accepts(DeviceMemory::cuda, false));
  CHECK(accepts(DeviceMemory::hip, true));
}

}  // namespace
}  // namespace crkfr
