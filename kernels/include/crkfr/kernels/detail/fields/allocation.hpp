#pragma once

// Which fields a run needs, and how large they are.

#include <crkfr/core/mesh.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/indicator.hpp>
#include <crkfr/kernels/detail/stages/bed_tableau.hpp>
#include <crkfr/kernels/settings.hpp>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace crkfr::detail {

template <class Eq>
Settings checked_settings(const Model<Eq>& model, const Mesh& mesh, const Settings& settings) {
  static_assert(Eq::variables < 64, "crkfr: an equation has at most 63 variables");
  if (mesh.dimension() != Eq::dimension) {
    throw std::invalid_argument("the mesh has " + std::to_string(mesh.dimension()) +
                                " axes but the equation " + std::to_string(Eq::dimension));
  }
  if (!mesh.solids().empty() && !has_flips_at_wall<Eq>) {
    throw std::invalid_argument("solid boxes need walls, and this equation has none");
  }
  if (is_curved<Eq> && settings.degree == 0) {
    throw std::invalid_argument("a curved mesh needs a degree of at least 1");
  }
  for (const int v : settings.limiter.indicator_variables) {
    if (v < equation_indicator || v >= Eq::variables) {
      throw std::invalid_argument("the indicator asks for variable " + std::to_string(v) +
                                  ", which the equation lacks");
    }
  }
  return resolved(with_bed_tableau(settings, Model<Eq>::has_bed, model.is_stiff()), Eq::dimension,
                  model.is_stiff());
}

inline Options make_options(const Settings& settings) {
  const Limiter& limiter = settings.limiter;
  const bool gauss = settings.points == Points::gauss && settings.degree > 0;
  Options options{};
  // Where the traces are nodes, the two face fluxes are the same, and extrapolating is cheaper.
  options.evaluates_face_flux = settings.face_flux == FaceFlux::evaluate && gauss;
  options.has_inner_nodes_only = gauss;
  options.limited = limiter.kind != LimiterKind::none;
  options.subcells_only = limiter.kind == LimiterKind::subcell;
  options.reconstructs = options.limited && limiter.reconstruction != Reconstruction::first_order;
  options.is_sharp = options.limited && limiter.reconstruction == Reconstruction::sharp;
  options.extrapolates_g = settings.face_g == FaceFlux::extrapolate;
  options.smooths_alpha = limiter.smooth_neighbours;
  options.is_implicit = settings.tableau.value().is_implicit();
  options.stages = settings.tableau.value().stages();
  options.team_size = settings.team_size;
  for (const int v : limiter.indicator_variables) {
    options.indicator_bits |= std::uint64_t{1} << (v + 1);
  }
  options.indicator_threshold = indicator_threshold(settings.degree);
  options.alpha_max = limiter.alpha_max;
  return options;
}

/// Calls visit(member, name, rows per element batch, points per row, whether ghosts have rows).
template <class Eq, class Target, class Visit>
void each_field(const Options& options, const Shape<Eq::dimension>& shape, const Visit& visit) {
  using F = Fields<Eq, Target>;
  constexpr int dim = Eq::dimension;
  visit(&F::u, "state_a", 1, shape.nodes(), false);
  visit(&F::next, "state_b", 1, shape.nodes(), false);
  visit(&F::face_fluxes, "face_fluxes", dim, shape.lines(), true);
  visit(&F::summaries, "summaries", 1, 1, true);
  visit(&F::diagnostics, "diagnostics", 1, 1, false);
  if (has_source<Eq>) visit(&F::unsolved, "unsolved", 1, 1, false);
  if (!options.subcells_only) visit(&F::traces, "traces", 2 * dim, shape.lines(), true);
  if (!options.limited) return;
  visit(&F::blend, "blend", 1, 1, true);
  visit(&F::low, "subcell_update", 1, shape.nodes(), false);
  visit(&F::subcell_traces, "subcell_traces", 2 * dim, shape.lines(), true);
  visit(&F::edges, "edges", 0, shape.lines(), true);
  if (options.is_sharp && !options.subcells_only) {
    visit(&F::subcell_fluxes, "subcell_fluxes", dim, shape.lines(), true);
  }
}

template <class Eq, class Target>
Fields<Eq, Target> make_fields(Storage<typename Target::execution_space>& storage,
                               const typename Target::execution_space& space,
                               const Scheme<Eq, Target>& scheme) {
  const auto& grid = scheme.grid;
  Fields<Eq, Target> fields;
  each_field<Eq, Target>(
      scheme.options, grid.shape,
      [&](auto member, const char* name, int per_batch, int points, bool ghosts) {
        const auto rows =
            std::int64_t{grid.batches} * per_batch + (ghosts ? grid.ghost_batches : 0);
        (fields.*member).allocate(storage, space, name, rows, points);
      });
  if (!fields.subcell_fluxes.exists()) fields.subcell_fluxes = fields.face_fluxes;
  fields.boundary_rates.allocate(storage, space, "boundary_rates", grid.boundary_batches, 1);
  return fields;
}

/// The bytes per element of the fields and the mesh tables, without ghosts and given functions.
template <class Eq, class Target>
double bytes_per_element(const Settings& settings, bool curved) {
  constexpr int dim = Eq::dimension;
  double values = dim + 1;
  each_field<Eq, Target>(
      make_options(settings), Shape<dim>(settings.degree + 1),
      [&]<class Field>(Field Fields<Eq, Target>::*, const char*, int per_batch, int points, bool) {
        values += Field::components * per_batch * points;
      });
  const Shape<dim> shape(settings.degree + 1);
  // Metrics and normals, and positions on the host.
  if (curved) values += (dim * dim + 2 + dim) * shape.nodes() + 2 * dim * dim * shape.lines();
  constexpr double tables = 2 * dim * (2 * sizeof(int) + sizeof(double)) + 3 * sizeof(std::int64_t);
  return values * sizeof(typename Target::real_type) + tables;
}

}  // namespace crkfr::detail
