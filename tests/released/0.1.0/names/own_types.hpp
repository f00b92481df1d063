#pragma once

// What a user writes against the library's interfaces.

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/target.hpp>
#include <crkfr/kernels/equation.hpp>

#include <atomic>
#include <cstring>
#include <numbers>

namespace released {

/// The library finds optional members by name, and would ignore one that it had renamed. So each
/// member function leaves a mark when it is called.
enum Member {
  member_differentiated,
  member_nonconservative,
  member_source,
  member_has_source,
  member_solve,
  member_is_stiff,
  member_constraints,
  member_indicator,
  member_magnitudes,
  member_to_primitive,
  member_to_conserved,
  member_flips_at_wall,
  member_begin_step,
  member_drift_speed,
  member_dissipation,
  member_count,
};

inline std::atomic<bool> was_called[member_count];
inline double last_wave_rate = 0;

inline void mark(Member member) {
  was_called[member].store(true, std::memory_order_relaxed);
}

/// u_t + (speed u)_x + b u_x = -decay u, with every optional member. A state is (u, w, b), where
/// the auxiliary w starts as u and does not decay. The primitive variable is u / 2.
struct Tracer {
  static constexpr int dimension = 1;
  static constexpr int variables = 2;
  static constexpr int coefficients = 1;
  static constexpr int auxiliaries = 1;
  template <class T>
  using State = crkfr::Vec<T, 3>;
  template <class T>
  using Pair = crkfr::Vec<T, 2>;

  double speed = 0.75;
  double decay = 1;

  static std::vector<std::string> conserved_names() { return {"u", "w"}; }
  static std::vector<std::string> primitive_names() { return {"half", "w"}; }

  template <class T>
  CRKFR_FUNCTION Pair<T> flux(int /*axis*/, const State<T>& u) const {
    return T(speed) * crkfr::slice<2>(u);
  }
  template <class T>
  CRKFR_FUNCTION Pair<T> wave_speed(int /*axis*/, const State<T>& u) const {
    return {T(speed), abs(u[2])};
  }

  template <class T>
  CRKFR_FUNCTION Pair<T> differentiated(int /*axis*/, const State<T>& u) const {
    mark(member_differentiated);
    return crkfr::slice<2>(u);
  }
  template <class T>
  CRKFR_FUNCTION Pair<T> nonconservative(int /*axis*/, const State<T>& u, const Pair<T>& dg) const {
    mark(member_nonconservative);
    return u[2] * dg;
  }

  template <class T>
  CRKFR_FUNCTION Pair<T> source(const State<T>& u) const {
    mark(member_source);
    return {T(-decay) * u[0], T(0)};
  }
  template <class T>
  CRKFR_FUNCTION Pair<T> solve(const State<T>& known, const T& c) const {
    mark(member_solve);
    return {known[0] / (1 + c * T(decay)), known[1]};
  }
  [[nodiscard]] bool has_source() const {
    mark(member_has_source);
    return decay != 0;
  }
  [[nodiscard]] bool is_stiff() const {
    mark(member_is_stiff);
    return decay > 0;
  }
  static CRKFR_FUNCTION constexpr crkfr::Vec<int, 1> stiff_components() { return {0}; }

  template <class T>
  CRKFR_FUNCTION crkfr::Vec<T, 1> constraints(const State<T>& u) const {
    mark(member_constraints);
    return {u[0]};
  }
  static constexpr crkfr::Vec<crkfr::Constraint, 1> constraint_list() {
    return {{{"u", true, false, false}}};
  }

  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    mark(member_indicator);
    return u[0];
  }
  template <class T>
  CRKFR_FUNCTION Pair<T> magnitudes(const State<T>& u) const {
    mark(member_magnitudes);
    return {abs(u[0]), abs(u[0])};
  }

  template <class T>
  CRKFR_FUNCTION Pair<T> to_primitive(const Pair<T>& u) const {
    mark(member_to_primitive);
    return {u[0] / 2, u[1]};
  }
  template <class T>
  CRKFR_FUNCTION Pair<T> to_conserved(const Pair<T>& primitive) const {
    mark(member_to_conserved);
    return {2 * primitive[0], 2 * primitive[0]};
  }

  static CRKFR_FUNCTION bool flips_at_wall(int /*axis*/, int /*variable*/) {
    mark(member_flips_at_wall);
    return false;
  }

  void begin_step(const crkfr::StepRates& rates) {
    mark(member_begin_step);
    last_wave_rate = rates.wave;
  }
  template <class T>
  CRKFR_FUNCTION T drift_speed(int /*axis*/, const State<T>& u) const {
    mark(member_drift_speed);
    return abs(u[2]);
  }
  template <class T>
  CRKFR_FUNCTION Pair<T> dissipation(int /*axis*/, const State<T>& /*a*/, const State<T>& /*b*/,
                                     const T& rusanov, const T& /*dt*/) const {
    mark(member_dissipation);
    return {rusanov, rusanov};
  }
};

/// Solves it for speed + b = 1 and decay = 1, with a forcing of 4.
inline double tracer_wave(double x, double time) {
  return 4 + std::exp(-time) * std::sin(2 * std::numbers::pi * (x - time));
}

/// Without tuned degrees, which would only add to the compile time.
using Untuned = crkfr::Target<double, Kokkos::DefaultExecutionSpace, crkfr::native_lanes<double>,
                              crkfr::Degrees<>>;

/// A new pure virtual function in the base would make this abstract.
class OneRank final : public crkfr::Communicator {
 public:
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }
  [[nodiscard]] bool accepts_device_memory() const override { return false; }
  void start_exchange(std::span<const crkfr::Message> messages) override {
    for (const crkfr::Message& message : messages) {
      if (message.rank == 0) std::memcpy(message.receive, message.send, message.bytes);
    }
  }
  void finish_exchange() override {}
  void all_reduce(std::span<double> /*values*/, std::size_t /*maxima*/) override {}
};

}  // namespace released
