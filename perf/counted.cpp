#include <algorithm>
#include <cstdint>
#include <mutex>
#include <tuple>
#include <vector>

#include "counted.hpp"

namespace crkfr::perf {
namespace {

std::mutex lock;
std::vector<std::tuple<char, double, double>> operations;

}  // namespace

void note_operation(char operation, double a, double b) {
  if (a == 0 || b == 0 || std::isnan(a + b)) return;
  if ((operation == '+' || operation == '*') && a > b) std::swap(a, b);
  const std::scoped_lock guard(lock);
  operations.emplace_back(operation, a, b);
}

std::int64_t take_operation_count() {
  std::sort(operations.begin(), operations.end());
  const std::int64_t count = std::unique(operations.begin(), operations.end()) - operations.begin();
  operations.clear();
  return count;
}

}  // namespace crkfr::perf
