#pragma once

// Exact integrals of element means, summed where those lie.

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/detail/exact_sum.hpp>
#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/detail/storage.hpp>
#include <crkfr/core/detail/team.hpp>

#include <cstdint>
#include <vector>

namespace crkfr::detail {

/// A thread takes one component in a run of elements. Those mostly have their digits in the same
/// places, so it needs few atomic additions, and integers add up the same in any order.
template <class Value>
struct IntegralKernel {
  /// The one 64-bit type that every GPU adds atomically. It wraps as a signed one would.
  using Digit = unsigned long long;
  static constexpr int run = 64;

  AnyField<Value> means;
  /// Without them it is a plain sum.
  const double* volumes;
  int elements;
  int components;
  Digit* digits;

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const auto component = static_cast<int>(index % components);
    const std::int64_t first = index / components * run;
    ExactSum::Digits held{};
    const auto hand_over = [&] {
      Digit* const places = digits + (component * ExactSum::digit_count + held.place);
      unrolled<3>([&](int i) {
        if (held.values[i] != 0) Kokkos::atomic_add(places + i, static_cast<Digit>(held.values[i]));
      });
    };
    for (std::int64_t element = first; element < first + run && element < elements; ++element) {
      const auto term = ExactSum::digits_of(static_cast<double>(means(element, component, 0)) *
                                            (volumes != nullptr ? volumes[element] : 1));
      if (term.place == held.place) {
        unrolled<3>([&](int i) { held.values[i] += term.values[i]; });
      } else {
        hand_over();
        held = term;
      }
    }
    hand_over();
  }
};

template <class Target>
class Integrator {
  using Space = typename Target::execution_space;
  using Kernel = IntegralKernel<typename Target::value_type>;

 public:
  /// The integrals over all ranks of the first `components` of a field with one value per element.
  /// Allocates at the first call. Collective.
  std::vector<double> operator()(const Space& space,
                                 const AnyField<typename Target::value_type>& means, int components,
                                 const double* volumes, int elements, Communicator* communicator) {
    std::vector<std::int64_t> digits(std::size_t{ExactSum::digit_count} * components);
    if (digits.size() > capacity_) {
      digits_ = storage_.template allocate<std::int64_t>(space, "digits", digits.size());
      capacity_ = digits.size();
    }
    using Memory = typename Target::memory_space;
    copy_values<Memory, Kokkos::HostSpace>(space, digits_, digits.data(), digits.size());
    const std::int64_t runs = (elements + Kernel::run - 1) / Kernel::run;
    Kokkos::parallel_for("crkfr::integrals", light_range(space, runs * components),
                         Kernel{means, volumes, elements, components,
                                reinterpret_cast<typename Kernel::Digit*>(digits_)});
    copy_values<Kokkos::HostSpace, Memory>(space, digits.data(), digits_, digits.size());
    space.fence();

    std::vector<ExactSum> sums;
    for (std::size_t first = 0; first < digits.size(); first += ExactSum::digit_count) {
      sums.emplace_back(std::span(digits).subspan(first));
    }
    return values_over_ranks(std::move(sums), [&](std::span<double> parts) {
      if (communicator != nullptr) communicator->all_reduce(parts, 0);
    });
  }

 private:
  Storage<Space> storage_;
  std::int64_t* digits_ = nullptr;
  std::size_t capacity_ = 0;
};

}  // namespace crkfr::detail
