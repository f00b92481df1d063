#pragma once

#include "catch.hpp"

#include <cmath>
#include <map>
#include <string>

#include "trial.hpp"

namespace crkfr::test {

/// L1 error, L2 error and energy of the first variable, from `test/data/<name>.txt` of Tenkai.jl
/// (https://github.com/Arpit-Babbar/Tenkai.jl, commit 436d91b), the code of the method's authors.
/// MIT licence; copyright 2022 Arpit Babbar, Praveen Chandrashekar, Sudarshan Kumar Kenettinkara.
inline const std::map<std::string, Norms> authors_values{
    {"burg1d_sin_source_smooth", {0.2482646884159337, 0.29364787451413354, 0.5232593667414329}},
    {"ssw_1dx_accuracy_2d", {0.0003741574378579439, 0.0011489289088460943, 0.5759321775392561}},
    {"ssw_accuracy_2d_cRK22", {0.023518943174522265, 0.07856812699771326, 0.5826973514816145}},
    {"ssw_accuracy_2d_cRK44", {0.0007939483333211492, 0.002020918135223154, 1.6446380907790616}},
    {"ssw_accuracy_2d_cHT112", {0.002050057209151542, 0.006896714810152593, 0.5738429842413242}},
    {"ssw_accuracy_2d_cAGSA343", {0.0035791512214941386, 0.011844654261469207, 0.572537914670215}},
    {"ssw_accuracy_dirichlet_2d_cRK22",
     {0.0003834256922530476, 0.001419100264422848, 0.5757007769673688}},
    {"jin_xin_burg1d_marco", {0.0003631433901310115, 0.00043833229108814555, 4.499939968344268}},
    {"alfven_mhd", {4.034130520821036e-08, 4.566079424886815e-08, 1.000000000000002}},
    {"mhd_alfven_wave", {6.3414342962921805e-06, 3.0536090466246216e-05, 0.12800493843584762}},
    {"multiion_convergence", {7.58067435954265e-05, 0.0002568198343651149, 0.032040385257198364}},
    {"reactive_rp1_first_order", {0.21292663913723592, 0.36083588589501137, 1.8755048261624734}},
};

/// Our own stored values, not the authors', for those of their set-ups in which their code has a
/// slip or departs from the method. They come from a separate implementation, which gives the
/// authors' values once it is made to do the same.
inline const std::map<std::string, Norms> own_values{
    // Their implicit source is taken at the start of the step, not at its end.
    {"burg2d_smooth_sin_cimex111", {1.0249044481193e-02, 8.7090398630893e-02, 1.6353839163029e-02}},
    // Their Rusanov speed comes from the element means, not from the traces.
    {"ssw_accuracy_cRK22", {4.7361778773018e-02, 5.7205565546473e-02, 4.4964158319566e+00}},
    // The same, and another form of the non-conservative face flux.
    {"ssw_accuracy_cRK44_noncheap",
     {1.1973384388076e-06, 1.5132542525125e-06, 4.5000004983238e+00}},
    // Their first stage is solved with the source at the start of the step.
    {"ssw_accuracy_2d_cSSP2IMEX222",
     {2.2339900134882e-03, 7.4584660255152e-03, 5.7368051985020e-01}},
    // They use another form of the non-conservative face flux.
    {"multiion_convergence_cRK44_noncheap",
     {4.1555779914049e-09, 8.5467201827986e-09, 9.1466168324212e-02}},
};

inline void check_against_reference(const std::string& name, const Norms& norms) {
  INFO(name);
  const Norms& expected = (own_values.contains(name) ? own_values : authors_values).at(name);
  CHECK(std::abs(norms.l1 - expected.l1) < 1e-11);
  CHECK(std::abs(norms.l2 - expected.l2) < 1e-11);
  CHECK(std::abs(norms.energy - expected.energy) < 1e-11);
}

/// In two dimensions the authors sample at the solution nodes, with the first weights of a longer
/// rule.
inline Quadrature authors_rule(int dimension, int degree) {
  if (dimension == 1) return quadrature(Points::gauss, degree + 11);
  Quadrature rule = quadrature(Points::gauss, degree + 1);
  rule.weights = quadrature(Points::gauss, degree + 4).weights;
  return rule;
}

}  // namespace crkfr::test
