#include <crkfr/app/detail/memory.hpp>

#include "context.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <limits>

namespace crkfr::app {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

double limit_in_file(const std::filesystem::path& path) {
  double bytes = 0;
  if (std::ifstream(path) >> bytes) return bytes;
  return unlimited;
}

/// Containers and batch systems set their limit on the process's control group or one above it.
double control_group_limit() {
  double limit = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_version_2 = line.starts_with("0::");
    if (!is_version_2 && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = is_version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    const char* file = is_version_2 ? "memory.max" : "memory.limit_in_bytes";
    for (std::filesystem::path group = line.substr(line.find('/') + 1);;
         group = group.parent_path()) {
      limit = std::min(limit, limit_in_file(root / group / file));
      if (!group.has_relative_path()) break;
    }
  }
  return limit;
}

double node_memory() {
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(installed > 0 ? installed : unlimited, control_group_limit());
}

double process_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur);
}

/// Libraries, stacks and MPI take hundreds of MiB of what `process_limit` allows.
double mapped_bytes() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

/// The host arrays of input and output, over all ranks.
double buffer_bytes(const RunRequest& request, const EquationInfo& equation) {
  const bool holds_whole_states = request.exact.evaluate || !request.initial_file.empty();
  const auto fields = static_cast<double>(holds_whole_states ? equation.conserved.size() + 1 : 1);
  const auto nodes = static_cast<double>(detail::RunContext::nodes_per_element(request.problem));
  constexpr double tables = 4;
  return 8 * static_cast<double>(detail::roots_of(request.problem).size()) *
         (fields * nodes + tables);
}

/// The bytes that each rank needs for the unrefined mesh.
struct Needs {
  Needs(const RunRequest& request, const EquationInfo& equation, const Parallel& parallel)
      : fields(request.entry.memory(request.parameters, request.problem) / parallel.size()),
        host(buffer_bytes(request, equation) / parallel.size() +
             (request.device_memory ? 0 : fields)) {}

  double fields;
  double host;
};

void require(double needed, double available, std::string_view where) {
  if (needed <= available) return;
  throw InputError(fmt::format(
      "the mesh needs {} of memory {}, but there are only {}; use fewer elements or more nodes",
      format_bytes(needed), where, format_bytes(available)));
}

}  // namespace

std::string format_bytes(double bytes) {
  constexpr std::array units{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

double detail::process_memory() {
  return std::min(node_memory(), process_limit());
}

void detail::require_memory(const RunRequest& request, const EquationInfo& equation,
                            const Parallel& parallel) {
  const Needs needs(request, equation, parallel);
  if (request.device_memory) require(needs.fields, *request.device_memory, "on each GPU");
  require(needs.host * parallel.ranks_on_node(), node_memory(), "on this machine");
  require(needs.host, process_limit(), "in each process");
}

std::int64_t detail::room_for_elements(const RunRequest& request, const EquationInfo& equation,
                                       const Parallel& parallel) {
  const Needs needs(request, equation, parallel);
  const double host =
      std::min(node_memory() / parallel.ranks_on_node(), process_limit() - mapped_bytes());
  const double meshes =
      std::min(host / needs.host, request.device_memory.value_or(unlimited) / needs.fields);
  // The shares are equal, so the rank with the least memory decides.
  std::array negated{-meshes * static_cast<double>(roots_of(request.problem).size())};
  Ranks(parallel).all_reduce(negated, 1);
  constexpr double plenty = 1e18;
  return static_cast<std::int64_t>(std::clamp(-negated[0], 0.0, plenty));
}

}  // namespace crkfr::app
