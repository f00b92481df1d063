#pragma once

#include "input/node.hpp"

#include <crkfr/app/detail/grid_values.hpp>
#include <crkfr/app/simulation.hpp>

#include <filesystem>
#include <string>

namespace crkfr::app::detail {

/// Makes the path in a key absolute. It starts from the folder of the case file.
void anchor_path(Node& file, const std::filesystem::path& case_file);

/// Whether a key has the form { file = ... }.
bool names_a_file(const Node& key);

/// Anchors the paths in all such keys of a section.
void anchor_grid_files(Node& section, const std::filesystem::path& case_file);

/// A function of x and y from a file of gridded values, linear along each axis between them.
/// All errors are InputError, at the node that names the file.
class GriddedField {
 public:
  explicit GriddedField(Node source);

  [[nodiscard]] double at(const Point& x) const;

  /// Refuses a mesh that reaches beyond the grid, or whose fluid needs a missing value.
  void require_values_on(const Problem& problem) const;

 private:
  /// The two positions around a coordinate, or else the two nearest.
  struct Bracket {
    std::array<std::size_t, 2> indices;
    std::array<double, 2> weights;
  };

  [[nodiscard]] Bracket bracket(int axis, double x) const;
  [[nodiscard]] double value(std::size_t column, std::size_t row) const;
  void put_in_ascending_order();
  void require_cover(const Mesh& mesh) const;
  void require_values_in(const Point& lower, const Point& upper) const;
  void require_values_at_nodes(const CurvedMesh& mesh, const Settings& settings) const;
  [[noreturn]] void refuse(const std::string& why) const;

  Node source_;
  std::string file_;
  GridValues grid_;
};

}  // namespace crkfr::app::detail
