#pragma once

// A number type that counts the floating-point operations done on it.

#include <crkfr/core/portability.hpp>

#include <cmath>
#include <cstdint>

namespace crkfr::perf {

/// Notes an operation. One that repeats an earlier one on the same operands is not counted, since
/// a compiler would do it once, and neither is one on a zero. The count errs on the low side.
void note_operation(char operation, double a, double b);

/// The operations since the last call.
std::int64_t take_operation_count();

struct Counted {
  double value;

  Counted() = default;
  CRKFR_FUNCTION explicit Counted(double x) : value(x) {}
  CRKFR_FUNCTION explicit operator double() const { return value; }

  static CRKFR_FUNCTION Counted noted([[maybe_unused]] char operation, [[maybe_unused]] Counted a,
                                      [[maybe_unused]] Counted b, double result) {
#if !defined(__CUDA_ARCH__) && !defined(__HIP_DEVICE_COMPILE__)
    note_operation(operation, a.value, b.value);
#endif
    return Counted(result);
  }

  // clang-format off
  friend CRKFR_FUNCTION Counted operator+(Counted a, Counted b) { return noted('+', a, b, a.value + b.value); }
  friend CRKFR_FUNCTION Counted operator-(Counted a, Counted b) { return noted('-', a, b, a.value - b.value); }
  friend CRKFR_FUNCTION Counted operator*(Counted a, Counted b) { return noted('*', a, b, a.value * b.value); }
  friend CRKFR_FUNCTION Counted operator/(Counted a, Counted b) { return noted('/', a, b, a.value / b.value); }
  CRKFR_FUNCTION Counted& operator+=(Counted b) { return *this = *this + b; }
  CRKFR_FUNCTION Counted& operator*=(Counted b) { return *this = *this * b; }
  friend CRKFR_FUNCTION Counted sqrt(Counted a) { return noted('r', a, a, std::sqrt(a.value)); }
  friend CRKFR_FUNCTION Counted exp(Counted a) { return noted('e', a, a, std::exp(a.value)); }
  friend CRKFR_FUNCTION Counted operator-(Counted a) { return Counted(-a.value); }
  friend CRKFR_FUNCTION bool operator<(Counted a, Counted b) { return a.value < b.value; }
  friend CRKFR_FUNCTION bool operator<=(Counted a, Counted b) { return a.value <= b.value; }
  friend CRKFR_FUNCTION bool operator>(Counted a, Counted b) { return b < a; }
  friend CRKFR_FUNCTION bool operator>=(Counted a, Counted b) { return b <= a; }
  friend CRKFR_FUNCTION bool operator==(Counted a, Counted b) { return a.value == b.value; }
  // clang-format on
};

}  // namespace crkfr::perf
