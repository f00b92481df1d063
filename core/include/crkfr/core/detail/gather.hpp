#pragma once

#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/detail/registers.hpp>
#include <crkfr/core/vec.hpp>

#include <cstdint>

namespace crkfr::detail {

/// Which row of a field belongs to a batch. An element batch has `per_batch` rows, of which
/// `which` is meant; the ghost batches follow with one row each.
struct RowMap {
  int element_batches;
  int per_batch;
  int which;

  CRKFR_FUNCTION std::int64_t operator()(int batch) const {
    return batch < element_batches
               ? std::int64_t{batch} * per_batch + which
               : std::int64_t{element_batches} * per_batch + (batch - element_batches);
  }
};

/// Reads, for each lane of a batch, the values of some other slot.
///
/// On a Cartesian mesh those slots nearly always lie in at most two batches, and a read is then
/// one shuffle. Otherwise it goes lane by lane.
template <class Value>
class Gather {
  static constexpr int lanes = Value::lanes;

 public:
  CRKFR_FUNCTION explicit Gather(const int* slots)
      : slots_(slots), first_(slots[0] / lanes), second_(first_) {
    if constexpr (lanes > 1) {
      for (int lane = 0; lane < lanes; ++lane) {
        const auto slot = static_cast<unsigned>(slots[lane]);
        const auto batch = static_cast<int>(slot / lanes);
        if (second_ == first_) second_ = batch;
        scattered_ |= batch != first_ && batch != second_;
        shuffle_.choose(lane, slot % lanes, batch != first_);
      }
      for (int lane = 0; lane < lanes && scattered_; ++lane) shuffle_.choose(lane, lane, false);
    }
  }

  template <int Count, class Stored, int Components>
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Count> load(const Field<Stored, Components>& field,
                                                      const RowMap& row, int point = 0,
                                                      int first = 0) const {
    auto a = field[row(first_)];
    if constexpr (lanes == 1) {
      return a.template load<Count>(point, first);
    } else {
      const Value* x = &a(first, point);
      const Value* y = &field[row(second_)](first, point);
      Value collected[Count];
      if (scattered_) {
        collect(&field[0](first, point), Components * field.points, row, slots_, Count, collected);
        x = y = collected;
      }
      return make_vec<Count>(
          [&](int i) { return Value::of(shuffle_(x[i].numbers, y[i].numbers)); });
    }
  }

  /// The batch that the next batch is likely to read first.
  [[nodiscard]] CRKFR_FUNCTION int upcoming() const { return second_ + 1; }

 private:
  CRKFR_DETAIL_OUTLINED static void collect(const Value* row_zero, int row_size, RowMap row,
                                            const int* slots, int count, Value* result) {
    for (int lane = 0; lane < lanes; ++lane) {
      const Value* source = row_zero + row(slots[lane] / lanes) * row_size;
      for (int i = 0; i < count; ++i) result[i][lane] = source[i][slots[lane] % lanes];
    }
  }

  Shuffle<typename Value::real_type, lanes> shuffle_;
  const int* slots_;
  int first_;
  int second_;
  bool scattered_ = false;
};

}  // namespace crkfr::detail
