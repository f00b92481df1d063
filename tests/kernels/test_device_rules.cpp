// What a CPU hides from code that is meant for a GPU. Kokkos Tools hooks watch a solver that takes
// the paths of a device build, and lock its memory whenever no kernel or copy is running.

#include <crkfr/kernels/solver.hpp>
#include <crkfr/physics/ten_moment.hpp>

#include "catch.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <map>

namespace crkfr::test {
namespace {

namespace tools = Kokkos::Tools::Experimental;

struct PretendDevice : Target<double, Kokkos::DefaultHostExecutionSpace, 1, Degrees<>> {
  static constexpr bool on_host = false;
};

struct Events {
  int allocations = 0;
  int copies = 0;
  int reductions = 0;
  int fences = 0;
  std::vector<std::string> labels;
};

// The hooks are plain functions, so their state has to be global.
Events events;
std::map<const void*, std::size_t> views;

void protect(const void* data, std::size_t bytes, int access) {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  // Kokkos keeps the label in front of the data, and reads it.
  constexpr std::size_t header = 128;
  void* first = const_cast<char*>(static_cast<const char*>(data)) + header;
  bytes -= std::min(bytes, header);
  if (std::align(page, page, first, bytes) != nullptr) mprotect(first, bytes / page * page, access);
}

void protect_all(int access) {
  for (const auto& [data, bytes] : views) protect(data, bytes, access);
}

void begin_kernel(const char* label, std::uint32_t /*device*/, std::uint64_t* /*id*/) {
  events.labels.emplace_back(label);
  protect_all(PROT_READ | PROT_WRITE);
}

struct Watch {
  Watch() {
    using Handle = Kokkos::Tools::SpaceHandle;
    tools::set_allocate_data_callback(
        [](Handle, const char* label, const void* data, std::uint64_t bytes) {
          ++events.allocations;
          if (std::string(label).starts_with("crkfr::")) views[data] = bytes;
        });
    tools::set_deallocate_data_callback(
        [](Handle, const char*, const void* data, std::uint64_t bytes) {
          if (views.erase(data) > 0) protect(data, bytes, PROT_READ | PROT_WRITE);
        });
    tools::set_begin_parallel_for_callback(begin_kernel);
    tools::set_begin_parallel_reduce_callback(
        [](const char* label, std::uint32_t device, std::uint64_t* id) {
          ++events.reductions;
          begin_kernel(label, device, id);
        });
    tools::set_begin_deep_copy_callback(
        [](Handle, const char*, const void*, Handle, const char*, const void*, std::uint64_t) {
          ++events.copies;
          protect_all(PROT_READ | PROT_WRITE);
        });
    tools::set_end_parallel_for_callback([](std::uint64_t) { protect_all(PROT_NONE); });
    tools::set_end_parallel_reduce_callback([](std::uint64_t) { protect_all(PROT_NONE); });
    tools::set_end_deep_copy_callback([] { protect_all(PROT_NONE); });
    // Kokkos names the fences that it adds for its own sake, and for the tool's.
    tools::set_begin_fence_callback([](const char* label, std::uint32_t, std::uint64_t*) {
      events.fences += std::string(label).find("Unnamed") != std::string::npos ? 1 : 0;
    });
  }
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch() { tools::set_callbacks({}); }
};

struct Inflow {
  KOKKOS_FUNCTION Vec<double, 6> operator()(const Coordinates& x, double t) const {
    return {x[0] < 0.4 ? 2 + t : 1, 0, 0, 1, 0, 1};
  }
};

struct Laser {
  KOKKOS_FUNCTION Vec<double, 1> operator()(const Coordinates& x, double t) const {
    return {x[0] + t};
  }
};

}  // namespace

TEST_CASE("a step allocates nothing, copies nothing and waits once; the host reads no View",
          "[device]") {
  const Watch watch;
  Solver<TenMoment<1>, PretendDevice> solver(TenMoment<1>(1), Mesh({Axis::uniform(0, 1, 4001)}),
                                             {.team_size = 1});
  solver.set_boundary(Side::x_lower, Inflow{});
  solver.set_coefficients(Laser{});
  solver.set_state(on_host(Inflow{}));
  solver.start();
  solver.step();
  // The set-up shows that the hooks see such events.
  REQUIRE(events.allocations > 0);
  REQUIRE(events.copies > 0);
  REQUIRE(views.size() > 10);

  events = {};
  solver.step();
  CHECK(events.allocations == 0);
  CHECK(events.copies == 0);
  CHECK(events.fences == 0);
  CHECK(events.reductions == 1);
  for (const std::string& label : events.labels) CHECK_THAT(label, StartsWith("crkfr::"));

  // The search for a fault reads the state, and has to copy it first.
  solver.set_state(
      on_host([](const Coordinates& x) { return Vec<double, 6>{x[0] - 0.5, 0, 0, 1, 0, 1}; }));
  CHECK_THROWS_WITH(solver.start(), Contains("rho = -0.49"));
}

}  // namespace crkfr::test
