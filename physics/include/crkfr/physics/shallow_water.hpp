#pragma once

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/reflection.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/gas.hpp>
#include <crkfr/physics/detail/names.hpp>

namespace crkfr {

/// Shallow water over a bed b, with Manning friction: u = (h, h v, b). Gravity enters through the
/// product gravity h grad (h + b) alone, which vanishes in a lake at rest.
///
/// It is not called ShallowWater, which is the name that programs give the example's equation.
template <int Dim>
struct SaintVenant {
  static_assert(Dim <= 2, "crkfr: shallow water has at most two dimensions");
  static constexpr int dimension = Dim;
  static constexpr int variables = Dim + 1;
  static constexpr int coefficients = 1;
  static constexpr int bed_index = variables;
  template <class T>
  using Variables = Vec<T, variables>;
  template <class T>
  using State = Vec<T, variables + 1>;

  double gravity = 9.81;
  /// Manning's n.
  double manning = 0;

  static std::vector<std::string> conserved_names() {
    return detail::names_around("h", "m", Dim, {});
  }
  static std::vector<std::string> primitive_names() {
    return detail::names_around("h", "v", Dim, {});
  }

  /// Dry land has no velocity.
  template <class T, int N>
  static CRKFR_FUNCTION Vec<T, Dim> velocity(const Vec<T, N>& u) {
    const auto is_wet = u[0] > T(least_depth);
    return select(is_wet, 1 / select(is_wet, u[0], T(1)), T(0)) * slice<Dim>(u, 1);
  }

  template <class T>
  CRKFR_FUNCTION T celerity(const T& h) const {
    return detail::tolerant_sqrt(T(gravity) * h);
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> to_primitive(const Variables<T>& u) const {
    return replaced(u, velocity(u), 1);
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> to_conserved(const Variables<T>& w) const {
    return replaced(w, w[0] * slice<Dim>(w, 1), 1);
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> flux(int axis, const State<T>& u) const {
    return join(Vec<T, 1>{u[1 + axis]}, u[1 + axis] * velocity(u));
  }

  static constexpr bool differentiated_is_linear = true;

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> differentiated(int /*axis*/, const State<T>& u) const {
    return {u[0] + u[bed_index]};
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> nonconservative(int axis, const State<T>& u,
                                              const Vec<T, 1>& dg) const {
    Variables<T> term{};
    term[1 + axis] = T(gravity) * u[0] * dg[0];
    return term;
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    return abs(velocity(u)[axis]) + celerity(u[0]);
  }

  /// HLL, with the flow along the face taken from upstream, which keeps a shear layer. Of the
  /// pressure it holds only what the two sides' products leave over.
  template <class T>
  CRKFR_FUNCTION Variables<T> riemann_flux(int axis, const State<T>& a, const State<T>& b) const {
    const int normal = 1 + axis;
    const T c_a = celerity(a[0]);
    const T c_b = celerity(b[0]);
    const T left = min(min(a[normal] - c_a, b[normal] - c_b), T(0));
    const T right = max(max(a[normal] + c_a, b[normal] + c_b), T(0));
    const T inverse_width = 1 / select(right > left, right - left, T(1));
    // Neither is negative, even by round-off, so nothing leaves a dry side.
    const T from_a = right * inverse_width * (a[normal] - left) * a[0];
    const T from_b = -left * inverse_width * (right - b[normal]) * b[0];

    const T mass_flux = from_a - from_b;
    Variables<T> f = mass_flux * slice<variables>(select(mass_flux > 0, a, b));
    f[0] = mass_flux;
    f[normal] = from_a * a[normal] - from_b * b[normal] +
                T(gravity / 2) * (a[0] - b[0]) * (right * a[0] + left * b[0]) * inverse_width;
    return f;
  }

  /// That of a gas with the pressure gravity h^2 / 2. A front on dry land is no shock.
  template <class T>
  CRKFR_FUNCTION T shock_strength(int axis, const State<T>& a, const State<T>& b) const {
    const auto pressure = [&](const T& h) { return T(gravity / 2) * h * h; };
    const T depth = min(a[0], b[0]);
    const T strength = detail::compression_strength(depth, a[1 + axis] - b[1 + axis],
                                                    pressure(a[0]), pressure(b[0]));
    return select(depth > T(0.01) * max(a[0], b[0]) && pressure(depth) > 0, strength, T(0));
  }

  /// The depth counts twice, as the pressure goes with its square.
  template <class T>
  CRKFR_FUNCTION Variables<T> primitive_scales(const Variables<T>& w) const {
    const T speed = celerity(w[0]);
    return join(Vec<T, 1>{T(0.5) * w[0]}, make_vec<Dim>([&](int) { return speed; }));
  }

  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    return u[0] * u[0];
  }

  template <class T>
  CRKFR_FUNCTION State<T> magnitudes(const State<T>& u) const {
    const T discharge = u[0] * celerity(u[0]);
    return replaced(u, make_vec<Dim>([&](int) { return discharge; }), 1);
  }

  static constexpr Vec<Constraint, 1> constraint_list() { return {{{"h"}}}; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> constraints(const State<T>& u) const {
    return {u[0]};
  }

  [[nodiscard]] bool has_source() const { return manning != 0; }

  template <class T>
  CRKFR_FUNCTION Variables<T> source(const State<T>& u) const {
    return join(Vec<T, 1>{}, -friction_rate(u) * slice<Dim>(u, 1));
  }

  /// Friction keeps the direction of the flow, and its speed is the root of a quadratic.
  template <class T>
  CRKFR_FUNCTION Variables<T> solve(const State<T>& known, const T& c) const {
    const T kept = 2 / (1 + sqrt(1 + 4 * c * friction_rate(known)));
    return join(Vec<T, 1>{known[0]}, kept * slice<Dim>(known, 1));
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, Dim> momentum_flux(int axis, const State<T>& u) const {
    Vec<T, Dim> total = slice<Dim>(flux(axis, u), 1);
    total[axis] += T(gravity / 2) * u[0] * u[0];
    return total;
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> reflect(const Vec<T, Dim>& n, const Variables<T>& u) const {
    return reflect_vector(n, u, 1);
  }

  static CRKFR_FUNCTION bool flips_at_wall(int axis, int variable) { return variable == 1 + axis; }

  static CRKFR_FUNCTION constexpr Vec<int, 1> outlet_variables() { return {0}; }

  /// Holds the given depth, as a reservoir does, and keeps the Riemann invariant that leaves. The
  /// flow through it is at most critical, and one that arrives faster passes unhindered.
  template <class T>
  CRKFR_FUNCTION Variables<T> outlet_state(int axis, const State<T>& u,
                                           const Outlet<T, variables, Dim>& outlet) const {
    Variables<T> w = to_primitive(slice<variables>(u));
    const T outflow = outlet.outward * w[1 + axis];
    const T invariant = outflow + 2 * celerity(u[0]);
    const T c = max(celerity(outlet.far[0]), invariant / 3);
    w[0] = c * c / T(gravity);
    w[1 + axis] = outlet.outward * max(invariant - 2 * c, -c);
    return select(outflow > celerity(u[0]), slice<variables>(u), to_conserved(w));
  }

 private:
  /// Below it the inverse of a depth could overflow a float.
  static constexpr double least_depth = 0x1p-120;

  /// gravity n^2 |v| / h^(4/3).
  template <class T>
  CRKFR_FUNCTION T friction_rate(const State<T>& u) const {
    const auto v = velocity(u);
    const T speed = sqrt(dot(v, v));
    const auto moves = speed > 0;
    return T(gravity * manning * manning) * speed * pow(select(moves, u[0], T(1)), -4.0 / 3);
  }
};

}  // namespace crkfr
