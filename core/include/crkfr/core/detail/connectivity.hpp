#pragma once

#include <crkfr/core/detail/roots.hpp>
#include <crkfr/core/partition.hpp>

#include <cstdint>
#include <vector>

namespace crkfr::detail {

struct BatchRange {
  int first = 0;
  int count = 0;
};

/// A side of an element, as it goes to another rank or comes from one.
struct HaloFace {
  /// Read only for sending.
  int element_slot = -1;
  /// The ghost across that side, or the one that receives it; -1 pads a message.
  int ghost_slot = -1;
  int side = 0;
};

struct HaloPeer {
  int rank;
  /// How many of `Connectivity::sent` and of `received`, in order, are this peer's.
  int faces;
};

/// A side whose neighbour has other axes. Its ghost gets the neighbour's values in its own frame.
struct TurnedSide {
  int ghost_slot;
  int side;
  int other_slot;
  int other_side;
  /// See `Link::twist`.
  int twist;
};

/// As many hanging faces as there are lanes. Each has a coarse element on `side`, and the fine ones
/// on their `fine_side`. Those are its parties: first the coarse one, then the fine ones with the
/// coarse one's first axis running fastest.
struct HangingBatch {
  int side;
  int fine_side;
  int twist;
};

/// Where a ghost takes its geometry from.
struct GhostSource {
  Leaf leaf;
  int side = 0;
  /// Of that leaf, or -1 if another rank has it.
  int slot = -1;
};

/// A rank's elements in batches of `lanes`, and who neighbours whom.
///
/// A slot is batch * lanes + lane. The local elements fill the first `batches` batches. Every side
/// without a local neighbour of its own size and axes gets a ghost, in the batches that follow:
/// on boundaries, for other ranks, on turned sides, and on hanging ones. The ghosts of a batch all
/// lie on the same side of their elements. Last come the visitors, which hold what other ranks send
/// for turned and hanging faces. Spare lanes begin as copies of the slot before them.
struct Connectivity {
  Connectivity(const Partition& partition, int lanes);
  /// Throws std::invalid_argument if a leaf lacks a neighbour within one level of its own.
  Connectivity(const Roots& roots, const Leaves& leaves, int lanes);

  [[nodiscard]] int across(int slot, int side) const {
    return neighbours[(std::size_t{2} * dimension * (slot / lanes) + side) * lanes + slot % lanes];
  }
  [[nodiscard]] int slot_of(int leaf) const {
    return slot_of_leaf.empty() ? leaf : slot_of_leaf[leaf];
  }
  [[nodiscard]] int parties() const { return 1 + (1 << (dimension - 1)); }

  int dimension = 1;
  int lanes = 1;
  int elements = 0;
  int batches = 0;
  // The ghost batches up to the last of each of those kinds.
  int boundary_batches = 0;
  int regular_batches = 0;
  int conforming_batches = 0;
  int attached_batches = 0;
  int ghost_batches = 0;

  /// By element slot: its place among the rank's leaves. Empty for a Partition, where it is the
  /// same.
  std::vector<int> leaf_of_slot;
  std::vector<int> slot_of_leaf;
  /// By element slot: a number that does not depend on the ranks.
  std::vector<std::int64_t> ids;

  /// [side row][lane]: the slot across. An element batch has a row per side, a ghost batch one.
  std::vector<int> neighbours;
  /// By element slot: whether a ghost on a boundary is among its neighbours.
  std::vector<bool> on_boundary;
  /// By ghost batch: the side of its elements on which it lies.
  std::vector<int> ghost_sides;
  /// The ghost batches of each of the roots' boundaries, counted from the first ghost batch.
  std::vector<BatchRange> boundaries;

  std::vector<TurnedSide> turned;
  std::vector<HangingBatch> hanging;
  /// [hanging batch][party][lane]: its slot, and the ghost across it, which a visitor lacks (-1).
  std::vector<int> party_slots;
  std::vector<int> party_ghosts;

  /// [slot][axis], for boxes. A boundary ghost has those of its element.
  std::vector<double> lower_edges;
  std::vector<double> widths;
  /// By ghost slot, for a curved mesh.
  std::vector<GhostSource> ghost_sources;

  /// By peer, and within a peer in an order on which both ranks agree.
  std::vector<HaloFace> sent;
  std::vector<HaloFace> received;
  std::vector<HaloPeer> peers;
  /// The element batches, beginning with the `border_batches` that touch another rank.
  std::vector<int> border_first;
  int border_batches = 0;
};

}  // namespace crkfr::detail
