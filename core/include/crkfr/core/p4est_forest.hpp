#pragma once

// Link crkfr::p4est for this header. p4est is under the GPL, and so is a program that links it.

#include <crkfr/core/curved_mesh.hpp>
#include <crkfr/core/forest.hpp>
#include <crkfr/core/mesh.hpp>

#include <mpi.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

namespace crkfr {

/// A forest that p4est keeps and shares out among the ranks of a duplicate of `ranks`. Its
/// leaves, and their order, do not depend on the number of ranks.
///
/// p4est needs MPI even on one rank. If nobody has started MPI, the first forest does, and it ends
/// with the process. A program that uses p4est itself must call `p4est_init` before that forest.
class P4estForest final : public Forest {
 public:
  /// This rank's run of the leaves of an earlier forest, in their order. The runs may have any
  /// lengths, and `leaves()` tells how they were shared out anew. By default, the roots.
  using Stored = std::optional<std::span<const Leaf>>;

  /// Collective. If the stored leaves do not tile the roots or are not balanced, all ranks throw
  /// std::invalid_argument.
  explicit P4estForest(const Mesh& mesh, MPI_Comm ranks = MPI_COMM_SELF, Stored stored = {});
  explicit P4estForest(const CurvedMesh& mesh, MPI_Comm ranks = MPI_COMM_SELF, Stored stored = {});
  ~P4estForest() override;

  [[nodiscard]] const Leaves& leaves() const override;
  /// Leaves of `max_level` are not split.
  bool adapt(std::span<const Wish> wishes, std::int64_t most) override;

 private:
  class Keeper;
  std::unique_ptr<Keeper> keeper_;
};

}  // namespace crkfr
