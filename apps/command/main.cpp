#include <crkfr/app/command.hpp>

int main(int argc, char** argv) {
  return crkfr::app::command_main(argc, argv, crkfr::app::built_in_equations());
}
