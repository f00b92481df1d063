#pragma once

#include <crkfr/core/detail/team.hpp>
#include <crkfr/core/target.hpp>
#include <crkfr/kernels/detail/implicit/newton.hpp>
#include <crkfr/kernels/equation.hpp>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace crkfr {

enum class SolveMethod {
  preferred,  ///< the equation's own solve if it has one, else Newton's
  newton,
};

namespace detail {

/// Wider than it need be: Kokkos 3.4 reduces 16 bytes or fewer with a race in CUDA.
struct FailedSolves {
  std::int64_t count;
  std::int64_t padding[2];
};

template <class Eq, class View, class Value>
struct ImplicitSolveKernel {
  using value_type = FailedSolves;

  Eq equation;
  View states;
  double c;
  SolveMethod method;

  KOKKOS_FUNCTION void init(FailedSolves& failures) const { failures = {}; }

  KOKKOS_FUNCTION void join(CRKFR_DETAIL_JOINED FailedSolves& failures,
                            const CRKFR_DETAIL_JOINED FailedSolves& more) const {
    failures.count = failures.count + more.count;
  }

  CRKFR_DETAIL_KERNEL void operator()(std::int64_t batch, FailedSolves& failures) const {
    const std::int64_t first = batch * Value::lanes;
    const std::int64_t left = static_cast<std::int64_t>(states.extent(0)) - first;
    const int lanes = left < Value::lanes ? static_cast<int>(left) : Value::lanes;
    const auto known = make_vec<Model<Eq>::state_size>([&](int v) {
      Value pack = states(first, v);
      for (int lane = 1; lane < lanes; ++lane) pack[lane] = states(first + lane, v);
      return pack;
    });
    const auto solution = method == SolveMethod::newton ? newton_solve(equation, known, Value(c))
                                                        : solve_source(equation, known, Value(c));
    const Value solved = select(is_finite(solution), Value(1), Value(0));
    for (int lane = 0; lane < lanes; ++lane) {
      if (solved[lane] == 0) {
        ++failures.count;
      } else {
        unrolled<Eq::variables>([&](int v) { states(first + lane, v) = solution[v][lane]; });
      }
    }
  }
};

}  // namespace detail

/// Solves u = w + c s(u) at every point of a View over (point, variable), which holds w before and
/// u after. An equation's coefficients follow its variables. Waits for the result, and returns the
/// number of points at which the solve failed; those keep w.
template <class ExecutionSpace, class Eq, class View>
[[nodiscard]] std::int64_t implicit_solve(const ExecutionSpace& space, const Eq& equation,
                                          const View& states, double c,
                                          SolveMethod method = SolveMethod::preferred) {
  using Physics = typename detail::Checked<Eq>::type;
  using Value = typename Target<typename View::value_type, ExecutionSpace>::value_type;
  static_assert(detail::has_source<Eq>,
                "crkfr: the equation lacks `source(const State<T>& u) const`");
  static_assert(View::rank == 2, "crkfr: the View must be over (point, variable)");
  constexpr int width = detail::Model<Physics>::state_size;
  if (states.extent_int(1) != width) {
    throw std::invalid_argument("the View has " + std::to_string(states.extent(1)) +
                                " values per point but a state has " + std::to_string(width));
  }
  const auto batches =
      static_cast<std::int64_t>((states.extent(0) + Value::lanes - 1) / Value::lanes);
  detail::FailedSolves failures{};
  Kokkos::parallel_reduce(
      "crkfr::implicit_solve", detail::light_range(space, batches),
      detail::ImplicitSolveKernel<Physics, View, Value>{equation, states, c, method}, failures);
  return failures.count;
}

}  // namespace crkfr
