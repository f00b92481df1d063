#pragma once

// How the crews of a kernel are laid out in Kokkos teams, and launched.

#include <crkfr/core/detail/crew.hpp>
#include <crkfr/core/portability.hpp>

#include <algorithm>
#include <string>
#include <type_traits>

namespace crkfr::detail {

/// How a kernel over batches is laid out in teams.
///
/// Small crews that work in phases take turns along the threads of a team, a few threads at a time.
/// A phase with few points then fills some warps and skips the others, and leaves none half empty.
struct TeamLayout {
  /// Four doubles fill a sector of a GPU's memory.
  static constexpr int short_turn = 4;
  /// Of shared memory, in doubles.
  static constexpr int banks = 16;

  int crew_size = 1;
  int crews = 1;
  /// How many threads of a crew lie side by side.
  int turn = 1;
  /// Values of scratch from one crew to the next.
  int scratch = 0;
  int scratch_level = 0;
  int scratch_bytes = 0;

  /// `busy` is the number of items that are left for this team and those after it.
  [[nodiscard]] CRKFR_FUNCTION Seat seat(int thread, int busy) const {
    const int first_rank = thread / (turn * crews) * turn;
    const int length = crew_size - first_rank < turn ? crew_size - first_rank : turn;
    const int place = thread - first_rank * crews;
    return {place / length, crews, first_rank + place % length, crew_size, place / length >= busy};
  }

  /// The votes come first. The two halves of a warp are shifted against each other, so that they
  /// meet in no bank when the threads of each crew read one value.
  [[nodiscard]] CRKFR_FUNCTION int scratch_offset(int crew) const {
    return crews + crew * scratch + (scratch > 0 ? 2 * (crew / (banks / short_turn)) : 0);
  }
};

inline constexpr int most_team_threads = 256;

/// `width` is the longest useful crew, and `team_size` the number of threads that is wished or 0.
inline TeamLayout team_layout(int width, int team_size, int scratch, int value_bytes,
                              int level_0_bytes) {
  constexpr int usual_gpu_team = 128;
  const int threads =
      std::min(team_size > 0 ? team_size : std::max(usual_gpu_team, width), most_team_threads);
  TeamLayout layout{.crew_size = std::min(width, threads), .scratch = scratch};
  layout.crews = threads / layout.crew_size;
  layout.turn = layout.crew_size;
  if (scratch > 0 && layout.crews > 2) {
    layout.turn = std::min(layout.turn, TeamLayout::short_turn);
    while (layout.scratch % TeamLayout::banks != layout.turn) ++layout.scratch;
  }
  // With one value of slack for alignment.
  const auto bytes = [&] { return (layout.scratch_offset(layout.crews) + 1) * value_bytes; };
  while (layout.crews > 1 && bytes() > level_0_bytes) --layout.crews;
  layout.scratch_bytes = bytes();
  layout.scratch_level = bytes() > level_0_bytes ? 1 : 0;
  return layout;
}

/// A kernel may ask for a number of resident warps per multiprocessor. nvcc then keeps to the
/// registers that allow a team so large.
template <class Kernel>
constexpr int thread_bound() {
  constexpr int warp = 32;
  if constexpr (is_cuda_build && requires { Kernel::resident_warps; }) {
    return std::max(most_team_threads, warp * Kernel::resident_warps);
  } else {
    return most_team_threads;
  }
}

template <class Target, int Threads, class... Traits>
using BoundedPolicy = Kokkos::TeamPolicy<typename Target::execution_space,
                                         Kokkos::LaunchBounds<Threads, 1>, Traits...>;

/// A CPU thread that has done its share takes batches from the others: cores differ in speed, and
/// limited batches in cost.
template <class Target, int Threads = most_team_threads>
using TeamPolicy =
    std::conditional_t<Target::works_alone,
                       BoundedPolicy<Target, Threads, Kokkos::Schedule<Kokkos::Dynamic>>,
                       BoundedPolicy<Target, Threads>>;

template <class Target, class Kernel>
inline constexpr bool has_scratch = requires(const Kernel& kernel,
                                             Arena<typename Target::value_type>& arena) {
  kernel.scratch(arena);
};

/// Level 0 of every back end holds this much, and a little more.
inline constexpr int sure_level_0_bytes = 38 * 1024;

/// A kernel may promise that its scratch is never in level 1. A GPU then needs no 64-bit addresses
/// for it, which saves a third of its registers. One without scratch need not say so.
template <class Target, class Kernel>
constexpr bool fits_level_0() {
  if constexpr (requires { Kernel::fits_level_0(); }) {
    return Kernel::fits_level_0();
  } else {
    return !has_scratch<Target, Kernel>;
  }
}

/// Splits each team into crews and gives each crew its item and its scratch.
template <class Target, class Kernel>
struct CrewLaunch {
  using Value = typename Target::value_type;

  static constexpr bool in_level_0 = fits_level_0<Target, Kernel>();

  Kernel kernel;
  TeamLayout layout;
  int items;

  CRKFR_DETAIL_KERNEL void operator()(
      const typename TeamPolicy<Target>::member_type& member) const {
    const int level = in_level_0 ? 0 : layout.scratch_level;
    auto* votes = static_cast<Value*>(member.team_shmem().get_shmem_aligned(
        layout.scratch_bytes - sizeof(Value), sizeof(Value), level));
    if constexpr (in_level_0) assume_shared(votes);
    const int first = member.league_rank() * layout.crews;
    const Seat seat = Crew<Target>::is_serial ? Seat{0, 1, 0, 1, false}
                                              : layout.seat(member.team_rank(), items - first);
    const int crew = seat.is_idle ? items - first - 1 : seat.crew;
    kernel(Crew<Target>(member, seat, votes),
           Arena<Value>{votes + layout.scratch_offset(crew), false}, first + crew);
  }
};

/// `kernel.scratch(arena)` takes what the kernel needs.
template <class Target, class Kernel>
TeamLayout layout_of(const Kernel& kernel, int width, int team_size) {
  using Value = typename Target::value_type;
  Arena<Value> measure;
  if constexpr (has_scratch<Target, Kernel>) (void)kernel.scratch(measure);
  if (Crew<Target>::is_serial || (Target::on_host && team_size == 0)) team_size = 1;
  if (Crew<Target>::is_full_width && team_size > 0) team_size = std::max(team_size, width);
  return team_layout(width, team_size, measure.used, sizeof(Value),
                     TeamPolicy<Target>::scratch_size_max(0));
}

/// Not inlined: it is the same for every kernel.
template <class Target, int Threads = most_team_threads>
[[gnu::noinline]] auto policy_for(const typename Target::execution_space& space, int items,
                                  const TeamLayout& layout) {
  TeamPolicy<Target, Threads> policy(space, (items + layout.crews - 1) / layout.crews,
                                     layout.crews * layout.crew_size);
  policy.set_scratch_size(layout.scratch_level, Kokkos::PerTeam(layout.scratch_bytes));
  // Without the hint CUDA passes a large functor through constant memory, and waits to do so.
  return Kokkos::Experimental::require(policy,
                                       Kokkos::Experimental::WorkItemProperty::HintLightWeight);
}

/// Runs `kernel(crew, arena, item)` for each item.
template <class Target, class Kernel>
void launch_crews(const char* label, const typename Target::execution_space& space, int items,
                  int width, int team_size, const Kernel& kernel) {
  if (items == 0) return;
  const TeamLayout layout = layout_of<Target>(kernel, width, team_size);
  Kokkos::parallel_for(label, policy_for<Target, thread_bound<Kernel>()>(space, items, layout),
                       CrewLaunch<Target, Kernel>{kernel, layout, items});
}

/// A range over 64-bit indices, launched as lightly.
template <class ExecutionSpace>
auto light_range(const ExecutionSpace& space, std::int64_t count) {
  return Kokkos::Experimental::require(
      Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<std::int64_t>>(space, 0, count),
      Kokkos::Experimental::WorkItemProperty::HintLightWeight);
}

}  // namespace crkfr::detail
