#pragma once

#include <crkfr/app/binding.hpp>
#include <crkfr/core/target.hpp>

namespace crkfr::app::detail {

/// CMake sets the two macros.
using CommandTarget = Target<CRKFR_REAL, Kokkos::DefaultExecutionSpace, native_lanes<CRKFR_REAL>,
                             Degrees<CRKFR_TUNED_DEGREES>>;

/// Offers an equation with its kernels.
struct Compiled {
  template <class Make>
  static EquationEntry entry(const EquationText& text, const Make& make) {
    return make_entry<CommandTarget>(text, make);
  }
};

}  // namespace crkfr::app::detail
