#include <crkfr/core/detail/connectivity.hpp>

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <tuple>

namespace crkfr::detail {
namespace {

/// Ghosts are batched by kind, in this order, and then by side.
enum GhostKind { on_domain_side, on_solid, on_other_rank, ghost_kinds };

struct Ghost {
  int element;
  /// The element whose geometry the ghost takes.
  ElementIndex index;
};

using GhostLists = std::array<std::array<std::vector<Ghost>, 6>, ghost_kinds>;

int batches_for(std::size_t count, int lanes) {
  return static_cast<int>((count + lanes - 1) / lanes);
}

void append_geometry(Connectivity& result, const Mesh& mesh, const ElementIndex& index) {
  for (int d = 0; d < mesh.dimension(); ++d) {
    result.lower_edges.push_back(mesh.axis(d).edge(index[d]));
    result.widths.push_back(mesh.axis(d).width(index[d]));
  }
}

class Builder {
 public:
  Builder(Connectivity& result, const Partition& partition, int lanes)
      : result_(result),
        partition_(partition),
        mesh_(partition.mesh()),
        lanes_(lanes),
        sides_(2 * mesh_.dimension()) {}

  void build() {
    result_.neighbours.resize(std::size_t{1} * result_.batches * sides_ * lanes_);
    result_.on_boundary.resize(std::size_t{1} * result_.batches * lanes_);
    for (int element = 0; element < result_.elements; ++element) connect(element);
    const int spare_end = result_.batches * lanes_;
    for (int slot = result_.elements; slot < spare_end; ++slot) {
      append_geometry(result_, mesh_, mesh_.index(partition_.elements().back()));
    }
    for (int kind = 0; kind < ghost_kinds; ++kind) {
      if (kind == on_solid) result_.solid_faces.first = result_.ghost_batches;
      if (kind == on_other_rank) result_.boundary_batches = result_.ghost_batches;
      for (int side = 0; side < sides_; ++side) place_ghosts(kind, side);
    }
    result_.solid_faces.count = result_.boundary_batches - result_.solid_faces.first;
    for (int slot = result_.elements; slot < spare_end; ++slot) {
      for (int side = 0; side < sides_; ++side) across(slot, side) = across(slot - 1, side);
      result_.on_boundary[slot] = result_.on_boundary[slot - 1];
    }
    order_halo();
  }

 private:
  struct KeyedFace {
    /// The peer, the id of the element below the face, and the axis.
    std::tuple<int, std::int64_t, int> key;
    HaloFace face;
  };

  int& across(int slot, int side) {
    return result_
        .neighbours[(std::size_t{1} * (slot / lanes_) * sides_ + side) * lanes_ + slot % lanes_];
  }

  void connect(int element) {
    const ElementIndex index = mesh_.index(partition_.elements()[element]);
    append_geometry(result_, mesh_, index);
    for (int side = 0; side < sides_; ++side) {
      const Axis& axis = mesh_.axis(side / 2);
      ElementIndex other = index;
      std::int64_t& along = other[side / 2];
      along += 2 * (side % 2) - 1;
      if (axis.is_periodic()) along = (along + axis.elements()) % axis.elements();

      if (!mesh_.bounds().contains(other)) {
        ghosts_[on_domain_side][side].push_back({element, index});
      } else if (mesh_.is_solid(other)) {
        ghosts_[on_solid][side].push_back({element, index});
      } else if (const std::int64_t local = partition_.find(mesh_.id(other)); local < 0) {
        ghosts_[on_other_rank][side].push_back({element, other});
      } else {
        across(element, side) = static_cast<int>(local);
      }
    }
  }

  void place_ghosts(int kind, int side) {
    const std::vector<Ghost>& list = ghosts_[kind][side];
    const BatchRange range{result_.ghost_batches, batches_for(list.size(), lanes_)};
    if (kind == on_domain_side) result_.domain_sides[side] = range;
    result_.ghost_batches += range.count;
    result_.ghost_sides.resize(result_.ghost_batches, side);

    for (int number = 0; number < range.count * lanes_; ++number) {
      const Ghost& ghost = number < std::ssize(list) ? list[number] : list.back();
      result_.neighbours.push_back(ghost.element);
      append_geometry(result_, mesh_, ghost.index);
      if (number >= std::ssize(list)) continue;
      const int slot = (result_.batches + range.first) * lanes_ + number;
      across(ghost.element, side) = slot;
      if (kind != on_other_rank) {
        result_.on_boundary[ghost.element] = true;
        continue;
      }
      const std::int64_t below =
          side % 2 == 0 ? mesh_.id(ghost.index) : partition_.elements()[ghost.element];
      halo_.push_back(
          {{partition_.owner(ghost.index), below, side / 2}, {ghost.element, slot, side}});
    }
  }

  void order_halo() {
    std::ranges::sort(halo_, {}, &KeyedFace::key);
    std::vector<bool> on_border(result_.batches);
    for (const auto& [key, face] : halo_) {
      const int rank = std::get<0>(key);
      if (result_.peers.empty() || result_.peers.back().rank != rank) {
        result_.peers.push_back({rank, 0});
      }
      ++result_.peers.back().faces;
      result_.halo_faces.push_back(face);
      on_border[face.element_slot / lanes_] = true;
    }
    std::vector<int>& order = result_.border_first;
    order.resize(result_.batches);
    std::iota(order.begin(), order.end(), 0);
    const auto inner = std::stable_partition(order.begin(), order.end(),
                                             [&](int batch) { return on_border[batch]; });
    result_.border_batches = static_cast<int>(inner - order.begin());
  }

  Connectivity& result_;
  const Partition& partition_;
  const Mesh& mesh_;
  int lanes_;
  int sides_;
  GhostLists ghosts_;
  std::vector<KeyedFace> halo_;
};

}  // namespace

Connectivity::Connectivity(const Partition& partition, int lanes) {
  // Slots are 32-bit, and an element may need a ghost on each side.
  constexpr std::size_t most_elements = std::numeric_limits<int>::max() / 8;
  if (partition.elements().size() > most_elements) {
    throw std::invalid_argument("a rank holds at most 268 million elements; use more ranks");
  }
  elements = static_cast<int>(partition.elements().size());
  batches = batches_for(partition.elements().size(), lanes);
  Builder(*this, partition, lanes).build();
}

}  // namespace crkfr::detail
