#include <crkfr/kernels/settings.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

namespace crkfr {
namespace {

/// Fourier limits for upwind advection, degrees 1 to 5, in one, two and three dimensions. The last
/// were sought only below the resting-wave limit; where that binds, the row above is repeated.
struct AdvectionLimits {
  std::array<std::array<double, max_degree>, 3> gauss;
  std::array<std::array<double, max_degree>, 3> lobatto;
};

constexpr AdvectionLimits second_order{.gauss = {{{.333, .181, .116, .071, .042},
                                                  {.284, .160, .105, .071, .042},
                                                  {.240, .151, .100, .066, .042}}},
                                       .lobatto = {{{1, .333, .165, .089, .053},
                                                    {.600, .264, .165, .089, .053},
                                                    {.478, .252, .164, .089, .053}}}};

constexpr AdvectionLimits ssp332{.gauss = {{{.333, .175, .109, .074, .053},
                                            {.299, .170, .104, .070, .050},
                                            {.261, .165, .104, .070, .050}}},
                                 .lobatto = {{{1, .333, .173, .106, .072},
                                              {.650, .309, .173, .106, .072},
                                              {.533, .296, .173, .106, .072}}}};

constexpr AdvectionLimits higher_order{.gauss = {{{.333, .170, .103, .069, .050},
                                                  {.317, .168, .102, .068, .049},
                                                  {.289, .168, .102, .068, .049}}},
                                       .lobatto = {{{1, .333, .170, .103, .069},
                                                    {.735, .333, .170, .103, .069},
                                                    {.623, .320, .170, .103, .069}}}};

/// The limit for a wave at rest, which only feels the Rusanov dissipation.
double resting_wave_limit(int degree, Points points) {
  const int n = points == Points::gauss ? degree + 1 : degree;
  return 2.0 / (n * (n + 1));
}

/// The share of the resting-wave limit that is left as a relaxation source becomes infinitely
/// stiff, from the Fourier analysis of the linear Jin-Xin system.
double stiff_limit_share(const Tableau& tableau, int degree, Points points) {
  struct Shares {
    const char* tableau;
    std::array<double, max_degree> gauss;
    std::array<double, max_degree> lobatto;
  };
  constexpr std::array<Shares, 7> known{{
      {"ssp222", {1, 1, 1, 1, 1}, {1, 1, 1, .97, .89}},
      {"ssp332", {1, 1, 1, 1, 1}, {1, 1, 1, 1, 1}},
      {"ssp433", {1, 1, 1, 1, 1}, {1, 1, 1, 1, 1}},
      {"agsa342", {1, 1, 1, 1, 1}, {1, 1, 1, 1, 1}},
      {"ars443", {1, 1, 1, 1, 1}, {.80, 1, 1, 1, 1}},
      {"bpr343", {1, .83, .77, .73, .70}, {.49, .56, .58, .59, .60}},
      {"ars222", {.70, .67, .61, .60, .58}, {.36, .45, .49, .50, .51}},
  }};
  // Any other pair gets the last and smallest row.
  const auto* row = std::find_if(known.begin(), known.end() - 1, [&](const Shares& shares) {
    return tableau.name() == shares.tableau;
  });
  return (points == Points::gauss ? row->gauss : row->lobatto).at(degree - 1);
}

Tableau default_tableau(int degree, bool stiff) {
  constexpr std::array explicit_names{"rk11", "rk22", "rk33", "rk44"};
  constexpr std::array stiff_names{"imex111", "ssp222", "ssp433", "ssp433"};
  return Tableau::named((stiff ? stiff_names : explicit_names).at(std::min(degree, 3)));
}

void require(bool condition, const std::string& message) {
  if (!condition) throw std::invalid_argument(message);
}

void require_degree(int degree) {
  require(degree >= 0 && degree <= max_degree,
          "degree must be between 0 and " + std::to_string(max_degree));
}

}  // namespace

double stable_cfl(const Tableau& tableau, int degree, Points points, int dimension, bool stiff) {
  require_degree(degree);
  if (degree == 0) return 1;
  const AdvectionLimits& limits = tableau.order() >= 3 || tableau.name() == "agsa342" ? higher_order
                                  : tableau.name() == "ssp332"                        ? ssp332
                                                               : second_order;
  const double advection =
      (points == Points::gauss ? limits.gauss : limits.lobatto).at(dimension - 1).at(degree - 1);
  const double share =
      stiff && tableau.is_implicit() ? stiff_limit_share(tableau, degree, points) : 1;
  return std::min(advection, share * resting_wave_limit(degree, points));
}

Settings resolved(Settings settings, int dimension, bool stiff) {
  const auto positive = [](double value) { return std::isfinite(value) && value > 0; };
  Limiter& limiter = settings.limiter;
  require_degree(settings.degree);
  require(positive(settings.cfl.value_or(1)), "cfl must be positive");
  require(positive(settings.cfl_safety), "cfl_safety must be positive");
  require(settings.max_dt > 0, "max_dt must be positive");
  require(limiter.alpha_max >= 0 && limiter.alpha_max <= 1, "alpha_max must be between 0 and 1");
  require(!limiter.indicator_variables.empty(), "the indicator needs at least one variable");
  require(settings.max_rejections >= 0, "max_rejections must not be negative");
  require(settings.team_size >= 0, "team_size must not be negative");

  const Tableau tableau = settings.tableau.value_or(default_tableau(settings.degree, stiff));
  settings.tableau = tableau;
  // At degree 0 an element is its own subcell, and imex111 is the subcell scheme: it solves for
  // the source after the face fluxes.
  if (settings.degree == 0 && (limiter.kind == LimiterKind::blend || tableau.name() == "imex111")) {
    if (limiter.kind == LimiterKind::none && limiter.reconstruction == Reconstruction::sharp) {
      limiter.reconstruction = Reconstruction::first_order;
    }
    limiter.kind = LimiterKind::subcell;
  }
  if (!settings.cfl) {
    require(settings.degree == 0 || tableau.order() > 1 || limiter.kind == LimiterKind::subcell,
            "tableau " + tableau.name() +
                " is first order and has no stable step above degree 0; choose another tableau, "
                "or set cfl to run it all the same");
    settings.cfl = stable_cfl(tableau, settings.degree, settings.points, dimension, stiff);
  }
  return settings;
}

}  // namespace crkfr
