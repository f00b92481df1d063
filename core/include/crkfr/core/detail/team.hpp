#pragma once

#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/portability.hpp>
#include <crkfr/core/vec.hpp>

#include <algorithm>
#include <string>
#include <type_traits>

namespace crkfr::detail {

/// Hands out consecutive Blocks of team scratch. With no memory behind it, it just measures.
template <class Value>
struct Arena {
  Value* base = nullptr;
  int used = 0;

  template <int Components>
  CRKFR_FUNCTION Block<Value, Components> take(int points, int blocks = 1) {
    const Block<Value, Components> block{base != nullptr ? base + used : nullptr, points};
    used += Components * points * blocks;
    return block;
  }
};

/// The threads that work on one batch. A kernel is a list of `each` loops with `sync` between.
///
/// With SIMD lanes a crew is one thread and all of this compiles to plain loops. With one lane,
/// the crews of several small elements share a Kokkos team, so that warps are full; every thread
/// of that team must reach each `sync`, `any` and `reduce`.
template <class Target>
class Crew {
  using Value = typename Target::value_type;
  using Member = typename Kokkos::TeamPolicy<typename Target::execution_space>::member_type;

 public:
  static constexpr bool is_serial = Target::works_alone;

  CRKFR_FUNCTION Crew(const Member& member, int rank, int size, bool idle, Value* votes, int crews)
      : member_(member), rank_(rank), size_(size), idle_(idle), votes_(votes), crews_(crews) {}

  template <class F>
  CRKFR_FUNCTION void each(int count, const F& f) const {
    if (!is_serial && idle_) return;
    for (int i = is_serial ? 0 : rank_; i < count; i += is_serial ? 1 : size_) {
      f(Target::visits_in_reverse ? count - 1 - i : i);
    }
  }

  /// Lets one thread write what all of them know.
  template <class F>
  CRKFR_FUNCTION void once(const F& f) const {
    if (is_serial || (rank_ == 0 && !idle_)) f();
  }

  CRKFR_FUNCTION void sync() const {
    if constexpr (!is_serial) member_.team_barrier();
  }

  /// Whether the team has to take a branch: true if `mask`, on which a crew agrees, holds in any
  /// lane of any crew. The branch must leave the other lanes as they are.
  [[nodiscard]] CRKFR_FUNCTION bool needs(const typename Value::mask_type& mask) const {
    bool result = any(mask);
    if constexpr (!is_serial) {
      if (crews_ == 1) return result;
      if (rank_ == 0) votes_[member_.team_rank() / size_] = result && !idle_ ? 1 : 0;
      sync();
      result = false;
      for (int crew = 0; crew < crews_; ++crew) result = result || any(votes_[crew] > 0);
      sync();
    }
    return result;
  }

  /// Folds f(0), ..., f(count - 1) in that order, whatever the size of the crew.
  /// `spare` is scratch for as many values as all of those hold, unless the crew is serial.
  template <class F, class Join>
  CRKFR_FUNCTION auto reduce(Value* spare, int count, double identity, const F& f,
                             const Join& join) const {
    constexpr int size = decltype(f(0))::size;
    if constexpr (is_serial) {
      auto result = make_vec<size>([&](int) { return Value(identity); });
      for (int i = 0; i < count; ++i) {
        const auto item = f(i);
        result = make_vec<size>([&](int c) { return join(result[c], item[c]); });
      }
      return result;
    } else {
      const Block<Value, size> items{spare, count};
      each(count, [&](int i) { items.store(i, f(i)); });
      sync();
      each(size, [&](int c) {
        Value result = identity;
        for (int i = 0; i < count; ++i) result = join(result, items(c, i));
        items(c, 0) = result;
      });
      sync();
      const auto result = items.load(0);
      sync();
      return result;
    }
  }

  template <class F>
  CRKFR_FUNCTION auto sum(Value* spare, int count, const F& f) const {
    return reduce(spare, count, 0, f, [](const Value& a, const Value& b) { return a + b; });
  }

  /// Passes over NaN.
  template <class F>
  CRKFR_FUNCTION auto minimum(Value* spare, int count, const F& f) const {
    return reduce(spare, count, Limits<Value>::huge, f,
                  [](const Value& a, const Value& b) { return min(b, a); });
  }

 private:
  const Member& member_;
  int rank_;
  int size_;
  bool idle_;
  Value* votes_;
  int crews_;
};

/// How a kernel over batches is laid out in teams.
struct TeamLayout {
  int crew_size = 1;
  int crews = 1;
  /// Values of scratch per crew.
  int scratch = 0;
  int scratch_level = 0;
  int scratch_bytes = 0;
};

inline constexpr int most_team_threads = 256;

/// `width` is the longest useful crew, and `team_size` the user's wish or 0.
inline TeamLayout team_layout(int width, int team_size, int scratch, int value_bytes,
                              int level_0_bytes) {
  constexpr int usual_gpu_team = 128;
  const int threads =
      std::min(team_size > 0 ? team_size : std::max(usual_gpu_team, width), most_team_threads);
  TeamLayout layout{.crew_size = std::min(width, threads), .scratch = scratch};
  layout.crews = threads / layout.crew_size;
  // One vote per crew, and one value of slack for alignment.
  const auto bytes = [&] { return (layout.crews * (scratch + 1) + 1) * value_bytes; };
  while (layout.crews > 1 && bytes() > level_0_bytes) --layout.crews;
  layout.scratch_bytes = bytes();
  layout.scratch_level = bytes() > level_0_bytes ? 1 : 0;
  return layout;
}

template <class Target, class... Traits>
using BoundedPolicy = Kokkos::TeamPolicy<typename Target::execution_space,
                                         Kokkos::LaunchBounds<most_team_threads, 1>, Traits...>;

/// A CPU thread that has done its share takes batches from the others: cores differ in speed, and
/// limited batches in cost.
template <class Target>
using TeamPolicy = std::conditional_t<Target::works_alone,
                                      BoundedPolicy<Target, Kokkos::Schedule<Kokkos::Dynamic>>,
                                      BoundedPolicy<Target>>;

/// Splits each team into crews and gives each crew its item and its scratch.
template <class Target, class Kernel>
struct CrewLaunch {
  using Value = typename Target::value_type;

  Kernel kernel;
  TeamLayout layout;
  int items;

  CRKFR_DETAIL_KERNEL void operator()(
      const typename TeamPolicy<Target>::member_type& member) const {
    auto* votes = static_cast<Value*>(member.team_shmem().get_shmem_aligned(
        layout.scratch_bytes - sizeof(Value), sizeof(Value), layout.scratch_level));
    const int number = Crew<Target>::is_serial ? 0 : member.team_rank() / layout.crew_size;
    const int item = member.league_rank() * layout.crews + number;
    const Crew<Target> crew(member, member.team_rank() - number * layout.crew_size,
                            layout.crew_size, item >= items, votes, layout.crews);
    kernel(crew, Arena<Value>{votes + layout.crews + number * layout.scratch},
           item < items ? item : items - 1);
  }
};

/// `kernel.scratch(arena)` takes what the kernel needs.
template <class Target, class Kernel>
TeamLayout layout_of(const Kernel& kernel, int width, int team_size) {
  using Value = typename Target::value_type;
  Arena<Value> measure;
  if constexpr (requires { kernel.scratch(measure); }) (void)kernel.scratch(measure);
  if (Crew<Target>::is_serial || (Target::on_host && team_size == 0)) team_size = 1;
  return team_layout(width, team_size, measure.used, sizeof(Value),
                     TeamPolicy<Target>::scratch_size_max(0));
}

/// Not inlined: it is the same for every kernel.
template <class Target>
[[gnu::noinline]] auto policy_for(const typename Target::execution_space& space, int items,
                                  const TeamLayout& layout) {
  TeamPolicy<Target> policy(space, (items + layout.crews - 1) / layout.crews,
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
  Kokkos::parallel_for(label, policy_for<Target>(space, items, layout),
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
