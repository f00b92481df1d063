#include <crkfr/core/communicator.hpp>
#include <crkfr/core/dual.hpp>
#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/mesh.hpp>
#include <crkfr/core/pack.hpp>
#include <crkfr/core/partition.hpp>
#include <crkfr/core/portability.hpp>
#include <crkfr/core/quadrature.hpp>
#include <crkfr/core/tableau.hpp>
#include <crkfr/core/target.hpp>
#include <crkfr/core/vec.hpp>

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "check.hpp"
#include "own_types.hpp"

namespace released {
namespace {

using namespace crkfr;

static_assert(int(Side::x_lower) == 0 && int(Side::x_upper) == 1 && int(Side::y_lower) == 2 &&
              int(Side::y_upper) == 3 && int(Side::z_lower) == 4 && int(Side::z_upper) == 5);
static_assert(int(Points::gauss) == 0 && int(Points::lobatto) == 1);
static_assert(max_stages >= 8);
static_assert(std::is_same_v<Point, std::array<double, 3>>);
static_assert(std::is_same_v<ElementIndex, std::array<std::int64_t, 3>>);

using Two = Pack<double, 2>;
static_assert(std::is_same_v<Scalar, Pack<double, 1>>);
static_assert(std::is_same_v<Two::real_type, double> && Two::lanes == 2);
static_assert(std::is_same_v<Two::mask_type, Mask<double, 2>>);
static_assert(std::is_same_v<Dual<Two>::mask_type, Two::mask_type>);

using Host = Kokkos::DefaultHostExecutionSpace;
using Single = Target<float, Host, 4, Degrees<1, 2>>;
static_assert(std::is_same_v<Single::real_type, float>);
static_assert(std::is_same_v<Single::execution_space, Host>);
static_assert(std::is_same_v<Single::memory_space, Host::memory_space>);
static_assert(std::is_same_v<Single::value_type, Pack<float, 4>>);
static_assert(std::is_same_v<Single::tuned_degrees, std::integer_sequence<int, 1, 2>>);
static_assert(Single::lanes == 4 && Single::on_host);
static_assert(Single::works_alone && !Single::visits_in_reverse);
static_assert(std::is_same_v<Target<>::real_type, double>);
static_assert(Target<>::lanes == native_lanes<double>);

void check_mesh() {
  const Axis x = Axis::uniform(0, 2, 4);
  CHECK(x.lower() == 0 && x.upper() == 2 && x.elements() == 4);
  CHECK(x.edge(1) == 0.5 && x.width(3) == 0.5);
  CHECK(!x.is_periodic() && x.periodic().is_periodic() && !x.periodic(false).is_periodic());
  CHECK(near(Axis::stretched(0, 7, 3, 4).width(2), 4));
  CHECK(throws<std::invalid_argument>([] { Axis::uniform(1, 0, 4); }));

  const Box box{{0, 0, 0}, {1, 1, 0}};
  const auto& [lower, upper] = box;
  CHECK(&lower == &box.lower && &upper == &box.upper);
  const Mesh mesh({x, Axis::from_edges({0, 1, 3})}, {box});
  CHECK(mesh.dimension() == 2 && mesh.axis(1).width(1) == 2);
  CHECK(mesh.is_solid({1, 0, 0}) && !mesh.is_solid({2, 0, 0}) && mesh.solids().size() == 1);
  CHECK(mesh.id({1, 1, 0}) == 5 && mesh.index(5) == ElementIndex{1, 1, 0});

  const IndexBox middle{{1, 0, 0}, {3, 5, 1}};
  const auto& [begin, end] = middle;
  CHECK(&begin == &middle.begin && &end == &middle.end);
  CHECK(middle.size() == 10 && middle.contains({2, 4, 0}) && !middle.contains({3, 4, 0}));
  CHECK(mesh.fluid_elements() == 6 && mesh.fluid_elements(middle.intersection(mesh.bounds())) == 3);

  CHECK(Partition(mesh).elements() == std::vector<std::int64_t>{2, 3, 4, 5, 6, 7});
  const Partition share(mesh, 1, 2);
  CHECK(share.rank() == 1 && share.ranks() == 2 && share.elements().size() == 3);
  CHECK(share.find(share.elements()[2]) == 2 && share.find(0) == -1);
  CHECK(share.owner(share.mesh().index(share.elements()[0])) == 1);
}

void check_quadrature() {
  const auto [nodes, weights] = quadrature(Points::lobatto, 3);
  CHECK(near(nodes[1], 0.5) && near(weights[1], 2.0 / 3));
  const Quadrature rule{nodes, weights};
  CHECK(rule.nodes == nodes && rule.weights == weights);
  CHECK(near(lagrange_values(nodes, 0.25)[1], 0.75));
  CHECK(near(lagrange_derivatives(nodes, 0.25)[1], 2));
  CHECK(near(orthonormal_legendre(1, 1), std::sqrt(3.0)));
}

void check_tableaux() {
  const Butcher midpoint{{{}, {0.5}}, {0, 1}};
  const auto& [a, b] = midpoint;
  CHECK(&a == &midpoint.a && &b == &midpoint.b);
  const Tableau plain("midpoint", midpoint);
  CHECK(plain.name() == "midpoint" && plain.stages() == 2 && !plain.is_implicit());
  CHECK(plain.explicit_part() == Tableau::named("rk22").explicit_part());

  const Tableau pair("pair", midpoint, Butcher{{{}, {0, 1}}, {0, 1}});
  CHECK(pair.is_implicit() && pair.implicit_part().a[1][1] == 1);
  CHECK(pair.explicit_time(1) == 0.5 && pair.implicit_time(1) == 1);
  CHECK(plain.order() == 2 && pair.order() == 1);

  for (const char* name : {"rk11", "rk22", "rk33", "rk44", "imex111", "ht112", "ssp222", "ssp332",
                           "ssp433", "ars222", "ars443", "bpr343", "agsa342"}) {
    const std::vector<std::string> names = Tableau::names();
    CHECK(std::count(names.begin(), names.end(), name) == 1 && Tableau::named(name).name() == name);
  }
  CHECK(throws<std::invalid_argument>([] { Tableau::named("no such tableau"); }));
}

/// What a point function may do with its number type, at x = 4.
template <class T, class Value>
void check_vocabulary(const T& x, const Value& value) {
  CHECK(near(value(-x + x * x - x / 2), 10));
  T y = x;
  y += 2;
  y -= 1;
  y *= x;
  y /= 5;
  CHECK(near(value(y), 4));
  CHECK(any(x < 5) && any(x <= 4) && any(x > 3) && any(x >= 4) && any(x == 4) && any(x != 5));
  const auto yes = x > 3;
  const auto no = x < 3;
  CHECK(any(yes || no) && !any(yes && no) && any(!no));
  CHECK(value(select(x > 3, x, T(0))) == 4 && value(abs(-x)) == 4);
  CHECK(value(min(x, T(1))) == 1 && value(max(x, T(1))) == 4);
  CHECK(near(value(sqrt(x)), 2) && near(value(log(exp(x))), 4) && near(value(pow(x, 1.5)), 8));
}

void check_numbers() {
  check_vocabulary(4.0, [](double x) { return x; });
  check_vocabulary(Two(4), [](const Two& x) { return x[1]; });
  check_vocabulary(Dual<Scalar>(4), [](const Dual<Scalar>& x) { return x.value[0]; });
  CHECK(crkfr::abs(-1.0) == 1 && crkfr::sqrt(4.0) == 2 && crkfr::pow(2.0, 2.0) == 4);
  CHECK(crkfr::exp(0.0) == 1 && crkfr::log(1.0) == 0);

  Two pack = 1;
  pack[1] = std::numeric_limits<double>::infinity();
  const Two::Numbers numbers = pack.numbers;
  const Two::mask_type finite{is_finite(Two::of(numbers)).flags};
  CHECK(select(finite, pack, Two(7))[0] == 1 && select(finite, pack, Two(7))[1] == 7);

  const auto [value, slope] = sqrt(Dual<double>(4, 1));
  CHECK(value == 2 && slope == 0.25 && Dual<double>(4, 1).slope == 1);
}

template <int N>
bool equal(const Vec<double, N>& a, const Vec<double, N>& b) {
  bool same = true;
  CRKFR_UNROLL
  for (int i = 0; i < N; ++i) same = same && a[i] == b[i];
  return same;
}

void check_vectors() {
  using Three = Vec<double, 3>;
  const Three a{1, 2, 3};
  Three b = make_vec<3>([](int i) { return 3.0 - i; });
  CHECK(Three::size == 3 && a.items[1] == 2 && equal(b, {3, 2, 1}) && equal(Three{}, {0, 0, 0}));
  CHECK(equal(a + b, {4, 4, 4}) && equal(a - b, {-2, 0, 2}) && equal(2 * a, {2, 4, 6}));
  CHECK(equal(join(slice<2>(a, 1), slice<1>(a)), {2, 3, 1}));
  CHECK(equal(replaced(a, slice<1>(b)), {3, 2, 3}));
  CHECK(equal(replaced(a, slice<1>(b), 1), {1, 3, 3}));
  CHECK(dot(a, b) == 10 && sum(a) == 6 && equal(cross(a, b), {-4, 8, -4}));
  CHECK(equal(min(a, b), {1, 2, 1}) && equal(max(a, b), {3, 2, 3}));
  CHECK(equal(select(false, a, b), b) && is_finite(a));
  add_scaled(b, 2, a);
  CHECK(equal(b, {5, 6, 7}));
}

void check_plain_data() {
  const Constraint constraint{"p", false, true, false};
  CHECK(constraint.name[0] == 'p' && !constraint.concave);
  CHECK(constraint.best_effort && !constraint.nodes_only);
  const StepRates rates{1, 2, 3};
  CHECK(rates.wave == 1 && rates.drift == 2 && rates.inverse_width == 3);

  const double sent = 5;
  double received = 0;
  const Message message{0, &sent, &received, sizeof(sent)};
  OneRank own;
  Communicator& communicator = own;
  communicator.start_exchange({&message, 1});
  communicator.finish_exchange();
  communicator.all_reduce({&received, 1}, 1);
  CHECK(received == 5 && communicator.rank() == 0 && communicator.size() == 1);
  CHECK(!communicator.accepts_device_memory());
}

}  // namespace

void check_core() {
  check_mesh();
  check_quadrature();
  check_tableaux();
  check_numbers();
  check_vectors();
  check_plain_data();
}

}  // namespace released
