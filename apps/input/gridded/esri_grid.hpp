#pragma once

#include <crkfr/app/detail/grid_values.hpp>

#include <string_view>

namespace crkfr::app::detail {

/// Reads an ESRI ASCII grid, whose lines end in "\n". Throws std::invalid_argument, whose message
/// continues a sentence that began with the file's name.
GridValues parse_esri_grid(std::string_view text);

}  // namespace crkfr::app::detail
