#pragma once

#include <cmath>
#include <cstdio>

namespace released {

inline int checks = 0;
inline int failures = 0;

inline void record(bool holds, const char* text, const char* file, int line) {
  ++checks;
  if (holds) return;
  ++failures;
  std::printf("%s:%d: does not hold: %s\n", file, line, text);
}

inline bool near(double a, double b, double tolerance = 1e-12) {
  return std::abs(a - b) <= tolerance;
}

template <class Error, class Action>
bool throws(const Action& action) {
  try {
    action();
  } catch (const Error&) {
    return true;
  }
  return false;
}

void check_core();
void check_physics();
void check_kernels();
void check_app();

}  // namespace released

#define CHECK(...) \
  released::record(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
