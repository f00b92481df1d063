#include <crkfr/core/detail/gather.hpp>
#include <crkfr/core/target.hpp>

#include "catch.hpp"

#include <array>
#include <random>
#include <vector>

namespace crkfr::test {

TEMPLATE_TEST_CASE("a gather reads any slots, from one batch, two or more", "[builds]", double,
                   float) {
  using Value = typename Target<TestType>::value_type;
  constexpr int lanes = Value::lanes;
  constexpr int batches = 4;
  std::vector<Value> values(batches);
  // A third fills the mantissa, so that a swap of half numbers shows.
  const auto number = [](int slot) { return static_cast<TestType>(slot + 1 / 3.0); };
  for (int slot = 0; slot < batches * lanes; ++slot)
    values[slot / lanes][slot % lanes] = number(slot);
  const detail::Field<Value, 1> field{values.data(), 1};

  std::mt19937 random(5);
  for (int trial = 0; trial < 300; ++trial) {
    std::uniform_int_distribution<int> draw(0, (1 + trial % batches) * lanes - 1);
    std::array<int, lanes> slots{};
    for (int& slot : slots) slot = draw(random);
    const Value read =
        detail::Gather<Value>(slots.data()).template load<1>(field, {batches, 1, 0})[0];
    for (int lane = 0; lane < lanes; ++lane) REQUIRE(read[lane] == number(slots[lane]));
  }
}

}  // namespace crkfr::test
