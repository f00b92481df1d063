#pragma once

#include <crkfr/core/detail/connectivity.hpp>
#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/detail/shape.hpp>
#include <crkfr/core/detail/storage.hpp>
#include <crkfr/core/detail/team.hpp>
#include <crkfr/kernels/functions.hpp>

#include <concepts>
#include <functional>
#include <vector>

namespace crkfr::detail {

/// Where the nodes of elements and the face points of ghosts lie. Points into Connectivity's
/// arrays, or into copies of them on the device.
template <int Dim>
struct Sites {
  const double* lower_edges;
  const double* widths;
  const int* ghost_sides;
  const double* nodes;
  Shape<Dim> shape;
  int batches;
  int lanes;
  /// For a curved mesh, in place of edges and widths: see Geometry.
  const double* positions = nullptr;

  [[nodiscard]] CRKFR_FUNCTION Coordinates position(int slot, int point) const {
    if (positions != nullptr) {
      const double* x = positions + (std::int64_t{slot} * shape.nodes() + point) * Dim;
      return make_vec<3>([&](int axis) { return axis < Dim ? x[axis] : 0.0; });
    }
    const int ghost = slot / lanes - batches;
    const int side = ghost < 0 ? -2 : ghost_sides[ghost];
    const int node = ghost < 0 ? point : shape.node(side / 2, point, 0);
    return make_vec<3>([&](int axis) {
      if (axis >= Dim) return 0.0;
      const double within = axis == side / 2 ? side % 2 : nodes[shape.position(axis, node)];
      const std::int64_t index = std::int64_t{slot} * Dim + axis;
      return lower_edges[index] + within * widths[index];
    });
  }
};

/// An order to evaluate a function at the points of some batches, into as many rows.
template <int Dim, class Value>
struct SampleJob {
  Sites<Dim> on_device;
  Sites<Dim> on_host;
  AnyField<Value> rows;
  BatchRange batches;
  double time;

  template <int Count>
  CRKFR_FUNCTION void put(int slot, int point, const Vec<Scalar, Count>& values) const {
    unrolled<Count>([&](int c) {
      rows(slot - batches.first * Value::lanes, c, point) =
          static_cast<typename Value::real_type>(values[c][0]);
    });
  }
};

template <class Function>
inline constexpr bool takes_time = std::invocable<const Function&, Coordinates, double>;

template <class Job, class Function, class Convert>
struct SampleKernel {
  Job job;
  Function function;
  Convert convert;

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const auto slot =
        static_cast<int>(job.batches.first * job.on_device.lanes + index / job.rows.points);
    const auto point = static_cast<int>(index % job.rows.points);
    const Coordinates x = job.on_device.position(slot, point);
    if constexpr (takes_time<Function>) {
      job.put(slot, point, convert(function(x, job.time)));
    } else {
      job.put(slot, point, convert(function(x)));
    }
  }
};

/// A user's function with its type erased, so that the solver is compiled without it.
template <int Dim, class Target>
class Sampler {
  using Value = typename Target::value_type;
  using Space = typename Target::execution_space;

 public:
  using Job = SampleJob<Dim, Value>;

  Sampler() = default;

  /// `convert` turns the function's result into the values to store.
  template <class Function, class Convert>
  Sampler(const Function& function, const Convert& convert) : unsteady_(takes_time<Function>) {
    launch_ = [function, convert](const Space& space, const Job& job) {
      const auto count = std::int64_t{job.batches.count} * Target::lanes * job.rows.points;
      Kokkos::parallel_for("crkfr::sample", light_range(space, count),
                           SampleKernel<Job, Function, Convert>{job, function, convert});
    };
  }

  template <class Function, class Convert>
  Sampler(const OnHost<Function>& host, const Convert& convert) : unsteady_(host.unsteady) {
    evaluate_ = [function = host.function, convert](const Job& job, const Coordinates& x, int slot,
                                                    int point) {
      if constexpr (takes_time<Function>) {
        job.put(slot, point, convert(function(x, job.time)));
      } else {
        job.put(slot, point, convert(function(x)));
      }
    };
  }

  explicit operator bool() const { return launch_ || evaluate_; }
  [[nodiscard]] bool unsteady() const { return unsteady_; }

  void operator()(const Space& space, Job job) const {
    if (job.batches.count == 0) return;
    if (launch_) return launch_(space, job);

    Value* const destination = job.rows.data;
    if constexpr (!Target::on_host) {
      space.fence();  // The last copy may still be reading the staging buffer.
      staging_.resize(std::size_t{1} * job.rows.row_size() * job.batches.count);
      job.rows.data = staging_.data();
    }
    const int first_slot = job.batches.first * Target::lanes;
    for (int slot = first_slot; slot < first_slot + job.batches.count * Target::lanes; ++slot) {
      for (int point = 0; point < job.rows.points; ++point) {
        evaluate_(job, job.on_host.position(slot, point), slot, point);
      }
    }
    copy_values<typename Target::memory_space, Kokkos::HostSpace>(space, destination,
                                                                  staging_.data(), staging_.size());
    if (!unsteady_ && !staging_.empty()) {
      space.fence();
      staging_ = std::vector<Value>();
    }
  }

 private:
  std::function<void(const Space&, const Job&)> launch_;
  std::function<void(const Job&, const Coordinates&, int slot, int point)> evaluate_;
  mutable std::vector<Value> staging_;
  bool unsteady_ = false;
};

}  // namespace crkfr::detail
