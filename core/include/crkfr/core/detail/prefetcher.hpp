#pragma once

#include <crkfr/core/detail/field.hpp>

namespace crkfr::detail {

/// Brings a few runs of memory into a CPU's second-level cache, in equal pieces.
class Prefetcher {
 public:
  explicit Prefetcher(int pieces) : pieces_(pieces) {}

  template <class Value, int Components>
  void add(const Block<Value, Components>& first, int blocks) {
    const int bytes = blocks * Components * first.points * static_cast<int>(sizeof(Value));
    runs_[count_++] = {reinterpret_cast<const char*>(first.data),
                       bytes / (pieces_ * cache_line_bytes) + 1};
  }

  /// Fetches the next piece of each run. It may run past the end, which does no harm.
  void advance() {
    for (int i = 0; i < count_; ++i) {
      for (int line = 0; line < runs_[i].lines; ++line, runs_[i].next += cache_line_bytes) {
        prefetch_line(runs_[i].next);
      }
    }
  }

 private:
  static constexpr int most_runs = 3;

  struct Run {
    const char* next;
    int lines;
  };

  Run runs_[most_runs]{};
  int count_ = 0;
  int pieces_;
};

}  // namespace crkfr::detail
