#pragma once

// The threads that work on one batch, and their scratch.

#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/portability.hpp>
#include <crkfr/core/vec.hpp>

namespace crkfr::detail {

/// Hands out consecutive Blocks of team scratch. With no memory behind it, it just measures.
template <class Value>
struct Arena {
  Value* base = nullptr;
  bool measures = true;
  int used = 0;

  template <int Components, bool ByPoint = (Value::lanes > 1)>
  CRKFR_FUNCTION constexpr Block<Value, Components, ByPoint> take(int points, int blocks = 1) {
    const Block<Value, Components, ByPoint> block{measures ? nullptr : base + used, points};
    used += block.per_point * points * blocks;
    return block;
  }
};

/// A crew's place in its team.
struct Seat {
  int crew;
  int crews;
  /// Of this thread in its crew.
  int rank;
  int crew_size;
  /// A crew that is left over in the last team does no work. It shares the item and the scratch of
  /// the last busy one, so that it reads nothing unwritten and takes the same branches.
  bool is_idle;
};

/// The threads that work on one batch. A kernel is a list of `each` loops with `sync` between.
///
/// With SIMD lanes a crew is one thread and all of this compiles to plain loops. With one lane,
/// the crews of several small elements share a Kokkos team, so that warps are full; every thread
/// of that team must reach each `sync`, `needs` and `reduce`.
template <class Target>
class Crew {
  using Value = typename Target::value_type;
  using Member = typename Kokkos::TeamPolicy<typename Target::execution_space>::member_type;

 public:
  static constexpr bool is_serial = Target::works_alone;
  /// On a device a crew is always as wide as its kernel asks.
  static constexpr bool is_full_width =
      !Kokkos::SpaceAccessibility<typename Target::execution_space, Kokkos::HostSpace>::accessible;

  CRKFR_FUNCTION Crew(const Member& member, const Seat& seat, Value* votes)
      : member_(member), seat_(seat), votes_(votes) {}

  template <class F>
  CRKFR_FUNCTION void each(int count, const F& f) const {
    if (!is_serial && seat_.is_idle) return;
    for (int i = is_serial ? 0 : seat_.rank; i < count; i += is_serial ? 1 : seat_.crew_size) {
      f(Target::visits_in_reverse ? count - 1 - i : i);
    }
  }

  /// The same for a count that is at most the width of the kernel, which spares a device the loop.
  template <class F>
  CRKFR_FUNCTION void each_once(int count, const F& f) const {
    if constexpr (is_full_width) {
      if (!seat_.is_idle && seat_.rank < count) f(seat_.rank);
    } else {
      each(count, f);
    }
  }

  /// Lets one thread write what all of them know.
  template <class F>
  CRKFR_FUNCTION void once(const F& f) const {
    if (is_serial || (seat_.rank == 0 && !seat_.is_idle)) f();
  }

  CRKFR_FUNCTION void sync() const {
    if constexpr (!is_serial) member_.team_barrier();
  }

  /// Whether the team has to take a branch: true if `mask`, on which a crew agrees, holds in any
  /// lane of any crew. The branch must leave the other lanes as they are.
  [[nodiscard]] CRKFR_FUNCTION bool needs(const typename Value::mask_type& mask) const {
    bool result = any(mask);
    if constexpr (is_full_width && is_cuda_build) {
      result = voting_barrier(result);
    } else if constexpr (!is_serial) {
      if (seat_.crews == 1) return result;
      if (seat_.rank == 0) votes_[seat_.crew] = result ? 1 : 0;
      sync();
      for (int crew = 0; crew < seat_.crews; ++crew) result = result || any(votes_[crew] > 0);
      sync();
    }
    return result;
  }

  /// Folds f(0), ..., f(count - 1) in an order that does not depend on the size of the crew: one
  /// after the other if it is serial, and otherwise in a tree. `spare` is scratch for as many
  /// values as all of those hold, unless the crew is serial.
  template <class F, class Join>
  CRKFR_FUNCTION auto reduce(Value* spare, int count, double identity, const F& f,
                             const Join& join) const {
    constexpr int size = decltype(f(0))::size;
    const auto fold = [&](const auto& item, int first, int stride) {
      auto result = make_vec<size>([&](int) { return Value(identity); });
      CRKFR_DETAIL_KEEP_LOOP
      for (int i = first; i < count; i += stride) {
        const auto next = item(i);
        result = make_vec<size>([&](int c) { return join(result[c], next[c]); });
      }
      return result;
    };
    if constexpr (is_serial) {
      return fold(f, 0, 1);
    } else {
      constexpr int branches = 4;
      const Block<Value, size> items{spare, count};
      const auto stored = [&](int i) { return items.load(i); };
      each(count, [&](int i) { items.store(i, f(i)); });
      sync();
      while (count > branches) {
        const int kept = (count + branches - 1) / branches;
        each(kept, [&](int i) { items.store(i, fold(stored, i, kept)); });
        sync();
        count = kept;
      }
      const auto result = fold(stored, 0, 1);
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
  Seat seat_;
  Value* votes_;
};

/// Values at the points of `Crew::each_once`, which only the thread at a point touches. A device
/// keeps them in registers, and a host in scratch.
template <class Target, int Components>
class Private {
  using Value = typename Target::value_type;
  static constexpr bool in_registers = Crew<Target>::is_full_width;

 public:
  CRKFR_FUNCTION Private(Arena<Value>& arena, int points)
      : scratch_(arena.template take<Components>(points, in_registers ? 0 : 1)) {}

  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Components> load(int point) const {
    return in_registers ? own_ : scratch_.load(point);
  }

  CRKFR_FUNCTION void store(int point, const Vec<Value, Components>& values) {
    if (in_registers) {
      own_ = values;
    } else {
      scratch_.store(point, values);
    }
  }

 private:
  Block<Value, Components> scratch_;
  Vec<Value, Components> own_{};
};

}  // namespace crkfr::detail
