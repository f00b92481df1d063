#pragma once

#include <crkfr/core/vec.hpp>

#include <string>
#include <vector>

namespace crkfr {

/// A scalar conservation law with the source nu u (1 - u) (u - beta), which drives u to 0 or 1.
///
/// Within a smeared front a stiff source acts on values that the true solution never takes, and
/// the front moves at a wrong speed. So a companion solution is carried without the source, and
/// the implicit solve keeps u above beta exactly where the companion is at `threshold` or more.
template <class Law>
struct Bistable {
  static constexpr int dimension = Law::dimension;
  static constexpr int variables = 2;
  static constexpr int auxiliaries = 1;
  template <class T>
  using State = Vec<T, 2>;

  double nu = 1;
  double beta = 0.5;
  double threshold = beta;
  Law law{};

  static std::vector<std::string> conserved_names() { return {"u", "companion"}; }
  static std::vector<std::string> primitive_names() { return conserved_names(); }

  template <class T>
  CRKFR_FUNCTION State<T> to_conserved(const State<T>& primitive) const {
    return {primitive[0], primitive[0]};
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_primitive(const State<T>& u) const {
    return u;
  }

  template <class T>
  CRKFR_FUNCTION State<T> flux(int axis, const State<T>& u) const {
    return join(law.flux(axis, slice<1>(u, 0)), law.flux(axis, slice<1>(u, 1)));
  }

  template <class T>
  CRKFR_FUNCTION State<T> own_speeds(int axis, const State<T>& u) const {
    return {law.wave_speed(axis, slice<1>(u, 0)), law.wave_speed(axis, slice<1>(u, 1))};
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    const State<T> speeds = own_speeds(axis, u);
    return max(speeds[0], speeds[1]);
  }

  /// Each solution is smoothed by its own speed, so that u has no effect on the companion.
  template <class T>
  CRKFR_FUNCTION State<T> dissipation(int axis, const State<T>& a, const State<T>& b,
                                      const T& /*speed*/, const T& /*dt*/) const {
    return max(own_speeds(axis, a), own_speeds(axis, b));
  }

  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    return 0.5 * (u[0] + u[1]);
  }

  template <class T>
  CRKFR_FUNCTION State<T> source(const State<T>& u) const {
    return {T(nu) * u[0] * (1 - u[0]) * (u[0] - T(beta)), T(0)};
  }

  /// The cubic G(u) = u - w - c s(u) may have three roots. This takes the outermost one on the
  /// companion's side of beta, or beta itself if that side has none.
  template <class T>
  CRKFR_FUNCTION State<T> solve(const State<T>& known, const T& c) const {
    constexpr int most_iterations = 200;
    const T w = known[0];
    const T rate = c * T(nu);
    const auto residual = [&](const T& u) { return u - w - c * source(State<T>{u, u})[0]; };

    // G is convex beyond its upper turning point and concave below its lower one, so Newton's
    // method reaches an outermost root monotonically from outside.
    const T inflection = (1 + beta) / 3;
    const T spread = sqrt(max(inflection * inflection - (T(beta) + 1 / rate) / 3, T(0)));
    const auto wants_upper = known[1] >= T(threshold);
    const auto has_upper = residual(inflection + spread) <= 0;
    const auto from_above = has_upper && (wants_upper || residual(inflection - spread) < 0);
    const T outward = select(from_above, T(1), T(-1));

    T u = select(from_above, max(T(1), w), min(T(0), w));
    for (int i = 0; i < most_iterations; ++i) {
      const T next = u - residual(u) / (1 + rate * (T(beta) + 3 * u * (u - 2 * inflection)));
      const auto advances = outward * (u - next) > 0;
      if (!any(advances)) break;
      u = select(advances, next, u);
    }
    return {select(wants_upper, max(T(beta), u), min(T(beta), u)), known[1]};
  }
};

}  // namespace crkfr
