#pragma once

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/implicit/newton.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>

namespace crkfr::detail {

/// Copies the outermost nodes to where neighbours, on this rank or another, look for them.
template <class Eq, class Target>
struct EdgeKernel {
  Scheme<Eq, Target> scheme;
  In<Target, Model<Eq>::state_size> old;
  Out<Target, Model<Eq>::state_size> edges;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew,
                                 Arena<typename Target::value_type> /*unused*/, int batch) const {
    const auto& grid = scheme.grid;
    for (int axis = 0; axis < Eq::dimension; ++axis) {
      each_end(crew, 0, grid.shape.lines(), [&](int line, int end) {
        edges[grid.side_rows(2 * axis + end)(batch)].store(
            line, old[batch].load(grid.shape.end_node(axis, line, end)));
      });
    }
  }
};

template <class Eq, class Target>
void launch_edges(const typename Target::execution_space& space, const Scheme<Eq, Target>& scheme,
                  const Fields<Eq, Target>& fields) {
  launch_crews<Target>("crkfr::edges", space, scheme.grid.batches, 2 * scheme.grid.shape.lines(),
                       scheme.options.team_size,
                       EdgeKernel<Eq, Target>{scheme, fields.u, fields.edges});
}

template <class T>
CRKFR_FUNCTION T minmod(const T& a, const T& b, const T& c) {
  return max(min(min(a, b), c), 0) + min(max(max(a, b), c), 0);
}

/// Limited linear profiles in the subcells of a batch, advanced by half a step.
template <class Eq, class Target>
struct MusclHancock {
  using M = Model<Eq>;
  using Value = typename Target::value_type;
  using State = Vec<Value, M::state_size>;
  using Variables = Vec<Value, M::variables>;
  static constexpr int variables = M::variables;

  const Scheme<Eq, Target>& scheme;
  const In<Target, M::state_size>& old;
  const In<Target, M::state_size>& edges;
  const Samples<Target, variables>& forcing;
  Block<Value, M::state_size> centres;
  /// One Block per axis, per unit of the element's width.
  Block<Value, variables> slopes;
  int batch;

  static CRKFR_FUNCTION State shifted(const State& u, const Variables& slope, const Value& offset) {
    return replaced(u, slice<variables>(u) + offset * slope);
  }

  [[nodiscard]] CRKFR_FUNCTION Value offset(int axis, int node, int end) const {
    return scheme.grid.basis().subcell_offset[end][scheme.grid.shape.position(axis, node)];
  }

  [[nodiscard]] CRKFR_FUNCTION State face_state(int axis, int node, int end) const {
    return shifted(centres.load(node), (slopes + axis).load(node), offset(axis, node, end));
  }

  /// The difference quotient towards the next node below (0) or above (1), and their distance.
  CRKFR_FUNCTION Variables quotient(int axis, int node, int end, Value& distance) const {
    const auto& grid = scheme.grid;
    const auto* nodes = grid.basis().nodes;
    const int outward = 2 * end - 1;
    const int p = grid.shape.position(axis, node);
    Variables other;
    if (p == end * (grid.shape.length() - 1)) {
      const Gather<Value> across = grid.across(batch, 2 * axis + end);
      other = across.template load<variables>(edges, grid.side_rows(2 * axis + 1 - end),
                                              grid.shape.line(axis, node));
      distance =
          nodes[0] * (1 + grid.inverse_width(batch, axis) / grid.inverse_width(across, axis));
    } else {
      other = old[batch].template load<variables>(node + outward * grid.shape.stride(axis));
      distance = outward * Value(nodes[p + outward] - nodes[p]);
    }
    // Lobatto nodes on a face coincide with their neighbours.
    return select(distance > 0, outward / distance, Value(0)) *
           (other - old[batch].template load<variables>(node));
  }

  CRKFR_DETAIL_OUTLINED Variables limited_slope(int axis, int node, const Value& alpha) const {
    Vec<Value, 2> distance;
    Vec<Variables, 2> sided;
    unrolled<2>([&](int end) { sided[end] = quotient(axis, node, end, distance[end]); });
    const Value backward_share = distance[1] / (distance[0] + distance[1]);
    const Value steepening = 2 - alpha;
    const Variables slope = make_vec<variables>([&](int v) {
      return minmod(sided[1][v] + backward_share * (sided[0][v] - sided[1][v]),
                    steepening * sided[0][v], steepening * sided[1][v]);
    });

    if constexpr (M::constraint_count > 0) {
      const State u = old[batch].load(node);
      Value theta = 1;
      for (int end = 0; end < 2; ++end) {
        theta =
            min(theta, share_for_all(scheme.model, u,
                                     shifted(u, slope, 2 * offset(axis, node, end)), alpha > 0));
      }
      return theta * slope;
    }
    return slope;
  }

  /// A node keeps its plain state if alpha is zero, or if a face state would be inadmissible.
  CRKFR_DETAIL_OUTLINED void predict(int node, const Value& alpha, const Value& dt) const {
    const auto& grid = scheme.grid;
    const M& model = scheme.model;
    const State u = old[batch].load(node);
    for (int axis = 0; axis < M::dimension; ++axis) {
      (slopes + axis).store(node, limited_slope(axis, node, alpha));
    }

    centres.store(node, u);
    Variables rate{};
    if (forcing.times > 0) rate = forcing(scheme.options.stages, batch).load(node);
    unrolled<M::dimension>([&](int axis) {
      const auto change =
          model.flux(axis, face_state(axis, node, 1)) - model.flux(axis, face_state(axis, node, 0));
      rate = rate - grid.inverse_width(batch, axis) *
                        grid.basis().inverse_weights[grid.shape.position(axis, node)] *
                        model.contract(axis, u, change);
    });
    const bool solves = scheme.options.has_source && scheme.options.is_implicit;
    if (scheme.options.has_source && !solves) rate = rate + evaluate_source(model.equation, u);
    State half = shifted(u, rate, dt / 2);
    if (solves) half = replaced(half, solve_source(model.equation, half, dt / 2));
    centres.store(node, half);

    auto keep = alpha > 0;
    for (int side = 0; side < grid.sides; ++side) {
      keep = keep && model.is_admissible(face_state(side / 2, node, side % 2));
    }
    centres.store(node, select(keep, half, u));
    for (int axis = 0; axis < M::dimension; ++axis) {
      (slopes + axis).store(node, select(keep, (slopes + axis).load(node), Variables{}));
    }
  }
};

}  // namespace crkfr::detail
