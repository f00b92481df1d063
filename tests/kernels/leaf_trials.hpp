#pragma once

// Trials on refined and curved meshes.

#include "trial.hpp"

namespace crkfr::test {

/// With the default indicator.
Trial adaptive(Trial trial, int levels);
/// With one level where `inside` holds.
Trial refined_where(Trial trial, const std::function<bool(const Point&)>& inside);
/// On a forest that refines and coarsens at random before every other step, whatever the flow does.
Trial restless(Trial trial, int levels, unsigned seed = 1);

/// On a curved mesh, with one kind of boundary all round.
Trial on_mesh(Trial trial, const CurvedMesh& mesh, BoundaryKind sides = BoundaryKind::wall);

/// The positions and the volumes of all nodes.
struct Nodes {
  std::vector<Point> positions;
  Values volumes;
};

Nodes nodes_of(const Trial& trial, const app::Simulation& simulation);
/// The L2 and the largest distance of a conserved variable from `trial.primitive`, at the nodes.
double nodal_error(const Trial& trial, const app::Simulation& simulation, int variable = 0);
double largest_error(const Trial& trial, const app::Simulation& simulation);
/// Of the first conserved variables, relative to the largest of them.
double change_of_totals(const Values& before, const app::Simulation& simulation, int count);

void take_steps(app::Simulation& simulation, int count);

/// A ball of high pressure in a periodic unit box of Euler's gas or of a plasma.
Trial ball_of_pressure(const std::string& equation, int dimension, int elements);

}  // namespace crkfr::test
