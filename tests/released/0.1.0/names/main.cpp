// Names every public class, function, member and setting of the release.
//
// Aggregates are filled by position and read by name, which pins the order of their members.
// Structured bindings forbid new members, so they are used only for plain pairs.

#include <crkfr/app/backend.hpp>

#include <exception>

#include "check.hpp"

int main() try {
  const crkfr::app::Backend backend(0, 1);
  CHECK(backend.threads() >= 1 && !backend.device_memory().has_value());
  released::check_core();
  released::check_physics();
  released::check_kernels();
  released::check_app();
  std::printf("%d of %d checks failed\n", released::failures, released::checks);
  return released::failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
