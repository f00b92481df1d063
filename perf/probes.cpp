#include "probes.hpp"

#include <crkfr/core/detail/storage.hpp>
#include <crkfr/core/target.hpp>
#include <crkfr/core/vec.hpp>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "counted.hpp"

namespace crkfr::perf {
namespace {

using Space = Kokkos::DefaultExecutionSpace;
namespace tools = Kokkos::Tools::Experimental;

template <class Value>
struct MultiplyAdd {
  /// Enough independent chains to fill two pipelines.
  static constexpr int chains = 12;
  Value* results;
  int rounds;
  double factor;

  CRKFR_DETAIL_KERNEL void operator()(int thread) const {
    auto x = make_vec<chains>([&](int i) { return Value(thread + i); });
    const Value a = factor;
    const Value b = 1 - factor;
    for (int round = 0; round < rounds; ++round) {
      detail::unrolled<chains>([&](int i) { x[i] = a * x[i] + b; });
    }
    results[thread] = sum(x);
  }
};

template <class Real>
Burst multiply_adds(double effort) {
  using Value = typename Target<Real>::value_type;
  const Space space;
  const int threads = space.concurrency();
  const int rounds = 1 + static_cast<int>(effort * (Target<Real>::on_host ? 2e6 : 2e4));
  detail::Storage<Space> storage;
  const MultiplyAdd<Value> kernel{storage.allocate<Value>(space, "peak", threads), rounds, 0.999};
  fence();
  const Kokkos::Timer timer;
  Kokkos::parallel_for("crkfr::perf::multiply_add", threads, kernel);
  fence();
  return {2.0 * kernel.chains * Value::lanes * rounds * threads, timer.seconds()};
}

struct Triad {
  using Value = Target<>::value_type;
  Value* arrays;
  int count;

  KOKKOS_FUNCTION void operator()(int i) const {
    arrays[i] = arrays[count + i] + 3 * arrays[2 * count + i];
  }
};

// Kokkos Tools hooks are plain functions, so their state has to be global.
std::map<std::string, KernelRecord> kernels;
std::map<std::string, double> allocations;
KernelRecord* running = nullptr;
Kokkos::Timer stopwatch;

void begin_kernel(const char* label, std::uint32_t /*device*/, std::uint64_t* /*id*/) {
  running = &kernels[label];
  fence();
  stopwatch.reset();
}

void end_kernel(std::uint64_t /*id*/) {
  fence();
  running->seconds += stopwatch.seconds();
  running->operations += take_operation_count();
}

void hook_kernels(bool on) {
  tools::set_begin_parallel_for_callback(on ? begin_kernel : nullptr);
  tools::set_begin_parallel_reduce_callback(on ? begin_kernel : nullptr);
  tools::set_end_parallel_for_callback(on ? end_kernel : nullptr);
  tools::set_end_parallel_reduce_callback(on ? end_kernel : nullptr);
}

}  // namespace

void fence() {
  Kokkos::fence();
}

double probe_effort(double scale) {
  return std::min(1.0, std::pow(8 * scale, 6));
}

Burst multiply_add_burst(bool single_precision, double effort) {
  return single_precision ? multiply_adds<float>(effort) : multiply_adds<double>(effort);
}

double memory_bandwidth(double effort) {
  const int count = 1 + static_cast<int>(effort * (1 << 28) / sizeof(Triad::Value));
  constexpr int repeats = 5;
  detail::Storage<Space> storage;
  const Triad kernel{storage.allocate<Triad::Value>(Space(), "triad", std::size_t{3} * count),
                     count};
  fence();
  const Kokkos::Timer timer;
  for (int i = 0; i < repeats; ++i) Kokkos::parallel_for("crkfr::perf::triad", count, kernel);
  fence();
  return 3.0 * count * sizeof(Triad::Value) * repeats / timer.seconds();
}

std::map<std::string, KernelRecord> record_kernels(const std::function<void()>& work) {
  kernels.clear();
  take_operation_count();
  hook_kernels(true);
  work();
  hook_kernels(false);
  return kernels;
}

std::map<std::string, double> record_allocations(const std::function<void()>& work) {
  allocations.clear();
  tools::set_allocate_data_callback(
      [](Kokkos::Tools::SpaceHandle, const char* label, const void*, std::uint64_t bytes) {
        allocations[label] = static_cast<double>(bytes);
      });
  work();
  tools::set_allocate_data_callback(nullptr);
  return allocations;
}

std::string device_name() {
  if (Target<>::on_host) return {};
  std::ostringstream text;
  Kokkos::print_configuration(text, true);
  return text.str();
}

}  // namespace crkfr::perf
