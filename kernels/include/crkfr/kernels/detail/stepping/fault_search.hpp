#pragma once

// Says what went wrong and where. It runs only after a fault, so it may copy to the host.

#include <crkfr/core/communicator.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/fields/probing.hpp>

#include <cmath>
#include <string>

namespace crkfr::detail {

/// The first fault among this rank's elements, at its worst node.
template <class Eq, class Target>
FaultSite find_fault(const typename Target::execution_space& space,
                     const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields,
                     const Sites<Eq::dimension>& sites, const Connectivity& tables, bool in_next) {
  using M = Model<Eq>;
  constexpr int lanes = Target::lanes;
  const HostRows<Target> diagnostics(space, fields.diagnostics.any(), scheme.grid.batches);
  const int nodes = scheme.grid.shape.nodes();
  for (int element = 0; element < scheme.grid.elements; ++element) {
    const auto fault = static_cast<int>(diagnostics(element, Layout<Eq>::Diagnostics::fault, 0));
    if (fault == Fault::none) continue;

    const HostRows<Target> states(
        space, (in_next ? fields.next : fields.u).any().from_row(element / lanes), 1);
    FaultSite site{.element = static_cast<double>(tables.ids[element]), .fault = fault};
    const auto mark = [&](int node, int variable, double value) {
      const Coordinates x = sites.position(element, node);
      site.position = {x[0], x[1], x[2]};
      site.variable = variable;
      site.value = value;
    };
    mark(nodes / 2, -1, HUGE_VAL);
    for (int node = nodes - 1; node >= 0; --node) {
      const auto u =
          make_vec<M::state_size>([&](int v) { return Scalar(states(element % lanes, v, node)); });
      if (fault >= Fault::first_constraint) {
        const double value = pick(scheme.model.constraints(u), fault - Fault::first_constraint)[0];
        if (!(value > site.value)) mark(node, -1, value);
        continue;
      }
      // A coefficient that is not finite is the cause, so it comes before the variables it spoilt.
      for (int i = M::state_size - 1; i >= 0; --i) {
        const int v = (i + M::variables) % M::state_size;
        if (!std::isfinite(u[v][0])) mark(node, v, u[v][0]);
      }
    }
    return site;
  }
  return {};
}

/// Where a component of the diagnostics is largest. Collective.
template <class Eq, class Target>
Point find_largest(const typename Target::execution_space& space, const Scheme<Eq, Target>& scheme,
                   const Fields<Eq, Target>& fields, const Sites<Eq::dimension>& sites,
                   const Connectivity& tables, Communicator* communicator, int component) {
  const HostRows<Target> diagnostics(space, fields.diagnostics.any(), scheme.grid.batches);
  FaultSite site;
  for (int element = 0; element < scheme.grid.elements; ++element) {
    if (!(diagnostics(element, component, 0) > site.value)) continue;
    const auto x =
        0.5 * (sites.position(element, 0) + sites.position(element, sites.shape.nodes() - 1));
    site.element = static_cast<double>(tables.ids[element]);
    site.value = diagnostics(element, component, 0);
    site.position = {x[0], x[1], x[2]};
  }
  double largest = site.value;
  if (communicator != nullptr) communicator->all_reduce(std::span(&largest, 1), 1);
  return first_on_any_rank(site.value == largest ? site : FaultSite{}, communicator).position;
}

/// Collective.
template <class Eq, class Target>
std::string describe_fault(const typename Target::execution_space& space,
                           const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields,
                           const Sites<Eq::dimension>& sites, const Connectivity& tables,
                           Communicator* communicator, bool in_next) {
  const FaultSite site =
      first_on_any_rank(find_fault(space, scheme, fields, sites, tables, in_next), communicator);
  return describe(site, Eq::dimension, Eq::conserved_names(), Model<Eq>::constraint_names());
}

}  // namespace crkfr::detail
