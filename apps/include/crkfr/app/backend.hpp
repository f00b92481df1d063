#pragma once

#include <optional>
#include <string>
#include <vector>

namespace crkfr::app {

/// What the kernels were compiled for. Needs no device.
struct BackendInfo {
  std::string name;
  std::string kokkos_version;
  std::string precision;
  int lanes = 1;
  /// The degrees with kernels of their own; the others share general ones.
  std::vector<int> tuned_degrees;
};

BackendInfo backend_info();

/// Keeps Kokkos alive. It must outlive every Simulation.
class Backend {
 public:
  /// `rank_on_node` picks the GPU, and the ranks of a node share its cores.
  /// Throws std::runtime_error, with a message of one line, if there is no device.
  explicit Backend(int rank_on_node = 0, int ranks_on_node = 1);
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  ~Backend();

  [[nodiscard]] int threads() const { return threads_; }
  /// The free bytes on the GPU; nothing where the fields live in host memory.
  [[nodiscard]] std::optional<double> device_memory() const { return device_memory_; }

 private:
  int threads_ = 1;
  std::optional<double> device_memory_;
};

}  // namespace crkfr::app
