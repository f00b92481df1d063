#pragma once

#include <crkfr/kernels/detail/equilibrium/steadiness.hpp>
#include <crkfr/kernels/detail/implicit/newton.hpp>
#include <crkfr/kernels/detail/model.hpp>

namespace crkfr::detail {

template <class Eq>
class PointPhysicsOf final : public PointPhysics {
  using M = Model<Eq>;

 public:
  explicit PointPhysicsOf(const M& model) : model_(model) {}

  void adapt_to([[maybe_unused]] In state) override {
    if constexpr (has_begin_step<Eq>) {
      model_.equation.begin_step(StepRates{fastest(read<M::state_size>(state))[0], 0, 1});
    }
  }

  [[nodiscard]] Values to_conserved(In primitive) const override {
    return values_of(model_.to_conserved(read<M::variables>(primitive)));
  }

  [[nodiscard]] Values flux(int axis, In state) const override {
    return values_of(model_.flux(axis, read<M::state_size>(state)));
  }

  [[nodiscard]] Values contract(int axis, In state, In change) const override {
    return values_of(model_.contract(axis, read<M::state_size>(state), read<M::flux_size>(change)));
  }

  [[nodiscard]] Values source(In state, [[maybe_unused]] In gravity) const override {
    const auto u = read<M::state_size>(state);
    Vec<Scalar, M::variables> s{};
    if (model_.source_is_active()) s = evaluate_source(model_.equation, u);
    if constexpr (M::gravity_size > 0) {
      if (!gravity.empty())
        s = s + model_.equation.acceleration_source(u, read<M::dimension>(gravity));
    }
    return values_of(s);
  }

  [[nodiscard]] Values flux_sizes(In state) const override {
    const auto u = read<M::state_size>(state);
    const Scalar speed = fastest(u);
    if constexpr (has_magnitudes<Eq>) {
      return values_of(speed * slice<M::variables>(model_.equation.magnitudes(u)));
    } else {
      return values_of(speed * slice<M::variables>(u));
    }
  }

  [[nodiscard]] Values mirrored(const Point& normal, In state, bool is_threaded) const override {
    const auto u = read<M::state_size>(state);
    for (int axis = 0; axis < M::dimension; ++axis) {
      if (normal[axis] == 1) return values_of(model_.mirrored(axis, u, is_threaded));
    }
    return values_of(model_.mirrored(read<M::dimension>(normal), u, is_threaded));
  }

 private:
  [[nodiscard]] Scalar fastest(const Vec<Scalar, M::state_size>& u) const {
    Scalar speed = 0;
    for (int axis = 0; axis < M::dimension; ++axis) speed = max(speed, sum(model_.speeds(axis, u)));
    return speed;
  }

  template <int N>
  static Vec<Scalar, N> read(In values) {
    Vec<Scalar, N> result{};
    for (int i = 0; i < N; ++i) result[i] = values[i];
    return result;
  }

  template <int N>
  static Values values_of(const Vec<Scalar, N>& vector) {
    Values values(N);
    for (int i = 0; i < N; ++i) values[i] = vector[i][0];
    return values;
  }

  M model_;
};

}  // namespace crkfr::detail
