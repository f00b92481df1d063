#include "input/typed/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

namespace crkfr::app::detail {
namespace {

template <class Number>
std::vector<Number> matrix_product(const std::vector<Number>& a, const std::vector<Number>& b) {
  const auto n = static_cast<std::size_t>(std::lround(std::sqrt(a.size())));
  std::vector<Number> c(a.size());
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t k = 0; k < n; ++k) {
      for (std::size_t j = 0; j < n; ++j) c[i * n + j] += a[i * n + k] * b[k * n + j];
    }
  }
  return c;
}

/// The spectral radius is the limit of |A^k|^(1/k), which repeated squaring reaches quickly.
template <class Number>
double log_of_radius(std::vector<Number> a) {
  constexpr int squarings = 20;
  double logarithm = 0;
  for (int i = 0; i <= squarings; ++i) {
    double norm = 0;
    for (const Number& entry : a) norm += std::abs(std::real(entry)) + std::abs(std::imag(entry));
    logarithm += std::ldexp(std::log(norm), -i);
    if (norm == 0) break;
    for (Number& entry : a) entry /= norm;
    a = matrix_product(a, a);
  }
  return logarithm;
}

}  // namespace

Spectrum spectrum_of(const std::vector<double>& matrix) {
  const double radius = std::exp(log_of_radius(matrix));
  if (radius == 0 || !std::isfinite(radius)) return {radius, radius};

  // The radius of exp(iA) is the exponential of the largest imaginary part.
  using Complex = std::complex<double>;
  const auto n = static_cast<std::size_t>(std::lround(std::sqrt(matrix.size())));
  std::vector<Complex> turned(matrix.size());
  std::ranges::transform(matrix, turned.begin(), [&](double a) { return Complex(0, a / radius); });
  std::vector<Complex> exponential(matrix.size());
  for (int order = 9; order > 0; --order) {
    exponential = matrix_product(exponential, turned);
    for (Complex& entry : exponential) entry /= order;
    for (std::size_t i = 0; i < n; ++i) exponential[i * n + i] += 1;
  }
  return {radius, radius * std::max(log_of_radius(exponential), 0.0)};
}

}  // namespace crkfr::app::detail
