#pragma once

// The one question that every limiter asks: how much of a candidate can a safe state take?

#include <crkfr/kernels/detail/model.hpp>

namespace crkfr::detail {

/// The limiters keep a constraint above this share of its safe value.
inline constexpr double floor_share = 0.1;

/// How low constraints may go, given their safe values. A bound may be reached.
template <class Eq, class T, int K>
CRKFR_FUNCTION Vec<T, K> floors_below(const Vec<T, K>& safe) {
  return make_vec<K>(
      [&](int k) { return k < Model<Eq>::named_constraints ? floor_share * safe[k] : T(0); });
}

/// theta * candidate + (1 - theta) * safe. Exact at both ends, even if the other state is NaN.
template <class T, int N>
CRKFR_FUNCTION Vec<T, N> mix(const Vec<T, N>& safe, const Vec<T, N>& candidate, const T& theta) {
  return select(theta >= 1, candidate, select(theta > 0, safe + theta * (candidate - safe), safe));
}

/// The largest theta at which constraint `k` of the mix is still at `least`; 0 if the safe state
/// is below it too.
template <class Eq, class T, int N>
CRKFR_DETAIL_OUTLINED T share_at_floor(const Model<Eq>& model, int k, const Vec<T, N>& safe,
                                       const Vec<T, N>& candidate, const T& at_candidate,
                                       const T& least) {
  const T at_safe = pick(model.constraints(safe), k);
  // Round-off would miss a floor of zero.
  const T floor = model.may_vanish(k) ? max(least, floor_share * at_safe) : least;
  T theta = 0;
  if (model.is_concave(k)) {
    theta = (at_safe - floor) / (at_safe - at_candidate);
  } else {
    constexpr int bisections = 20;
    T stride = 0.5;
    for (int i = 0; i < bisections; ++i, stride *= 0.5) {
      const T at_middle = pick(model.constraints(safe + (theta + stride) * (candidate - safe)), k);
      theta = select(at_middle > floor, theta + stride, theta);
    }
  }
  return select(at_safe > floor && theta > 0, theta, T(0));
}

/// The weight that `candidate` may have for constraint `k`; 1 in lanes that are not `active`.
template <class Eq, class T, int N>
CRKFR_FUNCTION T admissible_share(const Model<Eq>& model, int k, const Vec<T, N>& safe,
                                  const Vec<T, N>& candidate, const T& floor,
                                  const typename T::mask_type& active) {
  const T at_candidate = pick(model.constraints(candidate), k);
  const auto violated = active && !(at_candidate >= floor && model.keeps(k, at_candidate));
  if (!any(violated)) return 1;
  return select(violated, share_at_floor(model, k, safe, candidate, at_candidate, max(floor, 0)),
                T(1));
}

/// Whether a state is finite and above all floors.
template <class Eq, class T, int N, int K>
CRKFR_FUNCTION auto keeps_floors(const Model<Eq>& model, const Vec<T, N>& u,
                                 const Vec<T, K>& floors) {
  const auto values = model.constraints(u);
  auto fine = is_finite(u);
  unrolled<K>([&](int k) { fine = fine && values[k] >= floors[k] && model.keeps(k, values[k]); });
  return fine;
}

/// The weight at which every constraint keeps `floor_share` of its value at `reference`.
template <class Eq, class T, int N>
CRKFR_DETAIL_OUTLINED T share_for_all(const Model<Eq>& model, const Vec<T, N>& safe,
                                      const Vec<T, N>& candidate, const Vec<T, N>& reference,
                                      const typename T::mask_type& active) {
  const auto floors = floors_below<Eq>(model.constraints(reference));
  T theta = 1;
  for (int k = 0; k < floors.size; ++k) {
    theta *= admissible_share(model, k, safe, safe + theta * (candidate - safe), pick(floors, k),
                              active);
  }
  return theta;
}

/// The constraints of a state, with NaN turned into a value that a minimum does not pass over.
template <class Eq, class T, int N>
CRKFR_FUNCTION auto ordered_constraints(const Model<Eq>& model, const Vec<T, N>& u) {
  const auto values = model.constraints(u);
  return make_vec<values.size>([&](int k) { return max(values[k], -Limits<T>::huge); });
}

}  // namespace crkfr::detail
