#pragma once

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/detail/halo.hpp>
#include <crkfr/core/detail/seams.hpp>
#include <crkfr/core/partition.hpp>
#include <crkfr/kernels/detail/faces/boundaries.hpp>
#include <crkfr/kernels/detail/fields/allocation.hpp>
#include <crkfr/kernels/detail/fields/inputs.hpp>
#include <crkfr/kernels/detail/limiting/edges.hpp>
#include <crkfr/kernels/detail/stepping/divergence.hpp>
#include <crkfr/kernels/detail/stepping/integrator.hpp>

#include <memory>
#include <utility>
#include <vector>

namespace crkfr::detail {

/// One rank's part of the mesh, the fields on it, and the exchanges that fill their ghosts.
template <class Eq, class Target>
class Subdomain {
  using M = Model<Eq>;
  using Space = typename Target::execution_space;

 public:
  Subdomain(const Space& space, const Eq& equation, Roots mesh, const Settings& wanted,
            std::shared_ptr<Communicator> ranks)
      : communicator(std::move(ranks)),
        roots(std::move(mesh)),
        settings(checked_settings(M{equation}, roots.boxes(), wanted)),
        partition(roots.boxes(), M::is_curved ? 0 : rank(), M::is_curved ? 1 : rank_count()),
        leaves(M::is_curved ? roots.share(rank(), rank_count()) : Leaves{.total = roots.size()}),
        tables(M::is_curved ? Connectivity(roots, leaves, Target::lanes)
                            : Connectivity(partition, Target::lanes)),
        scheme{{equation}, {equation}, {}, make_options(settings)},
        inputs(roots, tables, geometry, settings) {
    // The other variables may have other units than the one that the indicator looks at.
    const bool senses_first = scheme.options.indicator_bits == 1 && !has_indicator<Eq>;
    scheme.options.amplitude_variables = senses_first ? 1 : M::variables;
    for (int d = 0; d < M::dimension; ++d) {
      scheme.sides.lengths[d] = roots.boxes().axis(d).upper() - roots.boxes().axis(d).lower();
    }
    lay_out(space);
  }

  /// Those of a forest. The state is lost.
  void set_leaves(const Space& space, const Leaves& next) {
    tables = Connectivity(roots, next, Target::lanes);
    leaves = next;
    if (!std::exchange(has_forest_, true)) {
      halves_ = make_halves<typename Target::real_type>(settings.points, settings.degree + 1);
    }
    lay_out(space);
  }

  [[nodiscard]] bool has_leaves() const { return M::is_curved || has_forest_; }

  /// Of the elements, on the device.
  const double* volumes(const Space& space) {
    if (volumes_ == nullptr) {
      volumes_ = storage.upload(space, "volumes", geometry.volumes.data(), geometry.volumes.size());
    }
    return volumes_;
  }

  void send_summaries(const Space& space) {
    if (scheme.options.limited) {
      launch_edges(space, scheme, fields);
      launch_boundaries(space, scheme, fields, GhostWork::edges);
    }
    summary_exchange_.start(space);
  }

  void receive_summaries(const Space& space) {
    summary_exchange_.finish(space);
    fill_seams(space, seams, SeamKind::both,
               {.field = fields.summaries.any(), .first_maximum = Layout<Eq>::Summary::alpha});
  }

  /// On turned and hanging sides, after the blending.
  void fill_edges(const Space& space) const {
    const auto edges =
        Part{.field = fields.edges.any(), .rows_per_batch = 0, .nodes = fields.u.any()};
    fill_seams(space, seams, SeamKind::turned, edges);
    fill_seams(space, seams, SeamKind::hanging, if_troubled(edges));
  }

  /// Fills the ghosts on turned sides, before the faces.
  void turn_traces(const Space& space) const {
    using Trace = typename Layout<Eq>::Trace;
    constexpr int sides = 2 * M::dimension;
    const auto turn = [&](const Part& part) { fill_seams(space, seams, SeamKind::turned, part); };
    turn({.field = fields.traces.any(),
          .rows_per_batch = sides,
          .first_flux = Trace::flux,
          .end_flux = Trace::speeds});
    turn(if_troubled({.field = fields.subcell_traces.any(), .rows_per_batch = sides}));
    turn({.field = fields.blend.any()});
  }

  /// Of the first `components` of a field of element means. Collective.
  std::vector<double> integrals(const Space& space,
                                const AnyField<typename Target::value_type>& means,
                                int components) {
    return integrator_(space, means, components, volumes(space), tables.elements,
                       communicator.get());
  }

  std::shared_ptr<Communicator> communicator;
  Roots roots;
  Settings settings;
  Partition partition;
  /// Unless it `has_leaves`, only their total.
  Leaves leaves;
  Connectivity tables;
  Geometry geometry;
  /// `Connectivity::leaf_of_slot` on the device.
  const int* leaf_of_slot = nullptr;
  Storage<Space> storage;
  Scheme<Eq, Target> scheme;
  Seams<M::dimension, Target> seams;
  Fields<Eq, Target> fields;
  Inputs<Eq, Target> inputs;
  HaloExchange<Target> trace_exchange;
  DivergenceMeter<Eq, Target> divergence;
  /// `StepRates::inverse_width`, for an equation that asks for it.
  double inverse_width = 0;

 private:
  using Part = SeamPart<typename Target::value_type>;

  [[nodiscard]] int rank() const { return communicator ? communicator->rank() : 0; }
  [[nodiscard]] int rank_count() const { return communicator ? communicator->size() : 1; }

  /// Makes all that follows from the tables.
  void lay_out(const Space& space) {
    geometry = Geometry(roots, leaves, tables, settings.points, settings.degree);
    scheme.grid = {storage, space, tables, geometry, settings.points, settings.degree};
    inverse_width = geometry.inverse_width(M::dimension);
    if (communicator && has_begin_step<Eq>) communicator->all_reduce({&inverse_width, 1}, 1);
    geometry.drop_what_the_grid_has();
    volumes_ = nullptr;
    seams = {storage, space, tables, settings.degree + 1, halves_};
    leaf_of_slot = storage.upload(space, "leaf_of_slot", tables.leaf_of_slot.data(),
                                  tables.leaf_of_slot.size());
    fields = make_fields(storage, space, scheme);
    if (has_forest_) fields.shifts.allocate(storage, space, "shifts", tables.batches, 1);
    inputs.locate(space);

    using Sent = typename HaloExchange<Target>::Part;
    constexpr int sides = 2 * M::dimension;
    trace_exchange.connect(space, tables, communicator.get(),
                           {Sent::of(fields.traces, sides), Sent::of(fields.subcell_traces, sides),
                            Sent::of(fields.blend, 1)});
    if (scheme.options.limited || has_forest_) {
      summary_exchange_.connect(space, tables, communicator.get(),
                                {Sent::of(fields.summaries, 1), Sent::of(fields.edges, 0), Sent{}});
    }
    divergence.fits_mesh = false;
  }

  [[nodiscard]] Part if_troubled(Part part) const {
    part.needs = fields.blend.any();
    part.least_need = Treatment::troubled;
    return part;
  }

  HaloExchange<Target> summary_exchange_;
  Integrator<Target> integrator_;
  const double* volumes_ = nullptr;
  Halves<typename Target::real_type> halves_{};
  bool has_forest_ = false;
};

}  // namespace crkfr::detail
