#pragma once

#include <crkfr/core/detail/geometry.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/fields/sampling.hpp>
#include <crkfr/kernels/settings.hpp>

#include <algorithm>
#include <vector>

namespace crkfr::detail {

template <int N>
struct Unchanged {
  CRKFR_FUNCTION Vec<Scalar, N> operator()(const Vec<double, N>& values) const {
    return make_vec<N>([&](int i) { return Scalar(values[i]); });
  }
};

template <class Eq>
struct FromPrimitive {
  Model<Eq> model;

  CRKFR_FUNCTION auto operator()(const Vec<double, Eq::variables>& primitive) const {
    return model.to_conserved(Unchanged<Eq::variables>{}(primitive));
  }
};

template <class Eq>
struct FromBoundaryValue {
  Model<Eq> model;

  CRKFR_FUNCTION auto operator()(const BoundaryValue<Eq::variables>& value) const {
    Vec<Scalar, Eq::variables> state{};
    if (value.kind == BoundaryKind::dirichlet) state = FromPrimitive<Eq>{model}(value.primitive);
    if (value.kind == BoundaryKind::outlet) state = Unchanged<Eq::variables>{}(value.primitive);
    return join(state, Vec<Scalar, 1>{static_cast<int>(value.kind)});
  }
  CRKFR_FUNCTION auto operator()(const Vec<double, Eq::variables>& primitive) const {
    return (*this)(BoundaryValue<Eq::variables>{BoundaryKind::dirichlet, primitive});
  }
};

/// Writes the coefficients at the end of a step behind the variables of a state.
template <class Eq, class Target>
struct CoefficientKernel {
  Scheme<Eq, Target> scheme;
  Samples<Target, Model<Eq>::coefficient_count> coefficients;
  Out<Target, Model<Eq>::state_size> state;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew,
                                 Arena<typename Target::value_type> /*unused*/, int batch) const {
    crew.each(scheme.grid.shape.nodes(), [&](int node) {
      state[batch].store(node, coefficients(scheme.options.stages, batch).load(node),
                         Eq::variables);
    });
  }
};

/// The functions that a user gives, and their sampling at the times a step needs.
template <class Eq, class Target>
class Inputs {
  using M = Model<Eq>;
  using Space = typename Target::execution_space;
  using Value = typename Target::value_type;

  static constexpr int dim = M::dimension;

 public:
  using AnySampler = Sampler<dim, Target>;

  /// Follows the tables and the geometry, if `locate` is called after each change of theirs.
  Inputs(const Roots& roots, const Connectivity& tables, const Geometry& geometry,
         const Settings& settings)
      : tables_(tables),
        geometry_(geometry),
        nodes_(quadrature(settings.points, settings.degree + 1).nodes),
        gauss_nodes_(quadrature(Points::gauss, settings.degree + 1).nodes) {
    for (int boundary = 0; boundary < roots.boundaries(); ++boundary) {
      sides.push_back(
          of_kind(roots.is_solid(boundary) ? BoundaryKind::wall : BoundaryKind::outflow));
    }
  }

  void locate([[maybe_unused]] const Space& space) {
    device_sites_ = host_sites();
    if constexpr (!Target::on_host) {
      const auto upload = [&](const char* name, const auto& values) {
        return storage_.upload(space, name, values.data(), values.size());
      };
      device_sites_.lower_edges = upload("lower_edges", tables_.lower_edges);
      device_sites_.widths = upload("widths", tables_.widths);
      device_sites_.ghost_sides = upload("ghost_sides", tables_.ghost_sides);
      device_sites_.nodes = upload("nodes", nodes_);
      device_sites_.positions = upload("positions", geometry_.positions);
    }
  }

  static AnySampler of_kind(BoundaryKind kind) {
    using Values = Vec<double, M::variables + 1>;
    Values values{};
    values[M::variables] = static_cast<int>(kind);
    return {on_host([values](const Coordinates&) { return values; }), Unchanged<Values::size>{}};
  }

  [[nodiscard]] Sites<dim> host_sites() const {
    return {tables_.lower_edges.data(),
            tables_.widths.data(),
            tables_.ghost_sides.data(),
            nodes_.data(),
            Shape<dim>(static_cast<int>(nodes_.size())),
            tables_.batches,
            Target::lanes,
            geometry_.positions.empty() ? nullptr : geometry_.positions.data()};
  }
  [[nodiscard]] const Sites<dim>& device_sites() const { return device_sites_; }

  void sample(const Space& space, const AnySampler& sampler, const AnyField<Value>& rows,
              BatchRange batches, double time) const {
    sampler(space, {device_sites_, host_sites(), rows, batches, time});
  }

  /// Makes room for the samples, and takes all of them at `time`.
  void reset(const Space& space, const Scheme<Eq, Target>& scheme, Fields<Eq, Target>& fields,
             double time) {
    const auto& shape = scheme.grid.shape;
    const BatchRange all{0, tables_.batches};
    const int stage_times = scheme.options.stages + 1;
    const auto prepare = [&](auto& samples, const char* name, int times, int rows, int points) {
      const auto count = std::int64_t{times} * rows * samples.field.components * points;
      samples.field = {storage_.template allocate<Value>(space, name, count), points};
      samples.times = times;
      samples.rows = rows;
    };

    prepare(fields.forcing, "forcing", times_of(forcing, stage_times), all.count, shape.nodes());
    if (fields.forcing.times == 1) sample(space, forcing, rows_at(fields.forcing, 0), all, time);

    if constexpr (M::gravity_size > 0) {
      prepare(fields.gravity, "gravity", times_of(gravity, stage_times), all.count, shape.nodes());
      if (fields.gravity.times == 1) sample(space, gravity, rows_at(fields.gravity, 0), all, time);
    }

    if constexpr (M::coefficient_count > 0) {
      prepare(fields.coefficients, "coefficients", std::max(times_of(coefficients, stage_times), 1),
              all.count, shape.nodes());
      if (coefficients) {
        sample(space, coefficients, rows_at(fields.coefficients, stage_times - 1), all, time);
      }
      if constexpr (M::has_bed) {
        prepare(fields.boundary_coefficients, "boundary_coefficients", 1, tables_.boundary_batches,
                shape.lines());
        if (coefficients) sample_boundary_coefficients(space, fields, time);
      }
      copy_coefficients(space, scheme, fields, fields.u);
      copy_coefficients(space, scheme, fields, fields.next);
    }

    const bool unsteady = std::ranges::any_of(sides, &AnySampler::unsteady);
    prepare(fields.boundary, "boundary", unsteady ? shape.length() + 2 : 1,
            tables_.boundary_batches, shape.lines());
    for (int slot = 0; slot < fields.boundary.times; ++slot) {
      for (int side = 0; side < std::ssize(sides); ++side) {
        sample_ghosts(space, fields, sides[side], tables_.boundaries[side], slot, time);
      }
    }
  }

  /// Samples what changes in time, for a step of `dt` from `start` to `end`.
  void advance(const Space& space, const Scheme<Eq, Target>& scheme,
               const Fields<Eq, Target>& fields, const Tableau& tableau, double start, double dt,
               double end) const {
    const Options& options = scheme.options;
    const BatchRange all{0, tables_.batches};
    for (int i = 0; i < (options.subcells_only ? 0 : options.stages); ++i) {
      const double source_time = start + tableau.implicit_time(i) * dt;
      const double flux_time = start + tableau.explicit_time(i) * dt;
      if (forcing.unsteady()) sample(space, forcing, rows_at(fields.forcing, i), all, source_time);
      if (gravity.unsteady()) sample(space, gravity, rows_at(fields.gravity, i), all, flux_time);
      if (coefficients.unsteady()) {
        sample(space, coefficients, rows_at(fields.coefficients, i), all,
               options.has_source ? source_time : flux_time);
      }
    }
    if (forcing.unsteady() && options.limited) {
      const double fraction = options.reconstructs ? 0.5 : options.is_implicit ? 1 : 0;
      sample(space, forcing, rows_at(fields.forcing, options.stages), all, start + fraction * dt);
    }
    if (gravity.unsteady() && options.limited) {
      sample(space, gravity, rows_at(fields.gravity, options.stages), all, start + dt / 2);
    }
    if (coefficients.unsteady()) {
      sample(space, coefficients, rows_at(fields.coefficients, options.stages), all, end);
      copy_coefficients(space, scheme, fields, fields.next);
      if constexpr (M::has_bed) sample_boundary_coefficients(space, fields, start);
    }
    sample_sides(space, fields, start, dt, end);
  }

  void sample_sides(const Space& space, const Fields<Eq, Target>& fields, double start, double dt,
                    double end) const {
    const int last = fields.boundary.times - 1;
    for (int side = 0; side < std::ssize(sides); ++side) {
      for (int slot = 0; slot <= last && sides[side].unsteady(); ++slot) {
        const double time = slot == 0      ? start
                            : slot == last ? end
                                           : start + gauss_nodes_[slot - 1] * dt;
        sample_ghosts(space, fields, sides[side], tables_.boundaries[side], slot, time);
      }
    }
  }

  AnySampler forcing;
  AnySampler gravity;
  AnySampler coefficients;
  /// For each of the roots' boundaries.
  std::vector<AnySampler> sides;

 private:
  static int times_of(const AnySampler& sampler, int if_unsteady) {
    return !sampler ? 0 : sampler.unsteady() ? if_unsteady : 1;
  }

  /// The rows of one time, for writing. They lie in `storage_`, and only kernels see them as const.
  template <int Components>
  static AnyField<Value> rows_at(const Samples<Target, Components>& samples, int time) {
    const AnyField<Value> all{const_cast<Value*>(samples.field.data), Components,
                              samples.field.points};
    return all.from_row(samples.first_row(time));
  }

  void sample_ghosts(const Space& space, const Fields<Eq, Target>& fields,
                     const AnySampler& sampler, BatchRange ghosts, int slot, double time) const {
    sample(space, sampler, rows_at(fields.boundary, slot).from_row(ghosts.first),
           {tables_.batches + ghosts.first, ghosts.count}, time);
  }

  void sample_boundary_coefficients(const Space& space, const Fields<Eq, Target>& fields,
                                    double time) const {
    sample(space, coefficients, rows_at(fields.boundary_coefficients, 0),
           {tables_.batches, tables_.boundary_batches}, time);
  }

  static void copy_coefficients([[maybe_unused]] const Space& space,
                                [[maybe_unused]] const Scheme<Eq, Target>& scheme,
                                [[maybe_unused]] const Fields<Eq, Target>& fields,
                                [[maybe_unused]] const Out<Target, M::state_size>& state) {
    if constexpr (M::coefficient_count > 0) {
      launch_crews<Target>("crkfr::coefficients", space, scheme.grid.batches,
                           scheme.grid.shape.nodes(), scheme.options.team_size,
                           CoefficientKernel<Eq, Target>{scheme, fields.coefficients, state});
    }
  }

  const Connectivity& tables_;
  const Geometry& geometry_;
  std::vector<double> nodes_;
  std::vector<double> gauss_nodes_;
  Storage<Space> storage_;
  Sites<dim> device_sites_{};
};

}  // namespace crkfr::detail
