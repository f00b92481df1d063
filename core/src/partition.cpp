#include <crkfr/core/partition.hpp>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

namespace crkfr {
namespace {

/// Ties go to the slowest axis, which keeps the rows that SIMD lanes run along whole.
std::pair<IndexBox, IndexBox> halves(const IndexBox& box) {
  int longest = 0;
  for (int d = 1; d < 3; ++d) {
    if (box.end[d] - box.begin[d] >= box.end[longest] - box.begin[longest]) longest = d;
  }
  std::pair<IndexBox, IndexBox> result{box, box};
  result.first.end[longest] = result.second.begin[longest] =
      (box.begin[longest] + box.end[longest]) / 2;
  return result;
}

}  // namespace

Partition::Partition(Mesh mesh, int rank, int ranks)
    : mesh_(std::move(mesh)), rank_(rank), ranks_(ranks), total_(mesh_.fluid_elements()) {
  if (rank < 0 || rank >= ranks) throw std::invalid_argument("rank outside the communicator");
  if (ranks > total_) {
    throw std::invalid_argument("there are " + std::to_string(ranks) + " ranks but only " +
                                std::to_string(total_) + " fluid elements");
  }
  elements_.reserve(first_of(rank + 1) - first_of(rank));
  collect(mesh_.bounds(), 0);
  std::ranges::sort(elements_);
}

std::int64_t Partition::first_of(int rank) const {
  return rank * (total_ / ranks_) + std::min<std::int64_t>(rank, total_ % ranks_);
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the element count
void Partition::collect(const IndexBox& box, std::int64_t first) {
  const std::int64_t last = first + mesh_.fluid_elements(box);
  if (first == last || last <= first_of(rank_) || first >= first_of(rank_ + 1)) return;
  if (first < first_of(rank_) || last > first_of(rank_ + 1)) {
    const auto [low, high] = halves(box);
    collect(low, first);
    collect(high, first + mesh_.fluid_elements(low));
    return;
  }
  for (std::int64_t k = box.begin[2]; k < box.end[2]; ++k) {
    for (std::int64_t j = box.begin[1]; j < box.end[1]; ++j) {
      for (std::int64_t i = box.begin[0]; i < box.end[0]; ++i) {
        if (!mesh_.is_solid({i, j, k})) elements_.push_back(mesh_.id({i, j, k}));
      }
    }
  }
}

std::int64_t Partition::find(std::int64_t id) const {
  // Without gaps in the ids, as on one rank without solids, no search is needed.
  const std::int64_t guess = id - elements_.front();
  if (guess >= 0 && guess < std::ssize(elements_) && elements_[guess] == id) return guess;
  const auto found = std::ranges::lower_bound(elements_, id);
  return found != elements_.end() && *found == id ? found - elements_.begin() : -1;
}

std::vector<std::int64_t> Partition::in_order(const Mesh& mesh) {
  std::vector<std::int64_t> order;
  for (std::vector open{mesh.bounds()}; !open.empty();) {
    const IndexBox box = open.back();
    open.pop_back();
    if (box.size() > 1) {
      const auto [low, high] = halves(box);
      open.insert(open.end(), {high, low});
    } else if (!mesh.is_solid(box.begin)) {
      order.push_back(mesh.id(box.begin));
    }
  }
  return order;
}

int Partition::owner(const ElementIndex& index) const {
  std::int64_t position = 0;
  for (IndexBox box = mesh_.bounds(); box.size() > 1;) {
    const auto [low, high] = halves(box);
    if (!low.contains(index)) position += mesh_.fluid_elements(low);
    box = low.contains(index) ? low : high;
  }
  const std::int64_t share = total_ / ranks_;
  const std::int64_t larger_ranks = total_ % ranks_;
  return static_cast<int>(position < larger_ranks * (share + 1)
                              ? position / (share + 1)
                              : (position - larger_ranks) / share);
}

}  // namespace crkfr
