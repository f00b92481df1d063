#include <crkfr/kernels/detail/adaptation/moves.hpp>

#include <crkfr/core/detail/leaf_directory.hpp>

#include <algorithm>
#include <map>
#include <stdexcept>

namespace crkfr::detail {
namespace {

struct ParcelCounts {
  int sent = 0;
  int received = 0;
};

/// With every rank that takes or gives a place.
std::map<int, ParcelCounts> count_parcels(const Leaves& after, Communicator& communicator) {
  std::map<int, ParcelCounts> counts;
  for (const int rank : after.went_to) ++counts[rank].sent;
  for (const int rank : after.came_from) counts[rank];
  counts.erase(communicator.rank());
  std::vector<Message> messages;
  messages.reserve(counts.size());
  for (auto& [rank, count] : counts)
    messages.push_back({rank, &count.sent, &count.received, sizeof(int)});
  communicator.start_exchange(messages);
  communicator.finish_exchange();
  return counts;
}

}  // namespace

Moves::Moves(const std::vector<Leaf>& before, const Leaves& after, int dimension,
             Communicator* communicator) {
  const bool has_ranks = communicator != nullptr && communicator->size() > 1;
  if (has_ranks &&
      (after.went_to.size() != before.size() || after.came_from.size() != after.own.size())) {
    throw std::invalid_argument(
        "on several ranks a forest has to say where its leaves came from and went to");
  }
  const int own_rank = has_ranks ? communicator->rank() : 0;
  std::map<int, int> next_parcel{{own_rank, 0}};
  parcels = static_cast<int>(has_ranks ? std::ranges::count(after.went_to, own_rank)
                                       : std::ssize(before));
  if (has_ranks) {
    for (const auto& [rank, count] : count_parcels(after, *communicator)) {
      const int length = std::max(count.sent, count.received);
      shipments.push_back({rank, parcels, parcels + length, length});
      next_parcel[rank] = parcels;
      parcels += 2 * length;
    }
  }

  std::vector<Leaf> labels(parcels, Leaf{.root = -1});
  parcel_of.reserve(before.size());
  for (std::size_t i = 0; i < before.size(); ++i) {
    parcel_of.push_back(next_parcel[has_ranks ? after.went_to[i] : 0]++);
    labels[parcel_of.back()] = before[i];
  }
  if (has_ranks) {
    std::vector<Message> messages;
    messages.reserve(shipments.size());
    for (const auto& [rank, sent, received, count] : shipments) {
      messages.push_back(
          {rank, labels.data() + sent, labels.data() + received, count * sizeof(Leaf)});
    }
    communicator->start_exchange(messages);
    communicator->finish_exchange();
  }

  LeafDirectory directory(labels.size());
  for (int parcel = 0; parcel < parcels; ++parcel) directory.insert(labels[parcel], parcel);
  const int last_child = (1 << dimension) - 1;
  origins.reserve(after.own.size());
  for (const Leaf& leaf : after.own) {
    Origin origin{directory.find(leaf), Origin::same};
    if (origin.parcel < 0 && leaf.level > 0)
      origin = {directory.find(leaf.parent()), leaf.number()};
    if (origin.parcel < 0) {
      origin = {directory.find(leaf.child(0)), Origin::children};
      if (origin.parcel < 0 ||
          directory.find(leaf.child(last_child)) != origin.parcel + last_child) {
        throw std::invalid_argument("the forest has changed a place by more than one level");
      }
    }
    origins.push_back(origin);
  }
}

}  // namespace crkfr::detail
