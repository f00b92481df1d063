#pragma once

// The bounds that the limiters hold mass fractions to. See `Progress::fraction_ranges`.

#include <crkfr/core/detail/roots.hpp>
#include <crkfr/core/partition.hpp>
#include <crkfr/kernels/detail/fields/probe.hpp>
#include <crkfr/kernels/progress.hpp>

#include <span>
#include <vector>

namespace crkfr::detail {

using FractionRanges = decltype(Progress::fraction_ranges);

/// The negative of the least value of each fraction, and then the largest value of each. So a
/// maximum joins two of them.
using FractionExtremes = std::vector<double>;

/// Climbs to the extremes in each leaf. Those of smooth data lie between the nodes, and bounds
/// from the nodes alone would clip them as they move. The last `count` values of a state are its
/// first one times the fractions.
FractionExtremes search_extremes(const Roots& roots, std::span<const Leaf> leaves,
                                 const Probe& states, int count);
FractionExtremes search_extremes(const Partition& partition, const Probe& states, int count);

void widen(FractionRanges& ranges, std::span<const double> extremes);

/// Moves a bound that a fraction has been pushed through, and leaves room for it to go on.
void give_way(FractionRanges& ranges, std::span<const double> extremes, double epsilon);

/// So much wider that noise does not wake the limiters. `epsilon` is the round-off of the state.
FractionRange with_slack(const FractionRange& range, double epsilon);

}  // namespace crkfr::detail
