#pragma once

#include <crkfr/core/mesh.hpp>

#include <cstdint>
#include <vector>

namespace crkfr {

/// One rank's share of a mesh.
///
/// Halving the longest axis again and again puts the fluid elements in an order that keeps
/// neighbours close. Ranks take equal runs of that order, so any rank count is balanced to one
/// element, and an element's owner is computed, not stored.
class Partition {
 public:
  /// Throws std::invalid_argument if there are more ranks than fluid elements.
  explicit Partition(Mesh mesh, int rank = 0, int ranks = 1);

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int ranks() const { return ranks_; }

  /// The ids of this rank's fluid elements, ascending. A position in this list is a local element.
  [[nodiscard]] const std::vector<std::int64_t>& elements() const { return elements_; }
  /// The local element with this id, or -1.
  [[nodiscard]] std::int64_t find(std::int64_t id) const;
  /// The rank that holds a fluid element.
  [[nodiscard]] int owner(const ElementIndex& index) const;

  /// The ids of all fluid elements, in the order in which ranks take them.
  static std::vector<std::int64_t> in_order(const Mesh& mesh);

 private:
  [[nodiscard]] std::int64_t first_of(int rank) const;
  void collect(const IndexBox& box, std::int64_t first);

  Mesh mesh_;
  int rank_;
  int ranks_;
  std::int64_t total_;
  std::vector<std::int64_t> elements_;
};

}  // namespace crkfr
