#pragma once

#include "context.hpp"

#include <optional>
#include <vector>

namespace crkfr::app::detail {

/// This rank's run of the leaves in a file. Nothing stands for the roots.
using StoredLeaves = std::optional<std::vector<Leaf>>;

/// Starts MPI for p4est, if no launcher has. Throws InputError in a build without p4est.
void prepare_forests(const Ranks& ranks);

/// Collective. All ranks throw std::invalid_argument if the leaves do not make a forest.
std::shared_ptr<Forest> make_forest(const Roots& roots, const Ranks& ranks,
                                    const StoredLeaves& stored);

}  // namespace crkfr::app::detail
