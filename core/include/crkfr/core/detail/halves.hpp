#pragma once

// Between the nodes of a line and those of its two halves: for hanging faces, and for adaptation.

#include <crkfr/core/detail/basis.hpp>

namespace crkfr::detail {

/// Where the subcells of a line and those of its halves overlap, some without any length.
inline constexpr int most_segments = 3 * most_line_nodes - 1;

template <class Real>
struct Halves {
  /// [half][node to be found][node that is given]
  using Map = Real[2][most_line_nodes][most_line_nodes];

  /// Interpolation, and averages over subcells.
  Map to_fine[2];
  /// The L2 projection, and averages likewise. A result is the sum over both halves.
  Map to_coarse[2];

  int segments;
  /// By segment: its coarse subcell, and its fine one, counted through both halves.
  int coarse_of[most_segments];
  int fine_of[most_segments];
  Real lengths[most_segments];
  /// From the normals at the coarse nodes to that of a segment, which includes its length. Those of
  /// a subcell's segments add up to its own, on either side.
  Real to_segment[most_segments][most_line_nodes];
};

/// The first index of `Halves::to_fine` and `to_coarse`.
struct Spread {
  static constexpr int polynomial = 0;
  static constexpr int subcells = 1;
};

/// For float and double.
template <class Real>
Halves<Real> make_halves(Points points, int length);

}  // namespace crkfr::detail
