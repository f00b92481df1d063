#pragma once

#include <crkfr/core/portability.hpp>
#include <crkfr/core/vec.hpp>

#include <concepts>
#include <cstdint>
#include <type_traits>

namespace crkfr::detail {

inline constexpr int cache_line_bytes = 64;

/// Into the second-level cache, since the first is taken up by the work at hand.
CRKFR_DETAIL_HINT void prefetch_line([[maybe_unused]] const void* address) {
#if !CRKFR_DETAIL_GPU_BUILD
  __builtin_prefetch(address, 0, 2);
#endif
}

/// `Components` packs at each of some points: one row of a Field, or team scratch.
///
/// With SIMD lanes one thread wants a point's components side by side. With one lane, neighbouring
/// threads take neighbouring points, so the points are side by side.
template <class Stored, int Components, bool ByPoint = (Stored::lanes > 1)>
struct Block {
  using Value = std::remove_const_t<Stored>;
  /// An odd stride spreads neighbouring threads over the banks of a GPU's scratch.
  static constexpr int per_point = ByPoint && Value::lanes == 1 ? Components | 1 : Components;

  Stored* data;
  int points;

  CRKFR_FUNCTION Stored& operator()(int component, int point = 0) const {
    return data[ByPoint ? point * per_point + component : component * points + point];
  }

  [[nodiscard]] CRKFR_FUNCTION int stride() const { return ByPoint ? 1 : points; }

  template <int Count = Components>
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Count> load(int point, int first = 0) const {
    return Over<Count>::read(&(*this)(first, point), stride());
  }

  template <int Count>
  CRKFR_FUNCTION void store(int point, const Vec<Value, Count>& values, int first = 0) const {
    Over<Count>::write(&(*this)(first, point), stride(), values);
  }

  template <int Count>
  CRKFR_FUNCTION void add(int point, const Value& factor, const Vec<Value, Count>& values,
                          int first = 0) const {
    Over<Count>::accumulate(&(*this)(first, point), stride(), factor, values);
  }

  /// Asks a CPU for the first `Count` components at a point. The block need not exist.
  template <int Count = Components>
  CRKFR_DETAIL_HINT void prefetch([[maybe_unused]] int point) const {
    if constexpr (Value::lanes > 1) {
      constexpr int per_line = (cache_line_bytes - 1) / sizeof(Value) + 1;
      CRKFR_UNROLL
      for (int c = 0; c < Count; c += per_line) prefetch_line(&(*this)(c, point));
    }
  }

  template <std::same_as<const Value> ReadOnly>
  CRKFR_FUNCTION operator Block<ReadOnly, Components, ByPoint>() const {
    return {data, points};
  }

  /// The same block, with its points counted from `point`.
  [[nodiscard]] CRKFR_FUNCTION Block from(int point) const { return {&(*this)(0, point), points}; }

  /// The block of the same size that lies `count` blocks further on.
  CRKFR_FUNCTION Block operator+(std::int64_t count) const {
    return {data + count * (per_point * points), points};
  }
};

/// A Block with the components side by side in any build. In the scratch of a kernel for all
/// degrees their offsets are then constants, and take none of a GPU's registers.
template <class Stored, int Components>
using PointBlock = Block<Stored, Components, true>;

/// A Field with its number of components known only at run time, for code that just moves data.
template <class Value>
struct AnyField {
  Value* data = nullptr;
  int components = 0;
  int points = 0;

  [[nodiscard]] CRKFR_FUNCTION int row_size() const { return components * points; }

  /// One number. A slot is row * lanes + lane.
  CRKFR_FUNCTION auto& operator()(std::int64_t slot, int component, int point) const {
    const int offset =
        Value::lanes > 1 ? point * components + component : component * points + point;
    return data[slot / Value::lanes * row_size() + offset][static_cast<int>(slot % Value::lanes)];
  }

  [[nodiscard]] AnyField from_row(std::int64_t row) const {
    return {data + row * row_size(), components, points};
  }
};

/// Rows of equal Blocks. A row belongs to a batch of elements or of faces. Storage owns the memory.
template <class Value, int Components>
struct Field {
  static constexpr int components = Components;

  Value* data = nullptr;
  int points = 1;

  CRKFR_FUNCTION Block<Value, Components> operator[](std::int64_t row) const {
    return Block<Value, Components>{data, points} + row;
  }

  template <std::same_as<const Value> ReadOnly>
  operator Field<ReadOnly, Components>() const {
    return {data, points};
  }

  [[nodiscard]] bool exists() const { return data != nullptr; }
  [[nodiscard]] AnyField<Value> any() const { return {data, Components, points}; }

  template <class Storage, class ExecutionSpace>
  void allocate(Storage& storage, const ExecutionSpace& space, const char* name, std::int64_t rows,
                int count) {
    points = count;
    data = storage.template allocate<Value>(space, name, rows * any().row_size());
  }
};

template <class Target, int Components>
using FieldOf = Field<typename Target::value_type, Components>;

/// A field that a kernel only reads.
template <class Target, int Components>
using In = Field<const typename Target::value_type, Components>;

/// A field that a kernel writes, and may read too.
template <class Target, int Components>
using Out = FieldOf<Target, Components>;

}  // namespace crkfr::detail
