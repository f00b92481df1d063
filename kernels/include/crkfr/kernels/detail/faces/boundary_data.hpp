#pragma once

// What the kernels on boundaries share.

#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/settings.hpp>

namespace crkfr::detail {

/// The kinds and the values that a user gave, by ghost batch, face point and time within the step.
template <class Eq, class Target>
struct GivenBoundary {
  using Data = typename Layout<Eq>::BoundaryData;
  using State = Vec<typename Target::value_type, Model<Eq>::state_size>;

  Samples<Target, Data::size> samples;

  [[nodiscard]] CRKFR_FUNCTION auto is(BoundaryKind kind, int ghost, int point, int time) const {
    return samples(time, ghost)(Data::kind, point) == static_cast<int>(kind);
  }

  /// Conserved variables for `dirichlet`, and primitive ones for `outlet`.
  [[nodiscard]] CRKFR_FUNCTION auto values(int ghost, int point, int time) const {
    return samples(time, ghost).template load<Eq::variables>(point);
  }

  /// The given variables, with the coefficients of the inside.
  [[nodiscard]] CRKFR_FUNCTION State given(const State& inner, int ghost, int point,
                                           int time) const {
    return replaced(inner, values(ghost, point, time));
  }
};

// These take their axis at run time; boundaries are too few to deserve a copy per axis.
template <class Eq, class T, int N, class Direction>
CRKFR_DETAIL_OUTLINED auto flux_along(const Model<Eq>& model, Direction direction,
                                      const Vec<T, N>& u) {
  return along<Eq::dimension>(direction, [&](const auto& d) { return model.f(d, u); });
}

template <class Eq, class T, int N, class Direction>
CRKFR_DETAIL_OUTLINED auto g_along(const Model<Eq>& model, Direction direction,
                                   const Vec<T, N>& u) {
  return along<Eq::dimension>(direction, [&](const auto& d) { return model.g(d, u); });
}

template <class Eq, class T, int N, class Direction>
CRKFR_DETAIL_OUTLINED auto speeds_along(const Model<Eq>& model, Direction direction,
                                        const Vec<T, N>& u) {
  return along<Eq::dimension>(direction, [&](const auto& d) { return model.speeds(d, u); });
}

}  // namespace crkfr::detail
