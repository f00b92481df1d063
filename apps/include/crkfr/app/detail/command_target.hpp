#pragma once

#include <crkfr/app/curved_binding.hpp>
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

/// Offers nothing but the kernels for curved meshes.
struct CompiledCurved {
  template <class Make>
  static EquationEntry entry(const EquationText& /*text*/, const Make& make) {
    EquationEntry entry;
    entry.create_curved = curved_creator<CommandTarget>(make);
    return entry;
  }
};

}  // namespace crkfr::app::detail
