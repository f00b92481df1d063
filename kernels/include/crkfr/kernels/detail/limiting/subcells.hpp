#pragma once

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/faces/rusanov.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/implicit/newton.hpp>
#include <crkfr/kernels/detail/limiting/muscl_hancock.hpp>

namespace crkfr::detail {

/// The finite-volume update on the subcells of troubled elements, all but the fluxes on element
/// faces and an implicit source, which the update kernel adds.
template <class Eq, class Target>
struct SubcellKernel {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Value = typename Target::value_type;
  using State = Vec<Value, M::state_size>;
  using Variables = Vec<Value, M::variables>;
  using Profiles = MusclHancock<Eq, Target>;
  static constexpr int dim = M::dimension;
  static constexpr int variables = M::variables;

  Scheme<Eq, Target> scheme;
  typename Target::real_type dt;
  In<Target, M::state_size> old;
  In<Target, M::state_size> edges;
  In<Target, L::Blend::size> blend;
  In<Target, L::Diagnostics::size> diagnostics;
  Samples<Target, variables> forcing;
  Out<Target, variables> low;
  Out<Target, L::SubcellTrace::size> subcell_traces;

  struct Scratch {
    /// By node, the flux on the face above it.
    Block<Value, M::flux_size> fluxes;
    Block<Value, M::state_size> centres;
    Block<Value, variables> slopes;
  };

  CRKFR_FUNCTION Scratch scratch(Arena<Value>& arena) const {
    const int nodes = scheme.grid.shape.nodes();
    const int profiles = scheme.options.reconstructs ? 1 : 0;
    return {arena.template take<M::flux_size>(nodes),
            arena.template take<M::state_size>(nodes, profiles),
            arena.template take<variables>(nodes, profiles * dim)};
  }

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int batch) const {
    if (!crew.needs(blend[batch](L::Blend::troubled) > 0)) {
      publish_for_neighbours(crew, batch);
      return;
    }
    const int nodes = scheme.grid.shape.nodes();
    const M model = scheme.model;
    const Scratch s = scratch(arena);
    const bool reconstructs = scheme.options.reconstructs;
    const Profiles profiles{scheme, old, edges, forcing, s.centres, s.slopes, batch};

    crew.each(nodes, [&](int node) {
      if (reconstructs) profiles.predict(node, blend[batch](L::Blend::alpha), dt);
      Variables known = old[batch].template load<variables>(node);
      if (forcing.times > 0) {
        known = known + dt * forcing(scheme.options.stages, batch).load(node);
      }
      if (scheme.options.has_source && !scheme.options.is_implicit) {
        known = known + dt * evaluate_source(model.equation, centre(profiles, node));
      }
      low[batch].store(node, known);
    });
    crew.sync();
    unrolled<dim>([&](int axis) { sweep(crew, model, profiles, s, batch, axis); });
  }

  [[nodiscard]] CRKFR_FUNCTION State centre(const Profiles& profiles, int node) const {
    using Nodes = Block<const Value, M::state_size>;
    return (scheme.options.reconstructs ? Nodes(profiles.centres) : old[profiles.batch]).load(node);
  }

  /// An element that is not troubled still owes a troubled neighbour its outermost nodes.
  /// Whether an element of another rank is troubled is not known yet.
  CRKFR_FUNCTION void publish_for_neighbours(const Crew<Target>& crew, int batch) const {
    const auto& grid = scheme.grid;
    for (int side = 0; side < grid.sides; ++side) {
      const Gather<Value> other = grid.across(batch, side);
      const auto troubled =
          other.template load<1>(blend, grid.element_rows(), 0, L::Blend::troubled);
      if (!any(troubled[0] > 0) && !other.reaches(grid.batches)) continue;
      crew.each(grid.shape.lines(), [&](int line) {
        subcell_traces[grid.side_rows(side)(batch)].store(
            line, old[batch].load(grid.shape.end_node(side / 2, line, side % 2)));
      });
    }
  }

  CRKFR_FUNCTION void sweep(const Crew<Target>& crew, const M& model, const Profiles& profiles,
                            const Scratch& s, int batch, int axis) const {
    const auto& grid = scheme.grid;
    const auto& shape = grid.shape;
    const int last = shape.length() - 1;
    const int stride = shape.stride(axis);
    const auto face_state = [&](int node, int end) {
      return scheme.options.reconstructs ? profiles.face_state(axis, node, end)
                                         : centre(profiles, node);
    };

    crew.each(shape.nodes(), [&](int node) {
      if (shape.position(axis, node) == last) return;
      s.fluxes.store(node, subcell_flux(model, axis, face_state(node, 1),
                                        face_state(node + stride, 0), Value(dt)));
    });
    crew.sync();

    // The update is a convex combination of one-dimensional ones with longer steps. Weighting
    // the axes by their wave rates gives all of those the same Courant number.
    const auto rates = diagnostics[batch].template load<dim>(0, L::Diagnostics::subcell_rates);
    const Value lengthening =
        sum(rates) / max(rates[axis], 1e-3 * sum(rates) + Limits<Value>::tiny);
    const Value dt_per_width = dt * grid.inverse_width(batch, axis);

    crew.each(shape.nodes(), [&](int node) {
      const int p = shape.position(axis, node);
      // On an element face, stand in the value at which `seen_from` that face is zero.
      const auto flux = [&](int end) {
        return p == end * last ? join(Variables{}, model.g(axis, face_state(node, end)))
                               : s.fluxes.load(node - (1 - end) * stride);
      };
      const Variables change = model.contract(axis, centre(profiles, node), flux(1) - flux(0));
      const Value courant = dt_per_width * grid.basis().inverse_weights[p];
      low[batch].store(node, low[batch].load(node) - courant * change);
      axis == 0 ? old[batch + 1].prefetch(node) : low[batch + 1].prefetch(node);

      for (int end = 0; end < 2; ++end) {
        if (p != end * last) continue;
        const Value longer = lengthening * courant;
        const Variables base = old[batch].template load<variables>(node) - longer * change;
        const auto face = subcell_traces[grid.side_rows(2 * axis + end)(batch)];
        const int line = shape.line(axis, node);
        face.store(line, join(join(face_state(node, end), base), Vec<Value, 1>{longer}));
        (face + grid.sides).prefetch(line);
      }
    });
    crew.sync();
  }
};

template <class Eq, class Target>
void launch_subcells(const typename Target::execution_space& space,
                     const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields,
                     double dt) {
  launch_crews<Target>(
      "crkfr::subcells", space, scheme.grid.batches, scheme.grid.shape.nodes(),
      scheme.options.team_size,
      SubcellKernel<Eq, Target>{scheme, static_cast<typename Target::real_type>(dt), fields.u,
                                fields.edges, fields.blend, fields.diagnostics, fields.forcing,
                                fields.low, fields.subcell_traces});
}

}  // namespace crkfr::detail
