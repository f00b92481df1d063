#pragma once

#include <crkfr/core/partition.hpp>

#include <array>
#include <cstdint>
#include <vector>

namespace crkfr::detail {

struct BatchRange {
  int first = 0;
  int count = 0;
};

/// A face shared with another rank.
struct HaloFace {
  int element_slot;
  int ghost_slot;
  /// The side of the local element.
  int side;
};

struct HaloPeer {
  int rank;
  /// How many of `Connectivity::halo_faces`, in order, are this peer's.
  int faces;
};

/// A rank's elements in batches of `lanes`, and who neighbours whom.
///
/// A slot is batch * lanes + lane. The local elements fill the first `batches` batches in order.
/// Every face without a local neighbour gets a ghost, in the batches that follow: first those on
/// boundaries, then those of other ranks. The ghosts of a batch all lie on the same side of their
/// elements. Spare lanes repeat the last element or ghost before them.
struct Connectivity {
  Connectivity(const Partition& partition, int lanes);

  int elements = 0;
  int batches = 0;
  int boundary_batches = 0;
  int ghost_batches = 0;

  /// [side row][lane]: the slot across. An element batch has a row per side, a ghost batch one.
  std::vector<int> neighbours;
  /// By element slot: whether a ghost on a boundary is among its neighbours.
  std::vector<bool> on_boundary;
  /// By ghost batch: the side of its elements on which it lies.
  std::vector<int> ghost_sides;
  /// The ghost batches on each side of the domain, counted from the first ghost batch.
  std::array<BatchRange, 6> domain_sides{};
  /// Those on solid boxes, likewise.
  BatchRange solid_faces;

  /// [slot][axis]: lower edge and width. A boundary ghost has those of its element.
  std::vector<double> lower_edges;
  std::vector<double> widths;

  /// By peer, and within a peer in an order on which both ranks agree.
  std::vector<HaloFace> halo_faces;
  std::vector<HaloPeer> peers;
  /// The element batches, beginning with the `border_batches` that touch another rank.
  std::vector<int> border_first;
  int border_batches = 0;
};

}  // namespace crkfr::detail
