#include "curved_builds.hpp"

#include <crkfr/app/curved_binding.hpp>
#include <crkfr/app/detail/entries.hpp>

namespace crkfr::test {
namespace {

template <int Lanes>
struct ForCurves {
  template <class Make>
  static app::EquationEntry entry(const app::EquationText& text, const Make& make) {
    using Plain = Target<double, Kokkos::DefaultExecutionSpace, Lanes, Degrees<>>;
    app::EquationEntry entry = app::detail::entry_without_kernels<Plain>(text, make);
    entry.create_curved = app::detail::curved_creator<Plain>(make);
    return entry;
  }
};

}  // namespace

app::EquationEntry curved_build(const std::string& equation, int dimension) {
  using Usual = ForCurves<native_lanes<double>>;
  if (dimension == 3) return app::detail::euler<3, ForCurves<1>>();
  if (equation == "glm_mhd") return app::detail::glm_mhd<2, Usual>();
  if (equation == "shallow_water") return app::detail::shallow_water<2, Usual>();
  if (equation == "shear_shallow_water") return app::detail::shear_shallow_water<2, Usual>();
  if (equation == "two_phase") return app::detail::two_phase<2, Usual>();
  for (const app::EquationEntry& entry : app::built_in_equations()) {
    if (entry.name == equation && entry.dimension == dimension && entry.create_curved) return entry;
  }
  throw std::invalid_argument(equation + " was not compiled for curved meshes");
}

}  // namespace crkfr::test
