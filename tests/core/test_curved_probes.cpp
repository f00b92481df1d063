// The host's looks at a user's functions, on curved meshes.

#include <crkfr/kernels/detail/equilibrium/steadiness.hpp>
#include <crkfr/kernels/detail/limiting/fraction_ranges.hpp>
#include <crkfr/kernels/detail/stepping/timetable.hpp>
#include <crkfr/kernels/settings.hpp>

#include "meshes.hpp"

namespace crkfr::test {
namespace {

using Values = std::vector<double>;
using Function = std::function<Values(const Point&)>;

detail::Probe probe_of(const Function& function) {
  return [=](std::span<const Point> points) {
    detail::PointValues result;
    for (const Point& x : points) {
      const Values values = function(x);
      result.components = static_cast<int>(values.size());
      result.all.insert(result.all.end(), values.begin(), values.end());
    }
    return result;
  };
}

/// Isothermal gas in a plane, with p = rho.
struct IsothermalGas final : detail::PointPhysics {
  void adapt_to(In /*state*/) override {}
  [[nodiscard]] Values to_conserved(In u) const override { return {u.begin(), u.end()}; }
  [[nodiscard]] Values flux(int axis, In u) const override {
    const double v = u[1 + axis] / u[0];
    Values f{v * u[0], v * u[1], v * u[2]};
    f[1 + axis] += u[0];
    return f;
  }
  [[nodiscard]] Values contract(int /*axis*/, In /*u*/, In change) const override {
    return {change.begin(), change.end()};
  }
  [[nodiscard]] Values source(In /*u*/, In /*gravity*/) const override { return {0, 0, 0}; }
  [[nodiscard]] Values flux_sizes(In u) const override { return {u[0], u[0], u[0]}; }
  [[nodiscard]] Values mirrored(const Point& n, In u, bool /*is_threaded*/) const override {
    const double across = u[1] * n[0] + u[2] * n[1];
    return {u[0], u[1] - 2 * across * n[0], u[2] - 2 * across * n[1]};
  }
};

/// Boundaries 0 and 1 are its arcs, at r = 1 and 2.
CurvedMesh quarter_ring(int order) {
  return CurvedMesh(scrambled(2, order, 6, [](const Point& x) {
    const double angle = x[1] * std::numbers::pi / 2;
    return Point{(1 + x[0]) * std::cos(angle), (1 + x[0]) * std::sin(angle), 0};
  }));
}

/// The first `walls` boundaries are walls.
void check_steady(const CurvedMesh& mesh, int walls, const Function& state) {
  const detail::Roots roots(mesh);
  IsothermalGas gas;
  std::vector<detail::Probe> boundaries;
  for (int b = 0; b < roots.boundaries(); ++b) {
    const BoundaryKind kind = b < walls ? BoundaryKind::wall : BoundaryKind::outflow;
    boundaries.push_back(
        probe_of([=](const Point&) { return Values{1.0 * static_cast<int>(kind)}; }));
  }
  detail::require_steady(
      {roots, gas, {"rho", "m1", "m2"}, 0, 2.2e-16, probe_of(state), {}, {}, {}, boundaries});
}

/// Steady if rho goes like r^(speed^2).
Values swirl(const Point& x, double rho, double speed) {
  const double r = std::hypot(x[0], x[1]);
  return {rho, -rho * speed * x[1] / r, rho * speed * x[0] / r};
}

}  // namespace

TEST_CASE("a swirl is steady between round walls of any order, and is tried only there") {
  const int order = GENERATE(1, 2, 4);
  const CurvedMesh ring = quarter_ring(order);
  bool has_left = false;
  CHECK_NOTHROW(check_steady(ring, 2, [&](const Point& x) {
    const double r = std::hypot(x[0], x[1]);
    has_left = has_left || r < 0.99 || r > 2.001 || x[0] < 0 || x[1] < 0;
    return swirl(x, r, 1);
  }));
  CHECK(!has_left);
  // Two swirls that slip along each other, on the faces of elements or within them.
  for (const double edge : {1.5, 1.4}) {
    CHECK_NOTHROW(check_steady(ring, 2, [&](const Point& x) {
      const double r = std::hypot(x[0], x[1]) / edge;
      return swirl(x, r, r < 1 ? 1 : -1);
    }));
  }
}

TEST_CASE("what is not steady on a curved mesh is refused") {
  const CurvedMesh ring = quarter_ring(3);
  const auto steady = [](const Point& x) { return swirl(x, std::hypot(x[0], x[1]), 1); };
  const auto too_fast = [](const Point& x) { return swirl(x, std::hypot(x[0], x[1]), 1.001); };
  const auto wind = [](const Point&) { return Values{1, 0.01, 0}; };
  CHECK_THROWS_WITH(check_steady(ring, 2, too_fast), Contains("the residual of m"));
  CHECK_THROWS_WITH(check_steady(ring, 3, steady), Contains("on a wall"));
  CHECK_THROWS_WITH(check_steady(ring, 1, wind), Contains("on a wall"));
  CHECK_NOTHROW(check_steady(ring, 0, wind));

  const auto step_at = [](double edge) {
    return [=](const Point& x) { return Values{x[0] < edge ? 1 : 1.01, 0, 0}; };
  };
  CHECK_THROWS_WITH(check_steady(ring, 4, step_at(1.2)),
                    Contains("x = 1.2, ") && Contains("jumps"));
  const MeshArrays square = scrambled(2, 1, 4, unmoved);
  CHECK_THROWS_WITH(check_steady(CurvedMesh(square), 4, step_at(0.5)), Contains("jumps"));
  CHECK_THROWS_WITH(check_steady(CurvedMesh(all_periodic(square)), 0, step_at(0.5)),
                    Contains("periodic"));
}

TEST_CASE("lookouts stand on their boundary, or throughout a curved mesh") {
  const detail::Roots roots(quarter_ring(4));
  const auto radii = [&](int boundary, std::size_t count) {
    Values all;
    for (const Point& x : detail::lookout_points(roots, 3, boundary))
      all.push_back(std::hypot(x[0], x[1]));
    CHECK(all.size() == count);
    return std::ranges::minmax(all);
  };
  CHECK(radii(1, 24).min == Approx(2));
  CHECK(radii(0, 24).max == Approx(1));
  CHECK(radii(-1, 24 * 24).min == Approx(1 + 1.0 / 48));
  CHECK(radii(-1, 24 * 24).max == Approx(2 - 1.0 / 48));
}

TEST_CASE("the extremes of a fraction are found within a curved mesh") {
  const detail::Roots roots(quarter_ring(4));
  const auto state = [](const Point& x) {
    const double r = std::hypot(x[0], x[1]);
    return Values{2, 2 * (r < 0.999 ? -9 : std::cos(6 * (r - 1.2)))};
  };
  const auto extremes = detail::search_extremes(roots, roots.share(0, 1).own, probe_of(state), 1);
  CHECK(extremes[0] == Approx(1).margin(1e-4));
  CHECK(extremes[1] == Approx(1).margin(1e-4));
}

}  // namespace crkfr::test
