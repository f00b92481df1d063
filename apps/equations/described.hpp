#pragma once

// Entries without kernels: enough to read and check a case, and to write a program for it.

#include <crkfr/app/detail/catalogue.hpp>
#include <crkfr/app/detail/entries.hpp>

namespace crkfr::app::detail {

template <class Eq>
EquationInfo with_point_functions(EquationInfo info, const Eq& equation) {
  using Model = crkfr::detail::Model<Eq>;
  static constexpr int given = Model::variables - Model::auxiliaries;
  const Model model{equation};
  const auto on_numbers = [](auto convert) {
    return [convert](std::span<const double> from) {
      typename Model::template Variables<Scalar> variables{};
      for (int v = 0; v < given; ++v) variables[v] = from[v];
      variables = convert(variables);
      std::vector<double> to(given);
      for (int v = 0; v < given; ++v) to[v] = variables[v][0];
      return to;
    };
  };
  info.to_conserved = on_numbers([model](const auto& w) { return model.to_conserved(w); });
  info.to_primitive = on_numbers([model](const auto& u) { return model.to_primitive(u); });
  info.wave_speed = [model](int axis, std::span<const double> state) {
    typename Model::template State<Scalar> u{};
    for (int v = 0; v < given; ++v) u[v] = state[v];
    for (int k = 0; k < Model::coefficient_count; ++k) u[Model::variables + k] = state[given + k];
    return sum(model.speeds(axis, u))[0];
  };
  if constexpr (crkfr::detail::offers_reflect<Eq>) {
    info.reflect = [equation](const Point& n, std::span<const double> state) {
      typename Model::template Variables<Scalar> u{};
      for (int v = 0; v < given; ++v) u[v] = state[v];
      u = equation.reflect(make_vec<Eq::dimension>([&](int d) { return Scalar(n[d]); }), u);
      std::vector<double> image(state.begin(), state.end());
      for (int v = 0; v < given; ++v) image[v] = u[v][0];
      return image;
    };
  }
  return info;
}

struct Described {
  template <class Make>
  static EquationEntry entry(const EquationText& text, const Make& make) {
    using Eq = Made<Make>;
    EquationEntry entry = entry_without_kernels<CommandTarget>(text, make);
    entry.describe = [make, plain = entry.describe](const ParameterValues& values) {
      return with_point_functions<Eq>(plain(values), make(values));
    };
    entry.takes_tracers =
        std::is_same_v<Eq, Euler<Eq::dimension>> || std::is_same_v<Eq, GlmMhd<Eq::dimension>>;
    return entry;
  }
};

/// Its memory is that of a single variable.
template <int Dim>
EquationEntry custom() {
  EquationEntry entry = entry_without_kernels<CommandTarget>(
      {.name = custom_name, .summary = "your own equation, as formulas"},
      [](const ParameterValues&) { return Advection<Dim>{}; });
  entry.describe = nullptr;
  return entry;
}

inline std::vector<EquationEntry> on_demand(std::vector<EquationEntry> entries) {
  for (EquationEntry& entry : entries) {
    // An entry that chooses between two types has a `create` even if neither has kernels.
    entry.create = nullptr;
    entry.builds_on_demand = true;
  }
  return entries;
}

}  // namespace crkfr::app::detail
