// Runs the command in its arguments if Kokkos can start, and otherwise says why not.

#include <crkfr/app/backend.hpp>

#include <cstdio>
#include <exception>

#include <unistd.h>

int main(int argc, char** argv) {
  try {
    const crkfr::app::Backend backend;
  } catch (const std::exception& error) {
    std::printf("no device: %s\n", error.what());
    return 1;
  }
  if (argc == 1) return 0;
  execvp(argv[1], argv + 1);
  std::perror(argv[1]);
  return 1;
}
