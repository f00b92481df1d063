#pragma once

#include <crkfr/core/portability.hpp>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace crkfr::detail {

/// Copies between host and device memory, in order with the kernels on `space`.
template <class To, class From, class ExecutionSpace, class T>
void copy_values([[maybe_unused]] const ExecutionSpace& space, T* to, const T* from,
                 std::size_t count) {
  if (count == 0) return;
  if constexpr (std::is_same_v<typename ExecutionSpace::memory_space, Kokkos::HostSpace>) {
    // Much quicker to compile than deep_copy, and tools see the same event.
    const auto host = Kokkos::Tools::make_space_handle(Kokkos::HostSpace::name());
    Kokkos::Tools::beginDeepCopy(host, "crkfr::copy", to, host, "crkfr::copy", from,
                                 count * sizeof(T));
    std::memcpy(static_cast<void*>(to), from, count * sizeof(T));
    Kokkos::Tools::endDeepCopy();
  } else {
    using Unmanaged = Kokkos::MemoryUnmanaged;
    Kokkos::deep_copy(
        space, Kokkos::View<char*, To, Unmanaged>(reinterpret_cast<char*>(to), count * sizeof(T)),
        Kokkos::View<const char*, From, Unmanaged>(reinterpret_cast<const char*>(from),
                                                   count * sizeof(T)));
  }
}

struct Zero {
  /// A CPU is quick only with long runs, and a GPU only with neighbouring threads side by side.
  static constexpr std::int64_t run = CRKFR_DETAIL_GPU_BUILD ? 1 : 512;

  std::uint64_t* words;
  std::int64_t count;

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const std::int64_t end = count < (index + 1) * run ? count : (index + 1) * run;
    for (std::int64_t i = index * run; i < end; ++i) words[i] = 0;
  }
};

/// A step streams through several large arrays at once, and small pages cost it many TLB misses.
inline void ask_for_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  if (std::align(huge_page, huge_page, data, bytes) != nullptr) {
    madvise(data, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
}

/// Owns labelled Views, and hands kernels plain pointers into them. Those make a launch cheap to
/// set up, and a single View type keeps the solver quick to compile.
template <class ExecutionSpace>
class Storage {
 public:
  using Memory = typename ExecutionSpace::memory_space;

  /// Replaces an earlier array of that name, in its memory if that suits: a mesh that adapts would
  /// otherwise spend its time on page faults. A kernel zeroes the memory, so that each page lies
  /// near the thread that will use it.
  template <class T>
  T* allocate(const ExecutionSpace& space, const std::string& name, std::size_t count) {
    return static_cast<T*>(allocate_bytes(space, name, count * sizeof(T), true));
  }

  /// The same without the zeros.
  template <class T>
  T* reserve(const ExecutionSpace& space, const std::string& name, std::size_t count) {
    return static_cast<T*>(allocate_bytes(space, name, count * sizeof(T), false));
  }

  template <class T>
  const T* upload(const ExecutionSpace& space, const std::string& name, const T* values,
                  std::size_t count) {
    T* const copy = reserve<T>(space, name, count);
    copy_values<Memory, Kokkos::HostSpace>(space, copy, values, count);
    space.fence();
    return copy;
  }

 private:
  using Word = std::uint64_t;
  using Array = Kokkos::View<Word*, Memory>;

  void* allocate_bytes(const ExecutionSpace& space, const std::string& name, std::size_t bytes,
                       bool zeroes) {
    const std::size_t words = (bytes + sizeof(Word) - 1) / sizeof(Word);
    Array& view = named(name);
    if (words > view.size() || 2 * words < view.size()) {
      const std::size_t room = view.size() > 0 ? words + words / 4 : words;
      view = {};
      if (words == 0) return nullptr;
      view = Array(Kokkos::view_alloc(space, Kokkos::WithoutInitializing, "crkfr::" + name), room);
      if constexpr (std::is_same_v<Memory, Kokkos::HostSpace>) {
        ask_for_huge_pages(view.data(), room * sizeof(Word));
      }
    }
    if (zeroes && words > 0) {
      Kokkos::parallel_for(
          "crkfr::zero",
          Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<std::int64_t>>(
              space, 0, static_cast<std::int64_t>((words + Zero::run - 1) / Zero::run)),
          Zero{view.data(), static_cast<std::int64_t>(words)});
    }
    return view.data();
  }

  // Not a std::map, on which the hipcc of ROCm 5.2 crashes.
  Array& named(const std::string& name) {
    const auto found = std::find(names_.begin(), names_.end(), name);
    if (found != names_.end()) return views_[found - names_.begin()];
    names_.push_back(name);
    return views_.emplace_back();
  }

  std::vector<std::string> names_;
  std::vector<Array> views_;
};

}  // namespace crkfr::detail
