// The whole command for an equation of one's own: case files, MPI, HDF5 and restarts.

#include <crkfr/app/binding.hpp>
#include <crkfr/app/command.hpp>

#include "shallow_water.hpp"

int main(int argc, char** argv) {
  const auto entry = crkfr::app::make_entry(
      {.name = "shallow_water",
       .summary = "shallow water over a bed, with friction",
       .parameters = {{"friction", "Manning's g n^2", {0}}},
       .field_parameters = {{"bed", "height of the bed", {0}}},
       .zero_by_default = {"m"}},
      [](const auto& values) { return ShallowWater{.friction = values.at("friction")[0]}; });
  return crkfr::app::command_main(argc, argv, {entry});
}
