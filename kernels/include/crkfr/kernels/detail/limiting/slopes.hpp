#pragma once

// Limited slopes in one subcell along one axis, per unit of the element's width.

#include <crkfr/core/vec.hpp>

namespace crkfr::detail {

template <class T>
CRKFR_FUNCTION T minmod(const T& a, const T& b, const T& c) {
  return max(min(min(a, b), c), 0) + min(max(max(a, b), c), 0);
}

/// A node between its two neighbours. An index of 2 is the end: below, above.
template <class T, int N>
struct Stencil {
  /// Both are taken upwards.
  Vec<Vec<T, N>, 2> differences;
  /// To the neighbours; zero where Lobatto nodes coincide on a face.
  Vec<T, 2> distances;

  /// The monotonised central slope, in which the one-sided ones count `steepening` times.
  [[nodiscard]] CRKFR_FUNCTION Vec<T, N> limited(const T& steepening) const {
    const auto sided = make_vec<2>([&](int end) {
      return select(distances[end] > 0, 1 / distances[end], T(0)) * differences[end];
    });
    const T backward_share = distances[1] / (distances[0] + distances[1]);
    return make_vec<N>([&](int v) {
      return minmod(sided[1][v] + backward_share * (sided[0][v] - sided[1][v]),
                    steepening * sided[0][v], steepening * sided[1][v]);
    });
  }

  /// The central slope, cut only where a face of the subcell would pass the neighbour's value.
  /// `reaches` are the inverse distances to those faces.
  template <class Reaches>
  [[nodiscard]] CRKFR_FUNCTION Vec<T, N> steepest(const Reaches& reaches) const {
    const T central = 1 / (distances[0] + distances[1]);
    return make_vec<N>([&](int v) {
      return minmod(central * (differences[0][v] + differences[1][v]),
                    reaches[0] * differences[0][v], reaches[1] * differences[1][v]);
    });
  }
};

}  // namespace crkfr::detail
