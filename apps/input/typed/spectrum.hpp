#pragma once

#include <vector>

namespace crkfr::app::detail {

/// Bounds on the eigenvalues of a matrix, good to about a thousandth of the radius.
struct Spectrum {
  double radius = 0;
  double largest_imaginary_part = 0;
};

/// Of a square matrix, stored by rows or by columns. NaN if an entry is not finite.
Spectrum spectrum_of(const std::vector<double>& matrix);

}  // namespace crkfr::app::detail
