#pragma once

// A refined mesh is a forest: each element of the mesh is the root of a tree, whose leaves are the
// elements of the run. `P4estForest` keeps one with p4est, and a host code may bring its own.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace crkfr {

inline constexpr int max_level = 16;

/// A part of a root that has been halved `level` times along each axis.
struct Leaf {
  /// `Mesh::id`, or the number of an element of a CurvedMesh.
  std::int64_t root = 0;
  int level = 0;
  /// Along each axis of the root, from 0 to 2^level - 1. Axes that the mesh lacks hold zero.
  std::array<int, 3> index{};

  [[nodiscard]] Leaf parent() const {
    return {root, level - 1, {index[0] / 2, index[1] / 2, index[2] / 2}};
  }
  /// Bit d of `number` chooses the upper half along axis d.
  [[nodiscard]] Leaf child(int number) const {
    return {root,
            level + 1,
            {2 * index[0] + number % 2, 2 * index[1] + number / 2 % 2, 2 * index[2] + number / 4}};
  }
  /// Which child of its parent it is.
  [[nodiscard]] int number() const {
    return index[0] % 2 + 2 * (index[1] % 2) + 4 * (index[2] % 2);
  }

  bool operator==(const Leaf&) const = default;
};

struct RemoteLeaf {
  Leaf leaf;
  int rank = 0;
};

/// One rank's part of a forest. Leaves that share a face differ by at most one level, and no family
/// of 2^dimension leaves is split between ranks. A rank may have none.
struct Leaves {
  /// The children of a leaf follow each other, by number.
  std::vector<Leaf> own{};
  /// The leaves of other ranks that touch those on a face or, in three dimensions, along an edge.
  std::vector<RemoteLeaf> around{};
  /// How many leaves the ranks before this one have, and all ranks together.
  std::int64_t first = 0;
  std::int64_t total = 0;

  // After `Forest::adapt`. On one rank they may be empty.
  /// For each of `own`, the rank that had its place before.
  std::vector<int> came_from{};
  /// For each leaf that this rank had before, the rank that has its place now.
  std::vector<int> went_to{};
};

enum class Wish : std::int8_t { coarsen = -1, keep = 0, refine = 1 };

/// All that a solver asks of whoever keeps the forest.
class Forest {
 public:
  Forest() = default;
  Forest(const Forest&) = delete;
  Forest& operator=(const Forest&) = delete;
  virtual ~Forest() = default;

  [[nodiscard]] virtual const Leaves& leaves() const = 0;

  /// Takes a wish for each own leaf. It splits the leaves that wish so, and as many others as the
  /// balance of levels needs; it joins a family if all of it wishes so and the balance allows.
  /// No place changes by more than one level. Collective.
  ///
  /// If there would be more than `most` leaves in all, it changes nothing and returns false.
  virtual bool adapt(std::span<const Wish> wishes, std::int64_t most) = 0;
};

}  // namespace crkfr
