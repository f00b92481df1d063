// The order and the orientation of elements, which change only the speed of a run.

#include "draft.hpp"

#include <map>
#include <utility>

namespace crkfr::detail::meshing {
namespace {

/// The distance along Hilbert's curve, after Skilling, AIP Conf. Proc. 707 (2004) 381.
std::uint64_t hilbert_distance(std::array<std::uint32_t, 3> cell, int dimension, int bits) {
  for (std::uint32_t bit = 1U << (bits - 1); bit > 1; bit /= 2) {
    for (int d = 0; d < dimension; ++d) {
      const bool is_set = (cell[d] & bit) != 0;
      const std::uint32_t swapped = is_set ? 0 : (cell[0] ^ cell[d]) & (bit - 1);
      cell[0] ^= is_set ? bit - 1 : swapped;
      cell[d] ^= swapped;
    }
  }
  // The interleaved bits are now the Gray code of the distance.
  std::uint64_t distance = 0;
  for (int bit = bits - 1; bit >= 0; --bit) {
    for (int d = 0; d < dimension; ++d)
      distance = distance << 1 | ((distance ^ cell[d] >> bit) & 1);
  }
  return distance;
}

/// Gives each element in turn the axes that most of its neighbours have, which shortens the lines
/// of irregular faces. Returns whether there are any such faces.
bool follow_majorities(const Draft& draft, std::vector<Frame>& frames) {
  bool has_irregular = false;
  std::vector<Frame> votes;
  for (std::int64_t element = 0; element < std::ssize(frames); ++element) {
    votes.clear();
    for (int side = 0; side < draft.lattice.sides(); ++side) {
      const Link& link = draft.link({element, side});
      if (link.element < 0) continue;
      votes.push_back(composed(inverse(frame_across(side, link)), frames[link.element]));
    }
    const Frame own = frames[element];
    auto most = std::ranges::count(votes, own);
    for (const Frame& vote : votes) {
      if (vote == own) continue;
      has_irregular = true;
      // A tie moves a line sideways, to where it may shorten later.
      if (const auto count = std::ranges::count(votes, vote); count >= most) {
        most = count;
        frames[element] = vote;
      }
    }
  }
  return has_irregular;
}

}  // namespace

void turn_all(Draft& draft, const std::vector<Frame>& frames) {
  std::map<Frame, std::vector<int>> former_nodes;
  const int sides = draft.lattice.sides();
  for (std::int64_t element = 0; element < std::ssize(frames); ++element) {
    const Frame& frame = frames[element];
    const auto [entry, is_new] = former_nodes.try_emplace(frame);
    if (is_new) entry->second = draft.lattice.nodes_in(frame);
    draft.turn(element, entry->second);

    std::array<Link, 6> links;
    for (int side = 0; side < sides; ++side) {
      const Link& former = links[side] = draft.link({element, frame[side]});
      if (former.element < 0) continue;
      const Frame across = composed(frame_across(frame[side], former), frame);
      links[side] =
          link_across(side, composed(inverse(frames[former.element]), across), former.element);
    }
    std::copy_n(links.begin(), sides, &draft.link({element, 0}));
  }
}

void turn_like_neighbours(Draft& draft) {
  std::vector<Frame> frames(draft.elements(), same_frame);
  std::vector<bool> reached(frames.size());
  std::vector<std::int64_t> queue;
  std::size_t next = 0;
  for (std::int64_t seed = 0; seed < std::ssize(frames); ++seed) {
    if (reached[seed]) continue;
    reached[seed] = true;
    for (queue.push_back(seed); next < queue.size(); ++next) {
      const std::int64_t element = queue[next];
      for (int side = 0; side < draft.lattice.sides(); ++side) {
        const Link& link = draft.link({element, side});
        if (link.element < 0 || reached[link.element]) continue;
        reached[link.element] = true;
        frames[link.element] = composed(frame_across(side, link), frames[element]);
        queue.push_back(link.element);
      }
    }
  }
  for (int sweep = 0; sweep < 8 && follow_majorities(draft, frames);) ++sweep;
  turn_all(draft, frames);
}

void sort_along_curve(Draft& draft) {
  const int bits = draft.dimension() == 3 ? 21 : 31;
  const Hull hull = draft.hull();
  const double scale = (std::ldexp(1.0, bits) - 1) / hull.extent();
  std::vector<std::pair<std::uint64_t, std::int64_t>> order(draft.elements());
  for (std::int64_t element = 0; element < std::ssize(order); ++element) {
    const Point centre = 0.5 * (draft.centre({element, 0}) + draft.centre({element, 1}));
    std::array<std::uint32_t, 3> cell{};
    for (int d = 0; d < draft.dimension(); ++d) {
      cell[d] = static_cast<std::uint32_t>(std::max(centre[d] - hull.box.lower[d], 0.0) * scale);
    }
    order[element] = {hilbert_distance(cell, draft.dimension(), bits), element};
  }
  std::ranges::sort(order);

  std::vector<std::int64_t> places(order.size());
  for (std::int64_t place = 0; place < std::ssize(order); ++place) {
    places[order[place].second] = place;
  }
  const auto rearrange = [&](auto& table) {
    const std::size_t length = table.size() / places.size();
    const auto former = table;
    for (std::size_t element = 0; element < places.size(); ++element) {
      std::copy_n(&former[element * length], length, &table[places[element] * length]);
    }
  };
  rearrange(draft.nodes);
  rearrange(draft.links);
  for (Link& link : draft.links) {
    if (link.element >= 0) link.element = places[link.element];
  }
}

}  // namespace crkfr::detail::meshing
