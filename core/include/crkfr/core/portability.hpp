#pragma once

// Every switch on the compiler or the Kokkos version lives here.

#include <Kokkos_Core.hpp>

#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
#define CRKFR_DETAIL_GPU_BUILD 1
#else
#define CRKFR_DETAIL_GPU_BUILD 0
#endif

/// Marks a function that kernels call, on the host and on the device.
#if CRKFR_DETAIL_GPU_BUILD
#define CRKFR_FUNCTION KOKKOS_FORCEINLINE_FUNCTION
#elif defined(__clang__)
// clang flattens one level only, and would leave the lambdas that are passed down out of line.
#define CRKFR_FUNCTION __attribute__((always_inline, flatten)) inline
#else
// g++ flattens a kernel all the way down, but not past a function whose inlining is forced.
#define CRKFR_FUNCTION inline
#endif

// Begins a function whose arithmetic may fuse with its caller's. By default clang fuses a multiply
// and an add only within one expression, and each operator of a Pack is a function.
#if defined(__clang__) && !CRKFR_DETAIL_GPU_BUILD
#define CRKFR_DETAIL_FUSES _Pragma("clang fp contract(fast)")
#else
#define CRKFR_DETAIL_FUSES
#endif

/// Unrolls the next loop, so that the small arrays it indexes can live in registers.
#if defined(__CUDA_ARCH__) || defined(__clang__)
#define CRKFR_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define CRKFR_UNROLL
#else
#define CRKFR_UNROLL _Pragma("GCC unroll 64")
#endif

// Keeps a GPU's compiler from unrolling the next loop, which would cost it registers.
#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__)
#define CRKFR_DETAIL_KEEP_LOOP _Pragma("unroll 1")
#else
#define CRKFR_DETAIL_KEEP_LOOP
#endif

// Lets host code pass its own lambdas to the next function template without nvcc objecting.
#if defined(__CUDACC__) && !defined(__clang__)
#define CRKFR_DETAIL_CALLS_HOST_LAMBDAS _Pragma("nv_exec_check_disable")
#else
#define CRKFR_DETAIL_CALLS_HOST_LAMBDAS
#endif

// A kernel body is inlined whole, but for its rare and bulky parts.
#if CRKFR_DETAIL_GPU_BUILD
#define CRKFR_DETAIL_KERNEL KOKKOS_INLINE_FUNCTION
#define CRKFR_DETAIL_OUTLINED KOKKOS_INLINE_FUNCTION
#else
#define CRKFR_DETAIL_KERNEL __attribute__((flatten)) inline
#define CRKFR_DETAIL_OUTLINED __attribute__((noinline, flatten))
#endif

// For a lambda so large that a GPU's compiler would call it, and copy all that it captures to
// memory.
#if CRKFR_DETAIL_GPU_BUILD
#define CRKFR_DETAIL_LARGE_LAMBDA __attribute__((always_inline))
#else
#define CRKFR_DETAIL_LARGE_LAMBDA
#endif

// For a function that only prefetches: g++ finds that it has no effect, and drops calls to it.
#define CRKFR_DETAIL_HINT KOKKOS_FORCEINLINE_FUNCTION

// Kokkos 3 joins partial reductions through volatile references; Kokkos 4 refuses those.
#if KOKKOS_VERSION < 30700
#define CRKFR_DETAIL_JOINED volatile
#else
#define CRKFR_DETAIL_JOINED
#endif

// Where Kokkos Kernels looks for the traits of a number type.
#if __has_include(<KokkosKernels_ArithTraits.hpp>)  // from version 5
#define CRKFR_DETAIL_TRAITS_NAMESPACE KokkosKernels
#elif KOKKOS_VERSION < 40100
#define CRKFR_DETAIL_TRAITS_NAMESPACE Kokkos::Details
#else
#define CRKFR_DETAIL_TRAITS_NAMESPACE Kokkos
#endif

namespace crkfr::detail {

/// The width of the vector registers that this translation unit is compiled for.
#if CRKFR_DETAIL_GPU_BUILD
inline constexpr int vector_bytes = 0;
#elif defined(__AVX512F__)
inline constexpr int vector_bytes = 64;
#elif defined(__AVX__)
inline constexpr int vector_bytes = 32;
#else
inline constexpr int vector_bytes = 16;
#endif

#if defined(KOKKOS_ENABLE_CUDA)
inline constexpr bool is_cuda_build = true;
#else
inline constexpr bool is_cuda_build = false;
#endif

/// A team barrier of CUDA that tells whether any thread has set its flag.
CRKFR_FUNCTION bool voting_barrier(bool flag) {
#if defined(__CUDA_ARCH__)
  return __syncthreads_or(flag ? 1 : 0) != 0;
#else
  return flag;
#endif
}

/// Tells the compiler that an address lies in level-0 scratch, so that it need not ask at each
/// load.
CRKFR_FUNCTION void assume_shared([[maybe_unused]] const void* address) {
#if defined(__CUDA_ARCH__)
  __builtin_assume(__isShared(address));
#endif
}

/// The GPUs that this process can use, without starting Kokkos. A CPU build has one device.
inline int count_devices() {
  int count = 1;
#if defined(KOKKOS_ENABLE_CUDA)
  if (cudaGetDeviceCount(&count) != cudaSuccess) count = 0;
#elif defined(KOKKOS_ENABLE_HIP)
  if (hipGetDeviceCount(&count) != hipSuccess) count = 0;
#endif
  return count;
}

inline double free_device_bytes() {
  std::size_t free = 0;
  [[maybe_unused]] std::size_t total = 0;
#if defined(KOKKOS_ENABLE_CUDA)
  if (cudaMemGetInfo(&free, &total) != cudaSuccess) free = 0;
#elif defined(KOKKOS_ENABLE_HIP)
  if (hipMemGetInfo(&free, &total) != hipSuccess) free = 0;
#endif
  return static_cast<double>(free);
}

/// For a program that owns Kokkos. Zero threads leaves the choice to Kokkos.
inline void initialize_kokkos(int threads, int device) {
#if KOKKOS_VERSION < 30700
  Kokkos::InitArguments settings;
  if (threads > 0) settings.num_threads = threads;
  settings.device_id = device;
  settings.disable_warnings = true;
#else
  Kokkos::InitializationSettings settings;
  if (threads > 0) settings.set_num_threads(threads);
  settings.set_device_id(device).set_disable_warnings(true);
#endif
  Kokkos::initialize(settings);
}

}  // namespace crkfr::detail
