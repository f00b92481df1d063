#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// Values on a rectilinear grid, as a file holds them.
struct GridValues {
  /// Along x and y, each in ascending or descending order. A field of x alone has none along y.
  std::array<std::vector<double>, 2> positions{};
  /// With x fastest. A missing value is NaN.
  std::vector<double> values{};
  /// How far the grid reaches beyond its outermost positions.
  std::array<double, 2> margins{};
};

/// Far above a terrain model that one node can use, and low enough to allocate.
inline constexpr double most_grid_values = 1e9;

/// `dataset` may be empty if the file has only one besides x and y. Throws std::invalid_argument,
/// whose message continues a sentence that began with the file's name.
GridValues read_hdf5_grid(const std::filesystem::path& file, std::string dataset);

}  // namespace crkfr::app::detail
