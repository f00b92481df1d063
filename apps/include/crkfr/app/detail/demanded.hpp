#pragma once

// What the programs that the command writes for a case are made of.

#include <crkfr/app/detail/catalogue.hpp>
#include <crkfr/app/detail/entries.hpp>
#include <crkfr/app/detail/with_source.hpp>
#include <crkfr/core/elementary.hpp>
#include <crkfr/core/reflection.hpp>
#include <crkfr/physics/tracers.hpp>

#include <algorithm>

namespace crkfr::app::detail {

/// A struct of formulas, with the case's numbers in its member `c`.
template <class Formulas>
Formulas with_numbers(const Problem& problem) {
  Formulas formulas{};
  std::ranges::copy(problem.formula_numbers.at(Formulas::group), formulas.c);
  return formulas;
}

/// Formulas in position and time as a function for the solver, padded with zeros. The first
/// `Slopes` of them stand for their derivatives along x, y and z.
template <class Formulas, int Size, int Slopes = 0>
struct Sampled {
  Formulas formulas;

  CRKFR_FUNCTION Vec<double, Size> operator()(const Coordinates& x, double time) const {
    const Vec<Scalar, 4> at{x[0], x[1], x[2], time};
    const auto values = formulas(at);
    Vec<double, Size> numbers{};
    for (int i = Slopes; i < values.size; ++i) numbers[i] = values[i][0];
    if constexpr (Slopes > 0) {
      for (int d = 0; d < Slopes; ++d) {
        const auto along = make_vec<4>([&](int i) { return Dual<Scalar>(at[i], i == d ? 1 : 0); });
        numbers[d] = formulas(along)[d].slope[0];
      }
    }
    return numbers;
  }
};

/// The same for a side, whose formulas give the kind and then the primitive variables.
template <class Formulas, int Variables>
struct SampledSide {
  Sampled<Formulas, Variables + 1> sampled;

  CRKFR_FUNCTION BoundaryValue<Variables> operator()(const Coordinates& x, double time) const {
    const auto values = sampled(x, time);
    return {static_cast<BoundaryKind>(static_cast<int>(values[0])), slice<Variables>(values, 1)};
  }
};

/// A formula in position, time and the state as a refinement indicator.
template <class Eq, class Formula>
struct SampledIndicator {
  using Model = crkfr::detail::Model<Eq>;
  Model model;
  Formula formula;

  CRKFR_FUNCTION double operator()(const Coordinates& x, double time,
                                   const Vec<double, Model::variables>& primitive) const {
    const auto w = make_vec<Model::variables>([&](int v) { return Scalar(primitive[v]); });
    return formula(Vec<Scalar, 4>{x[0], x[1], x[2], time}, model.to_conserved(w), w)[0][0];
  }
};

template <class Eq, class Formula>
SampledIndicator<Eq, Formula> indicator_of(const Eq& equation, const Formula& formula) {
  return {{equation}, formula};
}

/// Mirrors the vector whose components are the given variables of `u`, in the plane normal to `n`.
template <int... Components, class T, int Dim, int N>
CRKFR_FUNCTION void mirror_vector(const Vec<T, Dim>& n, Vec<T, N>& u) {
  const Vec<T, Dim> image = reflect_vector(n, Vec<T, Dim>{u[Components]...});
  int d = 0;
  ((u[Components] = image[d++]), ...);
}

/// Offers an equation with the additions and the compiled functions of a `Plan`.
///
/// An entry may choose between two types. Only the one whose state has the plan's size is compiled.
template <class Plan>
struct Demanded {
  template <class Make>
  static EquationEntry entry(const EquationText& /*text*/, [[maybe_unused]] const Make& make) {
    using Base = Made<Make>;
    EquationEntry entry;
    if constexpr (crkfr::detail::Model<Base>::state_size == Plan::base_size) {
      using Eq = decltype(Plan::equation(std::declval<Base>(), std::declval<Problem>()));
      entry.memory = [make](const ParameterValues& values, const Problem& problem) {
        return memory<Eq, CommandTarget>(Plan::equation(make(values), problem), problem);
      };
      entry.create = [make](const ParameterValues& values, const Problem& problem,
                            std::shared_ptr<Communicator> communicator) {
        auto simulation = std::make_unique<SolverSimulation<Eq, CommandTarget>>(
            Plan::equation(make(values), problem), problem, std::move(communicator));
        Plan::set_functions(simulation->solver(), problem);
        return simulation;
      };
    }
    return entry;
  }
};

}  // namespace crkfr::app::detail
