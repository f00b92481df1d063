#include <crkfr/app/command.hpp>
#include <crkfr/app/detail/catalogue.hpp>

int main(int argc, char** argv) {
  using namespace crkfr::app;
#ifdef CRKFR_WITHOUT_KERNELS
  return command_main(argc, argv, detail::catalogue());
#else
  return command_main(argc, argv, detail::catalogue_with(built_in_equations()));
#endif
}
