#pragma once

#include <cstddef>
#include <cstdint>

/// Far above real use, and low enough that any input is read or refused at once.
namespace crkfr::app::detail::limits {

inline constexpr std::size_t file_bytes = 1 << 20;
/// Of lists and tables, and of the parts of a dotted key.
inline constexpr int nesting = 16;
inline constexpr std::size_t formula_length = 8000;
inline constexpr std::size_t name_length = 64;
inline constexpr std::size_t definitions = 1000;
inline constexpr std::int64_t elements = 1'000'000'000'000;
/// Solid boxes, refined regions, and the pieces of one side of the boundary.
inline constexpr std::size_t regions = 1000;
/// Of a custom equation. Kernels keep a bit for each in one word.
inline constexpr std::size_t variables = 30;
inline constexpr std::size_t constraints = 16;
inline constexpr std::size_t tracers = 15;
/// In all the formulas that get compiled.
inline constexpr std::size_t operations = 20000;
inline constexpr double snapshots = 1e6;

}  // namespace crkfr::app::detail::limits
