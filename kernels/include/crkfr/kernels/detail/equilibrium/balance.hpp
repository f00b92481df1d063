#pragma once

// What the engine knows of an equilibrium.

#include <crkfr/core/detail/field.hpp>

#include <cmath>

namespace crkfr::detail {

/// The moments at which an equilibrium takes part in a run. Only a program that sets one compiles
/// what lies behind them.
template <class Target>
struct Balance {
  using Space = typename Target::execution_space;

  Balance() = default;
  Balance(const Balance&) = delete;
  Balance& operator=(const Balance&) = delete;
  virtual ~Balance() = default;

  /// The equilibrium on the present mesh. After a change of that, it lacks its shifts until
  /// `adopt`.
  virtual AnyField<typename Target::value_type> state(const Space& space) = 0;
  /// After the engine has adopted a state.
  virtual void adopt(const Space& space) = 0;
  virtual void begin_step(const Space& space) = 0;
  virtual void settle_blending(const Space& space) = 0;
  /// Between the update and the limiters.
  virtual void restore(const Space& space) = 0;

  /// False once the equation or a given function has been changed.
  bool fits_problem = false;
  bool fits_mesh = false;
  /// Of the equilibrium itself.
  double wave_rate = 0;
};

// A step of another size has to be taken from the equilibrium too. So the rates that set it are
// rounded up, which keeps it the same for many steps.

/// To a ladder of rungs 2 % apart, on which `reference` lies between two.
inline double rounded_rate(double rate, double reference) {
  if (!(rate > 0 && reference > 0)) return rate;
  constexpr double rung = 0.02;
  return reference * std::exp(rung * (std::ceil(std::log(rate / reference) / rung - 0.5) + 0.5));
}

/// To a multiple of 2 % of `whole`.
inline double rounded_share(double part, double whole) {
  return whole > 0 ? whole * (std::floor(50 * part / whole) + 1) / 50 : part;
}

}  // namespace crkfr::detail
