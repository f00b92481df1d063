#pragma once

#include <crkfr/core/detail/basis.hpp>
#include <crkfr/core/vec.hpp>

namespace crkfr::detail {

/// The derivative and the two traces of one component along a line of `Length` nodes, with all
/// weights in registers. The nodes are symmetric, so the lower half's weights serve the upper half.
template <class Value, int Length>
class LineOperator {
 public:
  using Line = Vec<Value, Length>;

  template <class Real>
  CRKFR_FUNCTION LineOperator(const Basis<Real>& basis, const Value& inverse_width,
                              const Value& trace_factor)
      : derivative_(make_vec<half>([&](int p) {
          return make_vec<Length>([&](int q) { return inverse_width * basis.derivative[p][q]; });
        })),
        trace_(make_vec<Length>([&](int q) { return trace_factor * basis.trace[0][q]; })) {}

  /// At node `p`.
  [[nodiscard]] CRKFR_FUNCTION Value derivative(int p, const Line& f) const {
    Value total = derivative_term(p, 0, f);
    unrolled<Length - 1>([&](int q) { total += derivative_term(p, q + 1, f); });
    return total;
  }

  // Starting from `total` makes every term a multiply-add.
  [[nodiscard]] CRKFR_FUNCTION Value plus_derivative(Value total, int p, const Line& f) const {
    unrolled<Length>([&](int q) { total += derivative_term(p, q, f); });
    return total;
  }
  [[nodiscard]] CRKFR_FUNCTION Value plus_trace(Value total, int end, const Line& f) const {
    unrolled<Length>([&](int q) { total += trace_[end == 0 ? q : mirror(q)] * f[q]; });
    return total;
  }

 private:
  static constexpr int half = (Length + 1) / 2;

  static CRKFR_FUNCTION int mirror(int p) { return Length - 1 - p; }

  [[nodiscard]] CRKFR_FUNCTION Value derivative_term(int p, int q, const Line& f) const {
    return p < half ? derivative_[p][q] * f[q] : -(derivative_[mirror(p)][mirror(q)] * f[q]);
  }

  Vec<Line, half> derivative_;
  Line trace_;
};

}  // namespace crkfr::detail
