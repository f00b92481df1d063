#pragma once

// Offers an equation on mapped meshes and Gmsh files, which takes kernels of their own.

#include <crkfr/app/binding.hpp>
#include <crkfr/kernels/curved.hpp>

namespace crkfr::app {
namespace detail {

template <class Eq>
Curved<Eq> on_curved_meshes(const Eq& equation) {
  return {equation};
}

template <class Target, class Make>
auto curved_creator(const Make& make) {
  return [make](const ParameterValues& values, const Problem& problem,
                std::shared_ptr<Communicator> communicator) {
    return std::make_unique<SolverSimulation<Curved<Made<Make>>, Target>>(
        on_curved_meshes(make(values)), problem, std::move(communicator));
  };
}

}  // namespace detail

/// `make_entry` for both boxes and curved meshes. It takes about twice as long to compile.
template <class Target = crkfr::Target<>, class Make>
EquationEntry make_curved_entry(const EquationText& text, const Make& make) {
  EquationEntry entry = make_entry<Target>(text, make);
  entry.create_curved = detail::curved_creator<Target>(make);
  return entry;
}

}  // namespace crkfr::app
