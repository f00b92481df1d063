#pragma once

// What the suite asks of Kokkos: the machine's limits, and what each kernel does.

#include <cstdint>
#include <functional>
#include <map>
#include <string>

namespace crkfr::perf {

/// An amount of work and the time it took, so that several bursts can be added up.
struct Burst {
  double amount = 0;
  double seconds = 0;

  Burst& operator+=(const Burst& other) {
    amount += other.amount;
    seconds += other.seconds;
    return *this;
  }
  [[nodiscard]] double rate() const { return amount / seconds; }
};

/// The share of their full work that the two probes below do. Meshes under an eighth of the usual
/// size only try the suite out, perhaps under a simulator, and then they shrink too.
double probe_effort(double scale);

/// Flops of independent multiply-adds on the widest vectors, for about ten milliseconds.
Burst multiply_add_burst(bool single_precision, double effort);

/// Bytes per second of a[i] = b[i] + s c[i] on arrays far larger than any cache.
double memory_bandwidth(double effort);

/// Waits for the device.
void fence();

struct KernelRecord {
  double seconds = 0;
  std::int64_t operations = 0;
};

/// Runs `work`, and returns by label the time of its kernels, and their operations on Counted.
std::map<std::string, KernelRecord> record_kernels(const std::function<void()>& work);

/// Runs `work`, and returns by label the bytes of the Views that it allocated.
std::map<std::string, double> record_allocations(const std::function<void()>& work);

std::string device_name();

}  // namespace crkfr::perf
