#pragma once

// Packs whose lanes lie in different batches, such as those of the troubled elements.

#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/detail/gather.hpp>

namespace crkfr::detail {

/// The components of one slot at one point.
template <class Stored>
struct Lane {
  Stored* first;
  int lane;
  int stride;
};

template <class Stored, int Components>
CRKFR_FUNCTION Lane<Stored> lane_of(const Field<Stored, Components>& field, const RowMap& rows,
                                    int slot, int point) {
  constexpr unsigned lanes = Stored::lanes;
  const auto block = field[rows(static_cast<int>(slot / lanes))];
  return {&block(0, point), static_cast<int>(slot % lanes), block.stride()};
}

/// `Count` components from `first` on, with a Lane for each lane of the result.
template <int Count, class Stored, int Lanes>
CRKFR_FUNCTION auto collect(const Vec<Lane<Stored>, Lanes>& from, int first = 0) {
  using Value = std::remove_const_t<Stored>;
  return make_vec<Count>([&](int c) {
    if constexpr (Lanes == 1) {
      return Value(from[0].first[(first + c) * from[0].stride]);
    } else {
      typename Value::Numbers numbers{};
      unrolled<Lanes>([&](int l) { numbers[l] = from[l].first[first + c][from[l].lane]; });
      return Value::of(numbers);
    }
  });
}

/// A slot for each lane. Several lanes may have the same one.
template <class Value>
struct Slots {
  static constexpr int lanes = Value::lanes;

  Vec<int, lanes> items;

  static CRKFR_FUNCTION Slots of_batch(int batch) {
    return {make_vec<lanes>([&](int lane) { return batch * lanes + lane; })};
  }

  template <class Stored, int Components>
  [[nodiscard]] CRKFR_FUNCTION auto at(const Field<Stored, Components>& field, const RowMap& rows,
                                       int point) const {
    return make_vec<lanes>([&](int lane) { return lane_of(field, rows, items[lane], point); });
  }

  template <int Count, class Stored, int Components>
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Count> load(const Field<Stored, Components>& field,
                                                      const RowMap& rows, int point = 0,
                                                      int first = 0) const {
    return collect<Count>(at(field, rows, point), first);
  }

  template <int Count, int Components>
  CRKFR_FUNCTION void store(const Field<Value, Components>& field, const RowMap& rows, int point,
                            const Vec<Value, Count>& values, int first = 0) const {
    const auto to = at(field, rows, point);
    unrolled<Count>([&](int c) {
      if constexpr (lanes == 1) {
        to[0].first[(first + c) * to[0].stride] = values[c];
      } else {
        unrolled<lanes>([&](int l) { to[l].first[first + c][to[l].lane] = values[c].numbers[l]; });
      }
    });
  }
};

}  // namespace crkfr::detail
