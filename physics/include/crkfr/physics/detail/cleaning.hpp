#pragma once

#include <crkfr/core/equation_types.hpp>

#include <algorithm>

namespace crkfr::detail {

/// The speed c_h of divergence cleaning: half the fastest wave, but no more than keeps the
/// cleaning waves, which ride on the flow, within the time step.
inline double cleaning_speed(const StepRates& rates) {
  return std::max(std::min(rates.wave / 2, rates.wave - rates.drift), 0.0) / rates.inverse_width;
}

}  // namespace crkfr::detail
