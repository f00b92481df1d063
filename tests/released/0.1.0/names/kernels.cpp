#include <crkfr/kernels/equation.hpp>
#include <crkfr/kernels/functions.hpp>
#include <crkfr/kernels/implicit_solve.hpp>
#include <crkfr/kernels/kernels.hpp>
#include <crkfr/kernels/progress.hpp>
#include <crkfr/kernels/settings.hpp>
#include <crkfr/kernels/solver.hpp>
#include <crkfr/kernels/workspace.hpp>

#include <memory>

#include "check.hpp"
#include "own_types.hpp"

namespace released {
namespace {

using namespace crkfr;
using TracerSolver = Solver<Tracer, Untuned>;
using TracerWorkspace = Workspace<Tracer, Untuned>;
using Values = Kokkos::View<double***>;

static_assert(int(FaceFlux::evaluate) == 0 && int(FaceFlux::extrapolate) == 1);
static_assert(int(LimiterKind::none) == 0 && int(LimiterKind::blend) == 1 &&
              int(LimiterKind::subcell) == 2);
static_assert(int(Reconstruction::first_order) == 0 && int(Reconstruction::muscl_hancock) == 1);
static_assert(int(BoundaryKind::outflow) == 0 && int(BoundaryKind::extrapolate) == 1 &&
              int(BoundaryKind::wall) == 2 && int(BoundaryKind::dirichlet) == 3);
static_assert(int(SolveMethod::preferred) == 0 && int(SolveMethod::newton) == 1);
static_assert(max_degree >= 5 && equation_indicator == -1);
static_assert(Equation<Tracer> && !Equation<Constraint>);
static_assert(std::is_same_v<Coordinates, Vec<double, 3>>);
static_assert(std::is_base_of_v<std::runtime_error, SolverError>);
static_assert(std::is_base_of_v<TracerWorkspace, TracerSolver>);
static_assert(std::is_same_v<Solver<Tracer>, Solver<Tracer, Target<>>>);
static_assert(std::is_same_v<Workspace<Tracer>, Workspace<Tracer, Target<>>>);
static_assert(std::is_same_v<TracerSolver::execution_space, Kokkos::DefaultExecutionSpace>);
static_assert(TracerSolver::variables == 2);

void check_settings() {
  const Limiter limiter{LimiterKind::subcell, 0.5, Reconstruction::muscl_hancock, {1, 0}, false};
  const Settings s{
      2, Points::lobatto, Tableau::named("rk33"), FaceFlux::extrapolate, 0.1, 0.8, 0.3, limiter, 7,
      4};
  CHECK(s.degree == 2 && s.points == Points::lobatto && s.tableau.value().name() == "rk33");
  CHECK(s.face_flux == FaceFlux::extrapolate && s.cfl == 0.1 && s.cfl_safety == 0.8);
  CHECK(s.max_dt == 0.3 && s.max_rejections == 7 && s.team_size == 4);
  CHECK(s.limiter.kind == LimiterKind::subcell && s.limiter.alpha_max == 0.5);
  CHECK(s.limiter.reconstruction == Reconstruction::muscl_hancock);
  CHECK(s.limiter.indicator_variables == std::vector{1, 0} && !s.limiter.smooth_neighbours);

  const Settings filled = resolved({.degree = 1}, 1, false);
  CHECK(filled.cfl == stable_cfl(filled.tableau.value(), 1, filled.points, 1, false));
  CHECK(throws<std::invalid_argument>([] { resolved({.degree = -1}, 1, false); }));

  const Progress progress{0.5, 1, 2, 3, 4};
  CHECK(progress.time == 0.5 && progress.steps == 1 && progress.rejected_steps == 2);
  CHECK(progress.tolerated_violations == 3 && progress.amplitude == 4);
  const StepReport report{0.5, {1, 2}, 0.25, 3};
  CHECK(report.dt == 0.5 && report.constraint_minima[1] == 2);
  CHECK(report.largest_alpha == 0.25 && report.blended_elements == 3);
  CHECK(SolverError("cause").what() == std::string("cause"));
}

struct Wave {
  Vec<double, 2> operator()(const Coordinates& x, double time) const {
    return {tracer_wave(x[0], time) / 2, 0};
  }
};

struct WaveAtBoundary {
  BoundaryValue<2> operator()(const Coordinates& x, double time) const {
    return {BoundaryKind::dirichlet, Wave{}(x, time)};
  }
};

template <int N>
struct Steady {
  Vec<double, N> value;
  Vec<double, N> operator()(const Coordinates& /*x*/) const { return value; }
};

void check_functions() {
  const BoundaryValue<2> value = WaveAtBoundary{}({}, 0);
  CHECK(value.kind == BoundaryKind::dirichlet && value.primitive[0] == 2);
  const OnHost<Wave> frozen{Wave{}, false};
  CHECK(!frozen.unsteady && frozen.function({}, 0)[0] == 2);
  CHECK(on_host(Wave{}).unsteady && !on_host(Steady<1>{}).unsteady);
}

void pose_wave(TracerWorkspace& work) {
  work.set_equation({.speed = 0.75, .decay = 1});
  work.set_coefficients(Steady<1>{{0.25}});
  work.set_forcing(Steady<2>{{4, 0}});
  work.set_boundary(Side::x_lower, WaveAtBoundary{});
  work.set_boundary(Side::x_upper, on_host(Wave{}));
  work.set_state(Wave{});
}

Values conserved_of(const TracerWorkspace& work) {
  Values u("u", work.elements(), work.nodes(), 2);
  work.export_conserved(u);
  work.space().fence();
  return u;
}

double error_of(const TracerWorkspace& work) {
  const Values u = conserved_of(work);
  double error = 0;
  for (int element = 0; element < work.elements(); ++element) {
    for (int node = 0; node < work.nodes(); ++node) {
      const double exact = tracer_wave(work.position(element, node)[0], work.progress().time);
      error += std::abs(u(element, node, 0) - exact);
    }
  }
  return error / work.elements() / work.nodes();
}

const Settings wave_settings{.degree = 3,
                             .limiter = {.indicator_variables = {equation_indicator, 0}}};

Mesh line() {
  return Mesh({Axis::uniform(0, 1, 16)});
}

void check_solver() {
  TracerSolver solver({}, line(), wave_settings, {}, std::make_shared<OneRank>());
  pose_wave(solver);
  solver.start();
  CHECK(solver.elements() == 16 && solver.nodes() == 4 && solver.partition().ranks() == 1);
  CHECK(solver.settings().tableau.value().is_implicit());
  const double limit = solver.step_limit();
  solver.step();
  CHECK(solver.progress().steps == 1 && solver.report().dt == limit);
  solver.step(1.5 * limit);
  CHECK(solver.progress().time == 1.5 * limit);
  solver.advance_to(0.1);
  CHECK(solver.progress().time == 0.1 && error_of(solver) < 1e-3);
  CHECK(solver.equation().speed == 0.75 && near(last_wave_rate, 16));
  CHECK(near(solver.report().constraint_minima.at(0), 4 - std::exp(-0.1), 0.01));

  const Values u = conserved_of(solver);
  const Values primitive("primitive", 16, 4, 2);
  const Values last("last", 16, 4, 1);
  const Values means("means", 16, 1, 2);
  const Values alpha("alpha", 16, 1, 1);
  solver.export_primitive(primitive);
  solver.export_means(means);
  solver.export_conserved(last, 1);
  alpha(3, 0, 0) = -1;
  solver.export_alpha(alpha);
  solver.space().fence();
  CHECK(primitive(3, 2, 0) == u(3, 2, 0) / 2 && last(3, 2, 0) == u(3, 2, 1));
  CHECK(near(means(3, 0, 0), tracer_wave(3.5 / 16, 0.1), 0.01) && alpha(3, 0, 0) == 0);

  TracerSolver next({}, line(), wave_settings);
  pose_wave(next);
  next.import_conserved(u);
  next.import_conserved(last, 1);
  next.resume(solver.progress());
  next.advance_to(0.12);
  solver.advance_to(0.12);
  CHECK(conserved_of(next)(3, 2, 0) == conserved_of(solver)(3, 2, 0));

  next.set_state(Steady<2>{{-1, 0}});
  CHECK(throws<SolverError>([&] { next.start(); }));
}

void check_single_kernels() {
  const Kokkos::DefaultExecutionSpace space;
  // An explicit tableau calls `source`, where an implicit one calls `solve`.
  TracerWorkspace work({}, line(), {.degree = 3, .tableau = Tableau::named("rk44")}, space);
  pose_wave(work);
  work.start();
  for (int step = 0; step < 10; ++step) {
    begin_step(space, work, 0.004);
    indicator(space, work);
    subcells(space, work);
    stages(space, work);
    face_fluxes(space, work);
    if (step % 2 == 0) {
      update(space, work);
      limit(space, work);
    } else {
      update_and_limit(space, work);
    }
    end_step(space, work);
  }
  CHECK(near(work.progress().time, 0.04) && error_of(work) < 1e-3);
}

void check_boundary_kinds() {
  for (const auto kind : {BoundaryKind::outflow, BoundaryKind::extrapolate, BoundaryKind::wall}) {
    TracerSolver solver({.decay = 0}, line());
    solver.set_boundary(Side::x_upper, kind);
    solver.set_state(Steady<2>{{1, 0}});
    solver.start(2);
    solver.step();
    // A wall may stop the flow, so the constant state is checked at the other end.
    CHECK(solver.progress().time > 2 && near(conserved_of(solver)(0, 0, 0), 2));
  }
}

void check_implicit_solve() {
  const Kokkos::DefaultExecutionSpace space;
  const Kokkos::View<double**> states("states", 5, 3);
  for (int point = 0; point < 5; ++point) states(point, 0) = 9;
  CHECK(implicit_solve(space, Tracer{}, states, 2) == 0 && near(states(4, 0), 3));
  CHECK(implicit_solve(space, Tracer{}, states, 2, SolveMethod::newton) == 0);
  CHECK(near(states(4, 0), 1));
}

}  // namespace

void check_kernels() {
  check_settings();
  check_functions();
  check_solver();
  check_single_kernels();
  check_boundary_kinds();
  for (int member = 0; member < member_count; ++member) {
    const std::string text = "the solver calls Member " + std::to_string(member);
    record(was_called[member], text.c_str(), __FILE__, __LINE__);
  }
  check_implicit_solve();
}

}  // namespace released
