#pragma once

#include "curve.hpp"

#include <mpi.h>

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace crkfr::detail {

/// What we ask of p4est, for any dimension. All that changes them is collective.
class Trees {
 public:
  /// They have no leaves until `plant` is called. `curve` and `ranks` must outlive them.
  static std::unique_ptr<Trees> make(const Roots& roots, const Curve& curve, MPI_Comm ranks);

  Trees() = default;
  Trees(const Trees&) = delete;
  Trees& operator=(const Trees&) = delete;
  virtual ~Trees() = default;

  /// The leaves of all ranks must tile the roots.
  virtual void plant(std::span<const Leaf> own) = 0;
  /// `Forest::adapt`, without a limit and without moving any leaf to another rank.
  virtual void grant(std::span<const Wish> wishes) = 0;
  /// Trees know only their neighbours across faces, so one call need not complete the balance.
  virtual void split_if_unbalanced() = 0;
  virtual void partition() = 0;
  /// On several ranks, `grant` and `around` need this after every change.
  virtual void find_ghosts() = 0;

  [[nodiscard]] virtual std::int64_t total() const = 0;
  [[nodiscard]] virtual std::vector<Leaf> own() const = 0;
  [[nodiscard]] virtual std::vector<RemoteLeaf> around() const = 0;
};

}  // namespace crkfr::detail
