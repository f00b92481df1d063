#pragma once

#include <crkfr/core/target.hpp>
#include <crkfr/kernels/detail/faces/faces.hpp>
#include <crkfr/kernels/detail/fields/allocation.hpp>
#include <crkfr/kernels/detail/limiting/subcells.hpp>
#include <crkfr/kernels/detail/stages/stages.hpp>
#include <crkfr/kernels/detail/update/update.hpp>

#include <iostream>

namespace crkfr::perf {

/// Shows what stack Kokkos's own launch code takes.
struct EmptyKernel {
  KOKKOS_FUNCTION void operator()(const detail::TeamPolicy<Target<>>::member_type& member) const {
    *static_cast<int*>(member.team_shmem().get_shmem_aligned(sizeof(int), sizeof(int), level)) = 0;
  }
  int level;
};

/// The heavy kernels of a step at degree 3. Instantiating this makes the compiler report on them.
template <class Eq>
struct StepKernels {
  using Fields = detail::Fields<Eq, Target<>>;
  using Shape = detail::Shape<Eq::dimension>;
  using TunedShape = detail::Shape<Eq::dimension, 4>;

  static void launch(const Fields& fields, const Tableau& tableau, double dt) {
    const Target<>::execution_space space;
    detail::launch_stages(space, fields, tableau, dt, 0, fields.grid.batches);
    Kokkos::parallel_for("crkfr::empty", detail::policy_for<Target<>>(space, 1, {}),
                         EmptyKernel{0});
    detail::launch_subcells(space, fields, dt);
    detail::launch_faces(space, fields, dt);
    detail::launch_update(space, fields, {}, dt);
  }

  /// A line per kernel: name, threads and scratch bytes per team, scratch level. Needs no device.
  static void print_layouts() {
    const Settings settings = resolved({}, Eq::dimension, false);
    Fields fields{{}, {}, {}, detail::make_options(settings)};
    const Shape shape = fields.grid.shape = Shape(settings.degree + 1);
    const auto print = [](const char* name, int width, const auto& kernel) {
      const detail::TeamLayout layout = detail::layout_of<Target<>>(kernel, width, 0);
      std::cout << name << ' ' << layout.crews * layout.crew_size << ' ' << layout.scratch_bytes
                << ' ' << layout.scratch_level << '\n';
    };
    const auto plan = detail::make_stage_plan<double>(settings.tableau.value(), false, false, 1);
    print("StageKernel", shape.nodes(),
          detail::StageKernel<Eq, Target<>, TunedShape>{fields, TunedShape(4), plan, 0});
    print("SubcellKernel", shape.nodes(), detail::SubcellKernel<Eq, Target<>>{fields, 1});
    print("FaceKernel", shape.lines(), detail::FaceKernel<Eq, Target<>>{fields, 1});
    print("UpdateKernel", shape.nodes(), detail::UpdateKernel<Eq, Target<>>{fields, {}, 1});
  }
};

}  // namespace crkfr::perf
