#include "output/output_times.hpp"

#include <crkfr/core/detail/exact_sum.hpp>

#include "catch.hpp"

#include <limits>
#include <random>

namespace {

using namespace crkfr;
using namespace crkfr::app;
using crkfr::detail::ExactSum;

/// Deals the terms to `ranks` sums and adds their parts as an all-reduce would.
double sum_on(const std::vector<double>& terms, std::size_t ranks) {
  std::vector<ExactSum> sums(ranks);
  for (std::size_t i = 0; i < terms.size(); ++i) sums[i % ranks].add(terms[i]);
  std::array<double, ExactSum::part_count> total{};
  for (ExactSum& sum : sums) {
    std::array<double, ExactSum::part_count> parts{};
    sum.store(parts);
    for (std::size_t i = 0; i < parts.size(); ++i) total[i] += parts[i];
  }
  return ExactSum::value(total);
}

std::vector<double> schedule(double end, const OutputRequest& output, double start = 0) {
  const Mesh mesh({Axis::uniform(0, 1, 1)});
  RunRequest request{.entry = {}, .parameters = {}, .problem = {mesh, {}, {}, {}, {}}};
  request.end_time = end;
  request.output = output;
  const app::detail::OutputTimes times(request);
  std::vector<double> result{times.after(start)};
  while (result.back() < end) result.push_back(times.after(result.back()));
  return result;
}

using Times = std::vector<double>;

}  // namespace

TEST_CASE("an exact sum finds one term among others that cancel, in any order") {
  std::mt19937_64 random(1);
  const auto any_double = [&] {
    return std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random),
                      std::uniform_int_distribution(-1074, 1023)(random));
  };
  for (int trial = 0; trial < 300; ++trial) {
    const double survivor = any_double();
    std::vector terms{survivor};
    for (int pair = 0; pair < 50; ++pair) {
      const double term = any_double();
      terms.insert(terms.end(), {term, -term});
    }
    std::shuffle(terms.begin(), terms.end(), random);
    REQUIRE(sum_on(terms, 1 + trial % 7) == survivor);
  }
}

TEST_CASE("an exact sum keeps what is not finite") {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  CHECK(sum_on({1, -infinity}, 2) == -infinity);
  CHECK(std::isnan(sum_on({infinity, 1, -infinity}, 2)));
  CHECK(sum_on({}, 1) == 0);
}

TEST_CASE("output times are the decimals that a user would write") {
  CHECK(schedule(0.75, {.interval = 0.1}) == Times{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75});
  CHECK(schedule(1000, {.interval = 0.001}, 999)[700] == 999.701);
}

TEST_CASE("output times that differ by round-off count as one") {
  CHECK(schedule(1, {.interval = 0.3333333333}).size() == 3);
  CHECK(schedule(0.5, {.interval = 0.25, .times = {0.25 + 1e-16, 0.5 - 1e-16}}) ==
        Times{0.25 + 1e-16, 0.5});
  CHECK(schedule(0.4, {.interval = 0.1}, std::nextafter(0.3, 0.0)) == Times{0.4});
  for (int parts = 1; parts < 200; ++parts) {
    REQUIRE(std::ssize(schedule(std::sqrt(2), {.interval = std::sqrt(2) / parts})) == parts);
  }
}

TEST_CASE("listed output times may be unsorted, repeated, tiny or beyond the end") {
  CHECK(schedule(1, {.times = {0.5, 2, 0, 2e-12, 0.5, 1e-12}}) == Times{1e-12, 2e-12, 0.5, 1});
}

TEST_CASE("an output interval that cannot be meant is refused") {
  for (const double interval : {0.0, -1.0, 1e-9, std::nan("")}) {
    CHECK_THROWS_AS(schedule(1, {.interval = interval}), InputError);
  }
}
