#include <crkfr/core/detail/connectivity.hpp>

#include <crkfr/core/detail/leaf_directory.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>

namespace crkfr::detail {
namespace {

/// Who has a leaf: a slot here, or else another rank.
struct Holder {
  int slot = -1;
  int rank = -1;
};

/// The elements of a Partition, as the builder wants them.
struct TensorElements {
  const Partition& partition;

  [[nodiscard]] Leaf leaf(int slot) const { return {.root = partition.elements()[slot]}; }
  [[nodiscard]] std::optional<Holder> find(const Leaf& leaf) const {
    const auto slot = static_cast<int>(partition.find(leaf.root));
    return Holder{slot, slot < 0 ? partition.owner(partition.mesh().index(leaf.root)) : -1};
  }
};

/// The same for the leaves of a forest.
class LeafElements {
 public:
  LeafElements(const Leaves& leaves, const std::vector<int>& leaf_of_slot)
      : leaves_(leaves), order_(leaf_of_slot), numbers_(leaves.own.size() + leaves.around.size()) {
    int number = 0;
    for (const int i : order_) numbers_.insert(leaves.own[i], number++);
    for (const RemoteLeaf& remote : leaves.around) numbers_.insert(remote.leaf, number++);
  }

  [[nodiscard]] const Leaf& leaf(int slot) const { return leaves_.own[order_[slot]]; }
  [[nodiscard]] std::optional<Holder> find(const Leaf& leaf) const {
    const int number = numbers_.find(leaf);
    if (number < 0) return {};
    if (number < std::ssize(order_)) return Holder{.slot = number};
    return Holder{.rank = leaves_.around[number - order_.size()].rank};
  }

 private:
  const Leaves& leaves_;
  const std::vector<int>& order_;
  LeafDirectory numbers_;
};

/// Whole families come first and so fill whole batches, whose neighbours a shuffle can then read.
std::vector<int> families_first(const std::vector<Leaf>& leaves, int dimension) {
  std::vector<int> order;
  std::vector<int> others;
  order.reserve(leaves.size());
  for (std::size_t i = 0; i < leaves.size();) {
    const bool is_whole = begins_family(leaves, i, dimension);
    for (int k = 0; k < (is_whole ? 1 << dimension : 1); ++k) {
      (is_whole ? order : others).push_back(static_cast<int>(i++));
    }
  }
  order.insert(order.end(), others.begin(), others.end());
  return order;
}

int batches_for(std::size_t count, int lanes) {
  return static_cast<int>((count + lanes - 1) / lanes);
}

template <class Elements>
class Builder {
 public:
  Builder(Connectivity& result, const Roots& roots, const Elements& elements)
      : result_(result),
        roots_(roots),
        elements_(elements),
        lanes_(result.lanes),
        sides_(2 * result.dimension),
        ghosts_(std::size_t{1} * (roots.boundaries() + inner_kinds) * sides_) {}

  void build(std::size_t count) {
    // Slots are 32-bit, and an element may need a ghost on each side.
    if (count > std::numeric_limits<int>::max() / 8) {
      throw std::invalid_argument("a rank holds at most 268 million elements; use more ranks");
    }
    result_.elements = static_cast<int>(count);
    result_.batches = batches_for(count, lanes_);
    const int slots = result_.batches * lanes_;
    result_.neighbours.resize(std::size_t{1} * slots * sides_);
    result_.on_boundary.resize(slots);
    for (int slot = 0; slot < slots; ++slot) {
      const Leaf leaf = elements_.leaf(std::min(slot, result_.elements - 1));
      append_box(leaf);
      for (int side = 0; side < sides_ && slot < result_.elements; ++side) {
        connect({leaf, side, {.slot = slot}});
      }
    }
    place_ghosts();
    for (int slot = result_.elements; slot < slots; ++slot) {
      for (int side = 0; side < sides_; ++side) across(slot, side) = across(slot - 1, side);
      result_.on_boundary[slot] = result_.on_boundary[slot - 1];
    }
    list_turned_sides();
    list_hanging_faces();
    order_halo();
  }

 private:
  /// Ghosts are batched by kind and then by side. These kinds follow the boundaries.
  enum InnerKind { on_other_rank, on_turned_side, on_hanging_side, visitor, inner_kinds };

  /// A side of a leaf.
  struct Party {
    Leaf leaf;
    int side = 0;
    Holder holder;
    /// Its number among the visitors, if it is one.
    int visitor = -1;

    [[nodiscard]] bool is_local() const { return holder.slot >= 0; }
    [[nodiscard]] auto key() const { return std::tie(leaf.root, leaf.level, leaf.index, side); }
  };

  struct Ghost {
    int element;
    GhostSource source;
  };

  struct Turn {
    Party own;
    Party other;
    int twist;
  };

  struct Traffic {
    std::vector<Party> sent;
    /// With the local side that it meets, unless it is a visitor.
    std::vector<std::pair<Party, Party>> received;
  };

  int& across(int slot, int side) {
    return result_
        .neighbours[(std::size_t{1} * (slot / lanes_) * sides_ + side) * lanes_ + slot % lanes_];
  }

  std::vector<Ghost>& ghosts(int kind, int side) { return ghosts_[kind * sides_ + side]; }

  void attach(const Party& own, InnerKind kind, const Party& other) {
    ghosts(roots_.boundaries() + kind, own.side)
        .push_back({own.holder.slot, {other.leaf, other.side, other.holder.slot}});
  }

  void receive_visitor(Party& party) {
    std::vector<Ghost>& list = ghosts(roots_.boundaries() + visitor, 0);
    party.visitor = static_cast<int>(list.size());
    list.push_back({0, {party.leaf, party.side, -1}});
    traffic_[party.holder.rank].received.push_back({party, {}});
  }

  [[nodiscard]] int slot_of(const Party& party) const {
    return party.is_local() ? party.holder.slot
                            : (result_.batches + result_.attached_batches) * lanes_ + party.visitor;
  }

  [[nodiscard]] Party party_at(const Leaf& leaf, int side) const {
    if (const auto holder = elements_.find(leaf)) return {leaf, side, *holder};
    const Point x = roots_.position(leaf, {0.5, 0.5, 0.5});
    throw std::invalid_argument("the forest has no leaf within one level of its neighbour near (" +
                                std::to_string(x[0]) + ", " + std::to_string(x[1]) + ", " +
                                std::to_string(x[2]) + ")");
  }

  /// Fine party `number` across a side of `coarse`.
  [[nodiscard]] Party fine_party(const Party& coarse, int number) const {
    const int axis = coarse.side / 2;
    const int below = number % (1 << axis);
    const int child = below + ((coarse.side % 2) << axis) + 2 * (number - below);
    const Roots::Beside fine = roots_.beside(coarse.leaf.child(child), coarse.side);
    return party_at(fine.leaf, fine.link.side);
  }

  void connect(const Party& own) {
    const auto [leaf, link] = roots_.beside(own.leaf, own.side);
    if (link.boundary >= 0) {
      const int slot = own.holder.slot;
      ghosts(link.boundary, own.side).push_back({slot, {own.leaf, own.side, slot}});
      result_.on_boundary[slot] = true;
    } else if (const auto holder = elements_.find(leaf)) {
      conform(own, {leaf, link.side, *holder}, link.twist);
    } else if (const auto coarse = leaf.level > 0 ? elements_.find(leaf.parent()) : std::nullopt) {
      const Party other{leaf.parent(), link.side, *coarse};
      if (sides_ == 2) return conform(own, other, 0);
      attach(own, on_hanging_side, other);
      if (!other.is_local()) hang(other, own);
    } else {
      const Party other = fine_party(own, 0);
      if (sides_ == 2) return conform(own, other, 0);
      attach(own, on_hanging_side, other);
      hang(own, own);
    }
  }

  void conform(const Party& own, Party other, int twist) {
    const bool is_regular = other.side == (own.side ^ 1) && twist == 0;
    if (!other.is_local()) traffic_[other.holder.rank].sent.push_back(own);
    if (!is_regular) {
      if (!other.is_local()) receive_visitor(other);
      attach(own, on_turned_side, other);
      turns_.push_back({own, other, twist});
    } else if (other.is_local()) {
      across(own.holder.slot, own.side) = other.holder.slot;
    } else {
      attach(own, on_other_rank, other);
      traffic_[other.holder.rank].received.push_back({other, own});
    }
  }

  /// Lists the hanging face of `coarse`, if `finder` is its first local party.
  void hang(const Party& coarse, const Party& finder) {
    std::array<Party, 5> all{coarse};
    const auto parties = std::span(all).first(result_.parties());
    for (int p = 1; p < result_.parties(); ++p) parties[p] = fine_party(coarse, p - 1);
    if (std::ranges::find_if(parties, &Party::is_local)->key() != finder.key()) return;
    for (auto party = parties.begin(); party != parties.end(); ++party) {
      if (party->is_local()) continue;
      receive_visitor(*party);
      const auto has_same_rank = [&](const Party& p) {
        return p.holder.rank == party->holder.rank;
      };
      if (std::any_of(parties.begin(), party, has_same_rank)) continue;
      std::ranges::copy_if(parties, std::back_inserter(traffic_[party->holder.rank].sent),
                           &Party::is_local);
    }
    const Link link = roots_.beside(coarse.leaf, coarse.side).link;
    std::vector<Party>& list = hanging_[{coarse.side, link.side, link.twist}];
    list.insert(list.end(), parties.begin(), parties.end());
  }

  void append_box(const Leaf& leaf) {
    if (roots_.curved() != nullptr) return;
    const auto [lower, widths] = roots_.extent(leaf);
    for (int d = 0; d < result_.dimension; ++d) {
      result_.lower_edges.push_back(lower[d]);
      result_.widths.push_back(widths[d]);
    }
  }

  void place_ghosts() {
    const int boundaries = roots_.boundaries();
    for (int kind = 0; kind < boundaries + inner_kinds; ++kind) {
      const int first = result_.ghost_batches;
      if (kind == boundaries) result_.boundary_batches = first;
      if (kind == boundaries + on_turned_side) result_.regular_batches = first;
      if (kind == boundaries + on_hanging_side) result_.conforming_batches = first;
      if (kind == boundaries + visitor) result_.attached_batches = first;
      for (int side = 0; side < sides_; ++side) {
        place(ghosts(kind, side), side, kind != boundaries + visitor);
      }
      if (kind < boundaries) result_.boundaries.push_back({first, result_.ghost_batches - first});
    }
  }

  void place(const std::vector<Ghost>& list, int side, bool is_attached) {
    const int first = (result_.batches + result_.ghost_batches) * lanes_;
    const int count = batches_for(list.size(), lanes_);
    result_.ghost_batches += count;
    result_.ghost_sides.resize(result_.ghost_batches, side);
    for (int number = 0; number < count * lanes_; ++number) {
      const Ghost& ghost = number < std::ssize(list) ? list[number] : list.back();
      result_.neighbours.push_back(ghost.element);
      append_box(ghost.source.leaf);
      if (roots_.curved() != nullptr) result_.ghost_sources.push_back(ghost.source);
      if (is_attached && number < std::ssize(list)) across(ghost.element, side) = first + number;
    }
  }

  void list_turned_sides() {
    for (const auto& [own, other, twist] : turns_) {
      result_.turned.push_back(
          {across(own.holder.slot, own.side), own.side, slot_of(other), other.side, twist});
    }
  }

  void list_hanging_faces() {
    const int parties = result_.parties();
    for (const auto& [kind, list] : hanging_) {
      const auto faces = static_cast<int>(list.size()) / parties;
      for (int first = 0; first < faces; first += lanes_) {
        result_.hanging.push_back({kind[0], kind[1], kind[2]});
        for (int i = 0; i < parties * lanes_; ++i) {
          const Party& party = list[std::min(first + i % lanes_, faces - 1) * parties + i / lanes_];
          result_.party_slots.push_back(slot_of(party));
          result_.party_ghosts.push_back(party.is_local() ? across(party.holder.slot, party.side)
                                                          : -1);
        }
      }
    }
  }

  void order_halo() {
    std::vector<bool> on_border(result_.batches);
    for (auto& [rank, traffic] : traffic_) {
      std::ranges::sort(traffic.sent, {}, &Party::key);
      std::ranges::sort(traffic.received, {}, [](const auto& pair) { return pair.first.key(); });
      for (const Party& own : traffic.sent) {
        result_.sent.push_back({own.holder.slot, across(own.holder.slot, own.side), own.side});
        on_border[own.holder.slot / lanes_] = true;
      }
      for (const auto& [other, own] : traffic.received) {
        result_.received.push_back({.ghost_slot = other.visitor >= 0
                                                      ? slot_of(other)
                                                      : across(own.holder.slot, own.side)});
      }
      const std::size_t end = std::max(result_.sent.size(), result_.received.size());
      result_.sent.resize(end);
      result_.received.resize(end);
      result_.peers.push_back(
          {rank, static_cast<int>(std::max(traffic.sent.size(), traffic.received.size()))});
    }
    std::vector<int>& order = result_.border_first;
    order.resize(result_.batches);
    std::iota(order.begin(), order.end(), 0);
    const auto inner = std::stable_partition(order.begin(), order.end(),
                                             [&](int batch) { return on_border[batch]; });
    result_.border_batches = static_cast<int>(inner - order.begin());
  }

  Connectivity& result_;
  const Roots& roots_;
  const Elements& elements_;
  int lanes_;
  int sides_;
  std::vector<std::vector<Ghost>> ghosts_;
  std::vector<Turn> turns_;
  /// By the members of a HangingBatch: the parties of one face after another.
  std::map<std::array<int, 3>, std::vector<Party>> hanging_;
  std::map<int, Traffic> traffic_;
};

}  // namespace

Connectivity::Connectivity(const Partition& partition, int lanes)
    : dimension(partition.mesh().dimension()), lanes(lanes), ids(partition.elements()) {
  const Roots roots(partition.mesh());
  const TensorElements tensor{partition};
  Builder(*this, roots, tensor).build(ids.size());
}

Connectivity::Connectivity(const Roots& roots, const Leaves& leaves, int lanes)
    : dimension(roots.dimension()),
      lanes(lanes),
      leaf_of_slot(families_first(leaves.own, dimension)) {
  ids.reserve(leaf_of_slot.size());
  slot_of_leaf.resize(leaf_of_slot.size());
  for (const int i : leaf_of_slot) {
    slot_of_leaf[i] = static_cast<int>(ids.size());
    ids.push_back(leaves.first + i);
  }
  const LeafElements forest(leaves, leaf_of_slot);
  Builder(*this, roots, forest).build(ids.size());
}

}  // namespace crkfr::detail
