// Links every compiled kernel without the rest of the command. It lists them, and says whether
// they could run here.

#include <crkfr/app/backend.hpp>
#include <crkfr/app/equation_entry.hpp>

#include <exception>
#include <iostream>

int main() {
  for (const auto& entry : crkfr::app::built_in_equations()) {
    std::cout << entry.name << ' ' << entry.dimension
              << (entry.create_curved ? "-D, also curved\n" : "-D\n");
  }
  try {
    const crkfr::app::Backend backend;
    std::cout << "these can run on " << crkfr::app::backend_info().name << '\n';
  } catch (const std::exception& error) {
    std::cout << error.what() << '\n';
  }
}
