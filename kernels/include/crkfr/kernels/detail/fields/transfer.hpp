#pragma once

// Between the batched fields and a caller's View over (element, node, variable).

#include <crkfr/kernels/detail/fields/fields.hpp>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace crkfr::detail {

/// A View of any layout as one type, so that one kernel serves them all.
template <class T>
struct Strided {
  T* data;
  Vec<std::int64_t, 3> extents;
  Vec<std::int64_t, 3> strides;
  /// The element of each slot, unless they are the same.
  const int* elements = nullptr;

  CRKFR_FUNCTION T& operator()(std::int64_t slot, int point, int component) const {
    const std::int64_t element = elements == nullptr ? slot : elements[slot];
    return data[element * strides[0] + point * strides[1] + component * strides[2]];
  }
};

/// Throws std::invalid_argument unless `extents`, from component `first` on, fit into `whole`.
inline void require_fit(const Vec<std::int64_t, 3>& extents, int first,
                        const Vec<std::int64_t, 3>& whole) {
  if (extents[0] == whole[0] && extents[1] == whole[1] && first >= 0 &&
      first + extents[2] <= whole[2]) {
    return;
  }
  const auto text = [](const Vec<std::int64_t, 3>& e) {
    return "(" + std::to_string(e[0]) + ", " + std::to_string(e[1]) + ", " + std::to_string(e[2]) +
           ")";
  };
  throw std::invalid_argument("the View has extents " + text(extents) + " from variable " +
                              std::to_string(first) + ", but (element, node, variable) is " +
                              text(whole));
}

template <class Target, class View>
auto checked_view(const View& view, int elements, int points, int first, int components) {
  static_assert(View::rank == 3, "crkfr: the View must be over (element, node, variable)");
  static_assert(Kokkos::SpaceAccessibility<typename Target::execution_space,
                                           typename View::memory_space>::accessible,
                "crkfr: the View must be in memory that the solver's execution space can access");
  Strided<typename View::value_type> result{view.data(), {}, {}};
  for (int i = 0; i < 3; ++i) {
    result.extents[i] = static_cast<std::int64_t>(view.extent(i));
    result.strides[i] = static_cast<std::int64_t>(view.stride(i));
  }
  require_fit(result.extents, first, {elements, points, components});
  return result;
}

/// Fills the spare lanes too, with the last element.
template <class Value, class T>
struct ImportKernel {
  AnyField<Value> field;
  Strided<T> from;
  int first;

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const std::int64_t slot = index / field.points;
    const auto point = static_cast<int>(index % field.points);
    const std::int64_t element = slot < from.extents[0] ? slot : from.extents[0] - 1;
    for (int c = 0; c < from.extents[2]; ++c) {
      field(slot, first + c, point) =
          static_cast<typename Value::real_type>(from(element, point, c));
    }
  }
};

template <class Value, class T>
struct ExportKernel {
  AnyField<Value> field;
  Strided<T> to;
  int first;

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const std::int64_t element = index / field.points;
    const auto point = static_cast<int>(index % field.points);
    for (int c = 0; c < to.extents[2]; ++c) {
      to(element, point, c) =
          field.data == nullptr ? T{} : static_cast<T>(field(element, first + c, point));
    }
  }
};

template <class Eq, class Value, class T>
struct PrimitiveExportKernel {
  AnyField<Value> field;
  Strided<T> to;
  int first;
  Model<Eq> model;

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const std::int64_t element = index / field.points;
    const auto point = static_cast<int>(index % field.points);
    const auto primitive = model.to_primitive(make_vec<Eq::variables>(
        [&](int v) { return Scalar(static_cast<double>(field(element, v, point))); }));
    for (int c = 0; c < to.extents[2]; ++c) {
      to(element, point, c) = static_cast<T>(pick(primitive, first + c)[0]);
    }
  }
};

template <class Space, class Value, class T>
void import_field(const Space& space, const AnyField<Value>& field, const Strided<T>& from,
                  int first) {
  const std::int64_t slots = (from.extents[0] + Value::lanes - 1) / Value::lanes * Value::lanes;
  Kokkos::parallel_for("crkfr::import", light_range(space, slots * field.points),
                       ImportKernel<Value, T>{field, from, first});
}

/// A field that does not exist gives zeros.
template <class Space, class Value, class T>
void export_field(const Space& space, const AnyField<Value>& field, const Strided<T>& to,
                  int first) {
  Kokkos::parallel_for("crkfr::export", light_range(space, to.extents[0] * field.points),
                       ExportKernel<Value, T>{field, to, first});
}

template <class Space, class Eq, class Value, class T>
void export_primitive(const Space& space, const Model<Eq>& model, const AnyField<Value>& field,
                      const Strided<T>& to, int first) {
  Kokkos::parallel_for("crkfr::export", light_range(space, to.extents[0] * field.points),
                       PrimitiveExportKernel<Eq, Value, T>{field, to, first, model});
}

/// Adds `factor` times an element's shifts to the components of a field from `first` on.
template <class Value>
struct ShiftKernel {
  AnyField<Value> field;
  AnyField<Value> shifts;
  int first;
  int count;
  double factor;

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const std::int64_t slot = index / field.points;
    for (int c = 0; c < count; ++c) {
      field(slot, first + c, static_cast<int>(index % field.points)) +=
          static_cast<typename Value::real_type>(factor) * shifts(slot, c, 0);
    }
  }
};

template <class Space, class Value>
void shift_field(const Space& space, int elements, const ShiftKernel<Value>& kernel) {
  if (kernel.shifts.data == nullptr) return;
  Kokkos::parallel_for("crkfr::shift",
                       light_range(space, std::int64_t{elements} * kernel.field.points), kernel);
}

/// Derives the auxiliary variables from the others.
template <class Eq, class Target>
struct AuxiliaryKernel {
  Scheme<Eq, Target> scheme;
  Out<Target, Model<Eq>::state_size> state;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew,
                                 Arena<typename Target::value_type> /*unused*/, int batch) const {
    constexpr int count = Model<Eq>::auxiliaries;
    crew.each(scheme.grid.shape.nodes(), [&](int node) {
      const auto u = state[batch].template load<Eq::variables>(node);
      const auto derived = scheme.model.to_conserved(scheme.model.to_primitive(u));
      state[batch].store(node, slice<count>(derived, Eq::variables - count), Eq::variables - count);
    });
  }
};

}  // namespace crkfr::detail
