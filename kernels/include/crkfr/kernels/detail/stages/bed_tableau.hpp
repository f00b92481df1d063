#pragma once

#include <crkfr/kernels/settings.hpp>

namespace crkfr::detail {

/// Over a bed, stiff friction balances the slope, which is an explicit term. Only a tableau that
/// ends with an implicit stage leaves the two in balance, so such a one is the default there.
inline Settings with_bed_tableau(Settings settings, bool has_bed, bool is_stiff) {
  if (has_bed && is_stiff && !settings.tableau && settings.degree > 0) {
    settings.tableau = Tableau::named(settings.degree == 1 ? "ars222" : "ars443");
  }
  return settings;
}

}  // namespace crkfr::detail
