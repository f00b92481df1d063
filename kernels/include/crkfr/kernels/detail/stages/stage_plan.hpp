#pragma once

#include <crkfr/core/tableau.hpp>

namespace crkfr::detail {

/// A tableau as the stage kernel uses it. Row `stages` of the matrices is the step itself.
template <class Real>
struct StagePlan {
  int stages;
  Real dt;
  Real flux_terms[max_stages + 1][max_stages];    ///< -dt E
  Real source_terms[max_stages + 1][max_stages];  ///< dt A
  Real inverse_diagonal[max_stages];              ///< of dt A
  Real averaging[max_stages];                     ///< e
  bool needs_flux[max_stages];
  bool needs_source[max_stages];
  /// The block in which a stage gathers terms from before its predecessor's flux, or -1.
  int pending[max_stages];
  int pending_blocks;
  /// Whether a stage is the old state plus its predecessor's flux, which no later stage uses.
  bool is_plain[max_stages];
  /// Whether the first stage is the old state.
  bool starts_from_old;
};

template <class Real>
StagePlan<Real> make_stage_plan(const Tableau& tableau, bool has_sources,
                                bool has_moving_coefficients, double dt) {
  const int stages = tableau.stages();
  const Butcher& fluxes = tableau.explicit_part();
  const Butcher& sources = tableau.implicit_part();
  StagePlan<Real> plan{};
  plan.stages = stages;
  plan.dt = static_cast<Real>(dt);
  for (int i = 0; i <= stages; ++i) {
    bool gathers = false;
    for (int j = 0; j < stages; ++j) {
      const double e = (i < stages ? fluxes.a[i] : fluxes.b)[j];
      const double a = has_sources ? (i < stages ? sources.a[i] : sources.b)[j] : 0;
      plan.flux_terms[i][j] = static_cast<Real>(-dt * e);
      plan.source_terms[i][j] = static_cast<Real>(dt * a);
      plan.needs_flux[j] |= e != 0;
      plan.needs_source[j] |= a != 0;
      gathers |= (e != 0 && j < i - 1) || (a != 0 && j < i);
    }
    if (i == stages) break;
    plan.pending[i] = gathers ? plan.pending_blocks++ : -1;
    if (sources.a[i][i] != 0) {
      plan.inverse_diagonal[i] = static_cast<Real>(1 / (dt * sources.a[i][i]));
    }
    plan.averaging[i] = static_cast<Real>(fluxes.b[i]);
  }
  plan.starts_from_old = plan.source_terms[0][0] == Real(0) && !has_moving_coefficients;
  for (int i = 1; i < stages; ++i) {
    plan.is_plain[i] = plan.pending_blocks == 0 && plan.needs_flux[i - 1] && plan.needs_flux[i] &&
                       !plan.needs_source[i] && !has_moving_coefficients;
  }
  return plan;
}

}  // namespace crkfr::detail
