#include <crkfr/app/backend.hpp>

#include <crkfr/app/detail/command_target.hpp>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <thread>

#include <sched.h>

namespace crkfr::app {
namespace {

using detail::CommandTarget;

template <int... Values>
std::vector<int> as_list(Degrees<Values...> /*degrees*/) {
  return {Values...};
}

/// Ranks that the launcher left unbound would each start a thread on every core.
int threads_per_rank(int ranks_on_node) {
  if (ranks_on_node == 1 || std::getenv("OMP_NUM_THREADS") != nullptr) return 0;
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) != 0) return 1;
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / ranks_on_node;
  return std::max(1, std::min(share, CPU_COUNT(&allowed)));
}

}  // namespace

BackendInfo backend_info() {
  constexpr int version = KOKKOS_VERSION;
  return {.name = CommandTarget::execution_space::name(),
          .kokkos_version = std::to_string(version / 10000) + "." +
                            std::to_string(version / 100 % 100) + "." +
                            std::to_string(version % 100),
          .precision = std::is_same_v<CommandTarget::real_type, float> ? "float" : "double",
          .lanes = CommandTarget::lanes,
          .tuned_degrees = as_list(CommandTarget::tuned_degrees{})};
}

Backend::Backend(int rank_on_node, int ranks_on_node) {
  const int devices = crkfr::detail::count_devices();
  if (devices == 0) {
    throw std::runtime_error("this build runs on " + backend_info().name +
                             ", but there is no such device or no driver for it");
  }
  crkfr::detail::initialize_kokkos(threads_per_rank(ranks_on_node), rank_on_node % devices);
  threads_ = Kokkos::DefaultHostExecutionSpace().concurrency();
  if (!CommandTarget::on_host) device_memory_ = crkfr::detail::free_device_bytes();
}

Backend::~Backend() {
  Kokkos::finalize();
}

}  // namespace crkfr::app
