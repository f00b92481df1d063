#pragma once

#include <crkfr/core/vec.hpp>

namespace crkfr {

/// Describes one quantity that an equation wants to stay positive.
struct Constraint {
  const char* name;
  /// Concave in the conserved variables wherever the earlier constraints hold. The limiters then
  /// use a formula; otherwise they bisect.
  bool concave = true;
  /// The first-order scheme may break it. A breach is counted and does not fail the step.
  bool best_effort = false;
  /// Face traces may break it; no element is scaled towards its mean for its sake.
  bool nodes_only = false;
  /// Elements are scaled for the sake of its traces even under the sharp limiter, which otherwise
  /// just does without a bad trace.
  bool at_traces = false;
  /// It is the amount of something that may be scarce. Where a node has far less of it than its
  /// element, the sharp limiter takes subcells alone, since the polynomial would drain that node.
  bool scarce = false;
};

/// The rates that set a step, over all elements. Each is a sum over the axes.
struct StepRates {
  /// The largest sum of wave speed / width.
  double wave;
  /// The largest sum of drift speed / width.
  double drift;
  /// The largest sum of 1 / width.
  double inverse_width;
};

/// A reaction that can travel as a front, at one point.
template <class T>
struct Reaction {
  /// The share of the fuel that is left.
  T fuel;
  /// The share of that which burns in a unit of time.
  T rate;
};

/// What an equation's `outlet_state` learns of one point of an outlet.
template <class T, int Variables, int Dim>
struct Outlet {
  /// -1 on a lower side, 1 on an upper one.
  int outward;
  /// Primitive variables, of which only the equation's `outlet_variables` are given.
  Vec<T, Variables> far;
  /// The primitive variables at `distance` inside the place for which a state is sought.
  Vec<T, Variables> behind;
  T distance;
  /// Their derivatives along each axis of the face; zero for the axis across it.
  Vec<Vec<T, Variables>, Dim> slopes;
  /// The extent of the domain across the face.
  T length;
};

}  // namespace crkfr
