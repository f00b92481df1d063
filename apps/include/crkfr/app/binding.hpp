#pragma once

// Turns an equation into an entry of the command. This is where the kernels get instantiated.

#include <crkfr/app/equation_entry.hpp>
#include <crkfr/kernels/solver.hpp>

#include <algorithm>
#include <utility>

namespace crkfr::app {
namespace detail {

inline Point to_point(const Coordinates& x) {
  return {x[0], x[1], x[2]};
}

/// The first `given` of `Size` values come from `field`.
template <int Size>
auto as_function(const FieldFunction& field, int given = Size) {
  auto function = on_host([evaluate = field.evaluate, given](const Coordinates& x, double time) {
    Vec<double, Size> values{};
    evaluate(to_point(x), time, std::span(values.items, given));
    return values;
  });
  function.unsteady = field.depends_on_time;
  return function;
}

template <int Size>
auto as_function(const BoundaryFunction& boundary, int given) {
  auto function = on_host([evaluate = boundary.evaluate, given](const Coordinates& x, double time) {
    BoundaryValue<Size> value{};
    value.kind = evaluate(to_point(x), time, std::span(value.primitive.items, given));
    return value;
  });
  function.unsteady = boundary.depends_on_time;
  return function;
}

/// Variables from the host as a View that kernels can reach. On a CPU nothing is copied.
template <class Target>
struct Staged {
  using Space = typename Target::execution_space;
  using Memory = typename Target::memory_space;

  Staged(const Space& space, std::size_t elements, std::span<const double> values,
         std::size_t points, std::size_t variables = 1) {
    const double* data = values.data();
    if constexpr (!Target::on_host) data = storage.upload(space, "staged", data, values.size());
    view = decltype(view)(const_cast<double*>(data), elements, points, variables);
  }

  void copy_back(const Space& space, [[maybe_unused]] std::span<double> values) const {
    if constexpr (!Target::on_host) {
      crkfr::detail::copy_values<Kokkos::HostSpace, Memory>(space, values.data(), view.data(),
                                                            values.size());
    }
    space.fence();
  }

  crkfr::detail::Storage<Space> storage;
  Kokkos::View<double***, Kokkos::LayoutRight, Memory, Kokkos::MemoryUnmanaged> view;
};

template <class Eq, class Target>
class SolverSimulation final : public Simulation {
  using Model = crkfr::detail::Model<Eq>;
  static constexpr int variables = Model::variables;
  static constexpr int given = variables - Model::auxiliaries;

 public:
  SolverSimulation(const Eq& equation, const Problem& problem,
                   std::shared_ptr<Communicator> communicator)
      : solver_(equation, mesh_of(problem), problem.settings, {}, std::move(communicator)) {
    if (problem.curved_mesh) boundary_names_ = problem.curved_mesh->boundary_names();
    if (problem.forcing.evaluate) {
      solver_.set_forcing(as_function<variables>(problem.forcing, given));
    }
    if constexpr (Model::coefficient_count > 0) {
      if (problem.coefficients.evaluate) {
        solver_.set_coefficients(as_function<Model::coefficient_count>(problem.coefficients));
      }
    }
    if constexpr (Model::gravity_size > 0) {
      if (problem.gravity.evaluate)
        solver_.set_gravity(as_function<Eq::dimension>(problem.gravity));
    }
    if (problem.equilibrium.evaluate) {
      solver_.set_equilibrium(as_function<variables>(problem.equilibrium, given));
    }
    for (std::size_t i = 0; i < problem.named_boundaries.size() && Model::is_curved; ++i) {
      const BoundaryFunction& boundary = problem.named_boundaries[i];
      if (!boundary.evaluate) continue;
      solver_.set_boundary(boundary_names_.at(i), as_function<variables>(boundary, given));
    }
    for (int side = 0; side < 2 * Eq::dimension && !Model::is_curved; ++side) {
      const BoundaryFunction& boundary = problem.boundaries.at(side);
      if (problem.mesh.axis(side / 2).is_periodic() || !boundary.evaluate) continue;
      solver_.set_boundary(static_cast<Side>(side), as_function<variables>(boundary, given));
    }
  }

  Solver<Eq, Target>& solver() { return solver_; }

  [[nodiscard]] const Partition& partition() const override { return solver_.partition(); }
  [[nodiscard]] const Settings& settings() const override { return solver_.settings(); }
  [[nodiscard]] const Progress& progress() const override { return solver_.progress(); }
  [[nodiscard]] const StepReport& report() const override { return solver_.report(); }

  void sample(const FieldFunction& primitive) override {
    solver_.set_state(as_function<variables>(primitive, given));
  }

  void write_conserved(int variable, std::span<const double> nodal) override {
    const Staged<Target> staged(solver_.space(), solver_.elements(), nodal, solver_.nodes());
    solver_.import_conserved(staged.view, variable);
    solver_.space().fence();
  }

  void start() override {
    solver_.start();
    find_walls();
  }
  void resume(const Progress& progress) override {
    solver_.resume(progress);
    find_walls();
  }
  void look_ahead(double end) override { solver_.look_ahead(0, end); }
  void step(double until) override { solver_.step(until); }

  void read_conserved(int variable, std::span<double> nodal) const override {
    read(nodal, solver_.nodes(), 1,
         [&](const auto& view) { solver_.export_conserved(view, variable); });
  }
  void read_primitive(int variable, std::span<double> nodal) const override {
    read(nodal, solver_.nodes(), 1,
         [&](const auto& view) { solver_.export_primitive(view, variable); });
  }
  void read_means(int variable, std::span<double> per_element) const override {
    read(per_element, 1, 1, [&](const auto& view) { solver_.export_means(view, variable); });
  }
  void read_alpha(std::span<double> per_element) override {
    read(per_element, 1, 1, [&](const auto& view) { solver_.export_alpha(view); });
  }
  void read_divergence([[maybe_unused]] std::span<double> pairs) override {
    if constexpr (crkfr::detail::has_solenoidal_field<Eq>) {
      read(pairs, 1, 2, [&](const auto& view) { solver_.export_divergence(view); });
    }
  }

  [[nodiscard]] std::vector<double> totals() const override { return solver_.totals(); }
  [[nodiscard]] std::vector<double> divergence_totals() const override {
    std::vector<double> integrals;
    if constexpr (crkfr::detail::has_solenoidal_field<Eq>) integrals = solver_.divergence_totals();
    return integrals;
  }

  [[nodiscard]] const Leaves* leaves() const override { return solver_.leaves(); }
  void set_forest(const std::shared_ptr<Forest>& forest, const Refinement& refinement) override {
    if constexpr (std::is_floating_point_v<typename Target::real_type>) {
      solver_.set_forest(forest, refinement);
    } else {
      Simulation::set_forest(forest, refinement);
    }
  }
  void adapt_if_due() override { solver_.adapt_if_due(); }
  [[nodiscard]] int shift_count() const override { return solver_.shift_count(); }
  void read_shifts(std::span<double> values) const override {
    read(values, 1, shift_count(), [&](const auto& view) { solver_.export_shifts(view); });
  }
  void write_shifts(std::span<const double> values) override {
    const Staged<Target> staged(solver_.space(), solver_.elements(), values, 1, shift_count());
    solver_.import_shifts(staged.view);
    solver_.space().fence();
  }

  [[nodiscard]] std::vector<WallForce> wall_forces() const override {
    std::vector<WallForce> forces;
    if constexpr (Model::is_curved && crkfr::detail::offers_momentum_flux<Eq>) {
      for (const int boundary : walls_) {
        forces.push_back(
            {boundary, solver_.wall_force(boundary_names_[boundary]).value_or(Point{})});
      }
    }
    return forces;
  }

  void to_conserved(std::span<const double> primitive, std::span<double> conserved) const override {
    const auto u = Model{solver_.equation()}.to_conserved(
        make_vec<variables>([&](int v) { return Scalar(v < given ? primitive[v] : 0); }));
    for (int v = 0; v < given; ++v) conserved[v] = u[v][0];
  }

 private:
  static const auto& mesh_of(const Problem& problem) {
    if constexpr (Model::is_curved) {
      return problem.curved_mesh.value();
    } else {
      if (problem.curved_mesh)
        throw std::invalid_argument("this equation was built for boxes alone");
      return problem.mesh;
    }
  }

  void find_walls() {
    if constexpr (Model::is_curved && crkfr::detail::offers_momentum_flux<Eq>) {
      walls_.clear();
      for (int boundary = 0; boundary < std::ssize(boundary_names_); ++boundary) {
        if (solver_.wall_force(boundary_names_[boundary])) walls_.push_back(boundary);
      }
    }
  }

  template <class Export>
  void read(std::span<double> values, int points, int count, const Export& export_to) const {
    const Staged<Target> staged(solver_.space(), solver_.elements(), values, points, count);
    export_to(staged.view);
    staged.copy_back(solver_.space(), values);
  }

  Solver<Eq, Target> solver_;
  std::vector<std::string> boundary_names_;
  std::vector<int> walls_;
};

template <class Eq>
EquationInfo describe(const Eq& equation, const std::vector<std::string>& zero_by_default) {
  using Model = crkfr::detail::Model<Eq>;
  constexpr int given = Model::variables - Model::auxiliaries;
  EquationInfo info{.conserved = Eq::conserved_names(),
                    .primitive = Model::primitive_names(),
                    .zero_by_default = zero_by_default,
                    .auxiliary = {},
                    .constraints = Model::constraint_names(),
                    .has_walls = crkfr::detail::has_flips_at_wall<Eq>,
                    .is_stiff = Model{equation}.is_stiff(),
                    .has_solenoidal_field = crkfr::detail::has_solenoidal_field<Eq>,
                    .coefficients = Model::coefficient_count,
                    .has_bed = Model::has_bed};
  if constexpr (crkfr::detail::has_outlet_state<Eq>) {
    for (const int v : Eq::outlet_variables().items) {
      info.outlet_variables.push_back(info.primitive.at(v));
    }
  }
  info.auxiliary.assign(info.conserved.begin() + given, info.conserved.end());
  info.conserved.resize(given);
  info.primitive.resize(given);
  return info;
}

template <class Eq, class Target>
double memory(const Eq& equation, const Problem& problem) {
  using Model = crkfr::detail::Model<Eq>;
  const Settings settings = resolved(problem.settings, Eq::dimension, Model{equation}.is_stiff());
  const auto samples = [&](const FieldFunction& field) {
    return !field.evaluate ? 0 : field.depends_on_time ? settings.tableau.value().stages() + 1 : 1;
  };
  int given_values = samples(problem.forcing) * Model::variables +
                     samples(problem.gravity) * Model::gravity_size +
                     std::max(samples(problem.coefficients), 1) * Model::coefficient_count;
  // An equilibrium has its own samples, its state, and its two updates.
  if (problem.equilibrium.evaluate) given_values = 2 * given_values + 3 * Model::state_size;
  const double given_bytes = given_values * std::pow(settings.degree + 1, Eq::dimension) *
                             sizeof(typename Target::real_type);
  return static_cast<double>(problem.curved_mesh ? problem.curved_mesh->elements()
                                                 : problem.mesh.fluid_elements()) *
         (crkfr::detail::bytes_per_element<Eq, Target>(settings, problem.curved_mesh.has_value()) +
          given_bytes);
}

}  // namespace detail

/// What the command says of an equation, and the keys that [equation] then takes.
struct EquationText {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters{};
  std::vector<FieldParameter> field_parameters{};
  std::vector<std::string> zero_by_default{};
};

namespace detail {

template <class Make>
using Made = typename crkfr::detail::Checked<std::invoke_result_t<Make, ParameterValues>>::type;

template <class Target, class Make>
EquationEntry entry_without_kernels(const EquationText& text, const Make& make) {
  using Eq = Made<Make>;
  return {
      .name = text.name,
      .dimension = Eq::dimension,
      .summary = text.summary,
      .parameters = text.parameters,
      .field_parameters = text.field_parameters,
      .describe = [make, zeros = text.zero_by_default](
                      const ParameterValues& values) { return describe<Eq>(make(values), zeros); },
      .memory = [make](
                    const ParameterValues& values,
                    const Problem& problem) { return memory<Eq, Target>(make(values), problem); },
      .create = {},
      .has_gravity = crkfr::detail::Model<Eq>::gravity_size > 0};
}

}  // namespace detail

/// `make` builds the equation from the values of its parameters.
template <class Target = crkfr::Target<>, class Make>
EquationEntry make_entry(const EquationText& text, const Make& make) {
  EquationEntry entry = detail::entry_without_kernels<Target>(text, make);
  entry.create = [make](const ParameterValues& values, const Problem& problem,
                        std::shared_ptr<Communicator> communicator) {
    return std::make_unique<detail::SolverSimulation<detail::Made<Make>, Target>>(
        make(values), problem, std::move(communicator));
  };
  entry.point_physics = [make](const ParameterValues& values) {
    using Eq = crkfr::detail::Uncurved<detail::Made<Make>>;
    return std::make_shared<crkfr::detail::PointPhysicsOf<Eq>>(
        crkfr::detail::Model<Eq>{make(values)});
  };
  return entry;
}

}  // namespace crkfr::app
