#pragma once

// From the indicator to the forest's next leaves, on the host.

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/detail/connectivity.hpp>
#include <crkfr/kernels/refinement.hpp>

#include <span>
#include <vector>

namespace crkfr::detail {

/// `refinement` with its threshold and its interval filled in, and at least the levels of its regions.
/// `courant` is the share of an element that the fastest wave crosses in a step. Throws
/// std::invalid_argument, naming the setting, for a value out of range.
Refinement resolved(Refinement refinement, int degree, double courant, bool has_given_indicator);

/// By own leaf, from the `needs` of all slots, ghosts too. An element above the threshold is refined
/// with its neighbours, into which the feature may move before the next adaptation.
std::vector<Wish> wishes_by_need(const Connectivity& tables, std::span<const double> needs,
                                 double threshold, double calm);

/// Overrules wishes that go against the regions, or beyond the levels.
void respect_regions(std::span<Wish> wishes, const Roots& roots, const Leaves& leaves,
                     const Refinement& refinement, double time);

struct Outcome {
  bool has_changed = false;
  /// Whether wishes were denied for the sake of `most`.
  bool is_full = false;
};

/// Has the forest grant the wishes. If they would take it beyond `most` leaves, those for the finest
/// levels are denied first. Collective.
Outcome grant(Forest& forest, std::vector<Wish> wishes, int dimension, std::int64_t most,
              Communicator* communicator);

}  // namespace crkfr::detail
