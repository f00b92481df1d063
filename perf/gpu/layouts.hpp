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
  using Scheme = detail::Scheme<Eq, Target<>>;
  using Fields = detail::Fields<Eq, Target<>>;
  using Shape = detail::Shape<Eq::dimension>;
  using TunedShape = detail::Shape<Eq::dimension, 4>;

  static void launch(const Scheme& scheme, const Fields& fields, const Tableau& tableau,
                     double dt) {
    const Target<>::execution_space space;
    detail::launch_stages(space, scheme, fields, tableau, dt, 0, scheme.grid.batches);
    Kokkos::parallel_for("crkfr::empty", detail::policy_for<Target<>>(space, 1, {}),
                         EmptyKernel{0});
    detail::launch_subcells(space, scheme, fields, dt);
    detail::launch_faces(space, scheme, fields, dt);
    detail::launch_update(space, scheme, fields, {}, dt);
  }

  /// A line per kernel: name, threads and scratch bytes per team, scratch level. Needs no device.
  static void print_layouts() {
    const Settings settings = resolved({}, Eq::dimension, false);
    Scheme scheme{{}, {}, {}, detail::make_options(settings)};
    const Shape shape = scheme.grid.shape = Shape(settings.degree + 1);
    const auto print = [](const char* name, int width, const auto& kernel) {
      const detail::TeamLayout layout = detail::layout_of<Target<>>(kernel, width, 0);
      std::cout << name << ' ' << layout.crews * layout.crew_size << ' ' << layout.scratch_bytes
                << ' ' << layout.scratch_level << '\n';
    };
    const auto plan = detail::make_stage_plan<double>(settings.tableau.value(), false, false, 1);
    const auto kernel = [&]<class Kernel>(Kernel blank) {
      blank.scheme = scheme;
      return blank;
    };
    print("StageKernel", shape.nodes(),
          detail::StageKernel<Eq, Target<>, TunedShape>{scheme, {}, TunedShape(4), plan, 0});
    print("SubcellKernel", shape.nodes(), kernel(detail::SubcellKernel<Eq, Target<>>{}));
    print("FaceKernel", shape.lines(), kernel(detail::FaceKernel<Eq, Target<>>{}));
    print("TroubledFaceKernel", shape.lines(), kernel(detail::TroubledFaceKernel<Eq, Target<>>{}));
    print("UpdateKernel", shape.nodes(), kernel(detail::UpdateKernel<Eq, Target<>>{}));
  }
};

}  // namespace crkfr::perf
