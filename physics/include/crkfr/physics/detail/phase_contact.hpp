#pragma once

#include <crkfr/physics/detail/phase.hpp>

namespace crkfr::detail {

/// The Riemann problem of two phases in the acoustic approximation, between the sides a and b.
///
/// The volume fraction jumps at a contact that moves with phase 1. Phase 2 seeps through it with
/// one pressure and one flux of volume, and the forces on it balance. Between two pure phases this
/// is the acoustic solution for two materials, and a trace of a phase acts in proportion to its
/// volume.
template <class T>
struct PhaseContact {
  T speed;
  /// Of phase 2.
  T pressure;
  /// alpha_2 (v_2 - speed), which is the same on both sides.
  T seepage;
  /// alpha_1 (p_1 - pressure), likewise.
  T stress;

  template <int Dim>
  CRKFR_FUNCTION PhaseContact(int axis, const Vec<Phase<T, Dim>, 2>& a,
                              const Vec<Phase<T, Dim>, 2>& b) {
    // Everything is linear in the speed, and is first taken at this guess.
    const T guess = T(0.5) * (a[0].v[axis] + b[0].v[axis]);
    const Waves first(axis, a[0], b[0], guess);
    const Waves second(axis, a[1], b[1], guess);

    const T weight_a = a[1].alpha * second.impedance_b;
    const T weight_b = b[1].alpha * second.impedance_a;
    const T per_weight = 1 / (weight_a + weight_b);
    const T at_guess = second.push_a + weight_b * per_weight * (second.push_b - second.push_a);
    const T jump = b[0].alpha - a[0].alpha;
    const T pressure_drop = jump * second.impedance_a * second.impedance_b * per_weight;

    const T inertia_a = a[0].alpha * first.impedance_a;
    const T inertia_b = b[0].alpha * first.impedance_b;
    const T change =
        (a[0].alpha * (first.push_a - at_guess) - b[0].alpha * (first.push_b - at_guess)) /
        (inertia_a + inertia_b + jump * pressure_drop);

    speed = guess + change;
    pressure = at_guess - pressure_drop * change;
    seepage = a[1].alpha * b[1].alpha * per_weight *
              (second.push_a - second.push_b - (second.impedance_a + second.impedance_b) * change);
    // The side with less of phase 1 has the smaller round-off.
    stress = select(jump > 0, a[0].alpha * (first.push_a - pressure) - inertia_a * change,
                    b[0].alpha * (first.push_b - pressure) + inertia_b * change);
  }

 private:
  /// The two sound waves of one phase, and the pressures with which they push on a moving wall.
  struct Waves {
    T impedance_a;
    T impedance_b;
    T push_a;
    T push_b;

    template <int Dim>
    CRKFR_FUNCTION Waves(int axis, const Phase<T, Dim>& a, const Phase<T, Dim>& b, const T& wall) {
      // A shock is faster than sound.
      const T excess = T(0.5) * max(a.v[axis] - b.v[axis], T(0));
      impedance_a = a.rho * (a.sound_speed() + excess);
      impedance_b = b.rho * (b.sound_speed() + excess);
      push_a = a.p + impedance_a * (a.v[axis] - wall);
      push_b = b.p - impedance_b * (b.v[axis] - wall);
    }
  };
};

}  // namespace crkfr::detail
