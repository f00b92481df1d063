#include <crkfr/core/tableau.hpp>

#include <numbers>
#include <stdexcept>

namespace crkfr {
namespace {

using Rows = std::vector<std::vector<double>>;

/// A part whose weights are its last row.
Butcher stiffly_accurate(const Rows& a) {
  Butcher part{a, a.back()};
  part.b.resize(a.size());
  return part;
}

/// SSP3(4,3,3).
Tableau ssp433() {
  const double a = 0.24169426078821;
  const double p = 0.06042356519705;
  const double q = 0.12915286960590;
  const std::vector<double> b{0, 1.0 / 6, 1.0 / 6, 2.0 / 3};
  return {"ssp433",
          {{{}, {}, {0, 1}, {0, 0.25, 0.25}}, b},
          {{{a}, {-a, a}, {0, 1 - a, a}, {p, q, 0.5 - p - q - a, a}}, b}};
}

/// AGSA(3,4,2). Its stages sample the source outside the step.
Tableau agsa342() {
  const double g = 202439144.0 / 118586105;
  return {
      "agsa342",
      stiffly_accurate({{},
                        {-139833537.0 / 38613965},
                        {85870407.0 / 49798258, -121251843.0 / 1756367063},
                        {1.0 / 6, 1.0 / 6, 2.0 / 3}}),
      stiffly_accurate({{168999711.0 / 74248304},
                        {44004295.0 / 24775207, g},
                        {-6418119.0 / 169001713, -748951821.0 / 1043823139, 12015439.0 / 183058594},
                        {2.0 / 3 - g, 1.0 / 3, 0, g}})};
}

std::vector<Tableau> built_in() {
  const double y = 1 - 1 / std::numbers::sqrt2;
  const double z = 1 - 1 / (2 * y);
  const double third = 1.0 / 3;
  const Butcher heun{{{}, {1}}, {0.5, 0.5}};
  return {
      {"rk11", {Rows(1), {1}}},
      {"rk22", {{{}, {0.5}}, {0, 1}}},
      {"rk33", {{{}, {third}, {0, 2 * third}}, {0.25, 0, 0.75}}},
      {"rk44", {{{}, {0.5}, {0, 0.5}, {0, 0, 1}}, {1.0 / 6, third, third, 1.0 / 6}}},
      {"imex111", stiffly_accurate({{}, {1}}), stiffly_accurate({{}, {0, 1}})},
      {"ht112", heun, stiffly_accurate({{}, {0.5, 0.5}})},
      {"ssp222", heun, {{{y}, {1 - 2 * y, y}}, {0.5, 0.5}}},
      {"ssp332",
       {{{}, {0.5}, {0.5, 0.5}}, {third, third, third}},
       stiffly_accurate({{0.25}, {0, 0.25}, {third, third, third}})},
      ssp433(),
      {"ars222", stiffly_accurate({{}, {y}, {z, 1 - z}}),
       stiffly_accurate({{}, {0, y}, {0, 1 - y, y}})},
      {"ars443",
       stiffly_accurate(
           {{}, {0.5}, {11.0 / 18, 1.0 / 18}, {5.0 / 6, -5.0 / 6, 0.5}, {0.25, 1.75, 0.75, -1.75}}),
       stiffly_accurate(
           {{}, {0, 0.5}, {0, 1.0 / 6, 0.5}, {0, -0.5, 0.5, 0.5}, {0, 1.5, -1.5, 0.5, 0.5}})},
      {"bpr343", stiffly_accurate({{}, {1}, {4.0 / 9, 2.0 / 9}, {0.25, 0, 0.75}, {0.25, 0, 0.75}}),
       stiffly_accurate({{},
                         {0.5, 0.5},
                         {5.0 / 18, -1.0 / 9, 0.5},
                         {0.5, 0, 0, 0.5},
                         {0.25, 0, 0.75, -0.5, 0.5}})},
      agsa342(),
  };
}

}  // namespace

Tableau Tableau::named(std::string_view name) {
  for (const Tableau& tableau : built_in()) {
    if (tableau.name() == name) return tableau;
  }
  throw std::invalid_argument("there is no tableau named '" + std::string(name) + "'");
}

std::vector<std::string> Tableau::names() {
  std::vector<std::string> names;
  for (const Tableau& tableau : built_in()) names.push_back(tableau.name());
  return names;
}

}  // namespace crkfr
