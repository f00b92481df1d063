#pragma once

// How the state gets from one set of leaves to the next. Each old element is packed into a parcel,
// the parcels go to the ranks that have their places now, and the new elements are made from them.

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/forest.hpp>

#include <vector>

namespace crkfr::detail {

/// Where a new element comes from.
struct Origin {
  static constexpr int same = -1;
  /// Its parcels follow each other.
  static constexpr int children = -2;

  int parcel;
  /// One of those, or which child of the parcel's element it is.
  int kind;
};

/// Runs of parcels to swap with one rank, padded to one length.
struct Shipment {
  int rank;
  int sent;
  int received;
  int count;
};

struct Moves {
  /// Collective. Throws std::invalid_argument if a new leaf is not within one level of the old
  /// ones.
  Moves(const std::vector<Leaf>& before, const Leaves& after, int dimension,
        Communicator* communicator);

  int parcels = 0;
  /// By old leaf.
  std::vector<int> parcel_of;
  std::vector<Shipment> shipments;
  /// By new leaf.
  std::vector<Origin> origins;
};

}  // namespace crkfr::detail
