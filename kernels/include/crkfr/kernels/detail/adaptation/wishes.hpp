#pragma once

// From the indicator to the forest's next leaves, on the host.

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/detail/connectivity.hpp>
#include <crkfr/kernels/refinement.hpp>

#include <span>
#include <vector>

namespace crkfr::detail {

/// `refinement` with its threshold and its interval filled in, and at least the levels of its
/// regions. `courant` is the share of an element that the fastest wave crosses in a step. Throws
/// std::invalid_argument, naming the setting, for a value out of range.
Refinement resolved(Refinement refinement, int degree, double courant, bool has_given_indicator);

/// The indicator above which an element of a level is refined. Coarse levels cost little, and so
/// the default indicator grants them for less.
double threshold_at(int level, const Refinement& resolved, bool has_given_indicator);

/// By own leaf, from the `needs` of all slots, ghosts too. An element is also refined for the sake
/// of a neighbour, whose feature may move into it before the next adaptation.
std::vector<Wish> wishes_by_need(const Connectivity& tables, const Leaves& leaves,
                                 std::span<const double> needs, const Refinement& resolved,
                                 bool has_given_indicator);

/// The first slots of the families that wish to be joined, but are not so smooth that their parent
/// is sure to be. It would be as smooth as they for the ripples behind a shock, and 2^degree times
/// rougher for a resolved wave, which would then flicker between the levels.
std::vector<int> doubtful_families(const Connectivity& tables, const Leaves& leaves,
                                   std::span<const double> needs, std::span<const Wish> wishes,
                                   const Refinement& resolved, int degree);

/// Overrules wishes that go against the regions, or beyond the levels.
void respect_regions(std::span<Wish> wishes, const Roots& roots, const Leaves& leaves,
                     const Refinement& refinement, double time);

struct Outcome {
  bool has_changed = false;
  /// Whether wishes were denied for the sake of `most`.
  bool is_full = false;
};

/// Has the forest grant the wishes. If they would take it beyond `most` leaves, those for the
/// finest levels are denied first. Collective.
Outcome grant(Forest& forest, std::vector<Wish> wishes, int dimension, std::int64_t most,
              Communicator* communicator);

}  // namespace crkfr::detail
