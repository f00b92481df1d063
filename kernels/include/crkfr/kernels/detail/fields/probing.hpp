#pragma once

// Values for the host to look at. None of this runs in a step that succeeds.

#include <crkfr/kernels/detail/fields/probe.hpp>
#include <crkfr/kernels/detail/fields/sampling.hpp>

#include <algorithm>
#include <vector>

namespace crkfr::detail {

/// Some rows of a field in host memory.
template <class Target>
class HostRows {
  using Value = typename Target::value_type;

 public:
  HostRows(const typename Target::execution_space& space, const AnyField<const Value>& field,
           int rows)
      : values_(std::size_t{1} * rows * field.row_size()),
        field_{values_.data(), field.components, field.points} {
    copy_values<Kokkos::HostSpace, typename Target::memory_space>(space, field_.data, field.data,
                                                                  values_.size());
    space.fence();
  }

  HostRows(const typename Target::execution_space& space, const AnyField<Value>& field, int rows)
      : HostRows(space, AnyField<const Value>{field.data, field.components, field.points}, rows) {}

  double operator()(int slot, int component, int point) const {
    return static_cast<double>(field_(slot, component, point));
  }

  void set(int slot, int component, int point, double value) {
    field_(slot, component, point) = static_cast<typename Value::real_type>(value);
  }

  void copy_to(const typename Target::execution_space& space, const Value* rows) const {
    copy_values<typename Target::memory_space, Kokkos::HostSpace>(space, const_cast<Value*>(rows),
                                                                  field_.data, values_.size());
    space.fence();
  }

 private:
  std::vector<Value> values_;
  AnyField<Value> field_;
};

/// A user's function at any points, wherever it runs. It gives `components` values.
template <int Dim, class Target>
Probe probe_of(const typename Target::execution_space& space, const Sampler<Dim, Target>& sampler,
               int components, double time) {
  if (!sampler) return {};
  return [=](std::span<const Point> points) {
    using Value = typename Target::value_type;
    const auto count = static_cast<int>(points.size());
    const int batches = (count + Target::lanes - 1) / Target::lanes;
    // Each point is an element with no width and one node.
    std::vector<double> edges(std::size_t{Dim} * Target::lanes * batches);
    for (std::size_t i = 0; i < edges.size(); ++i) {
      edges[i] = points[std::min(i / Dim, points.size() - 1)][i % Dim];
    }
    const std::vector<double> zeros(edges.size());
    const Sites<Dim> host{edges.data(),  zeros.data(), nullptr,      zeros.data(),
                          Shape<Dim>(1), batches,      Target::lanes};
    Storage<typename Target::execution_space> storage;
    Sites<Dim> device = host;
    if constexpr (!Target::on_host) {
      device.lower_edges = storage.upload(space, "probe_points", edges.data(), edges.size());
      device.nodes = device.widths =
          storage.template allocate<double>(space, "probe_widths", edges.size());
    }
    const AnyField<Value> rows{
        storage.template allocate<Value>(space, "probe", std::size_t{1} * batches * components),
        components, 1};
    space.fence();
    sampler(space, {device, host, rows, {0, batches}, time});

    const HostRows<Target> found(space, rows, batches);
    PointValues values{components, std::vector<double>(points.size() * components)};
    for (int i = 0; i < count * components; ++i)
      values.all[i] = found(i / components, i % components, 0);
    return values;
  };
}

}  // namespace crkfr::detail
