#include "frames.hpp"

#include <utility>

namespace crkfr::detail::meshing {
namespace {

/// The first or second axis within a side.
int axis_within(int side, int which) {
  return which < side / 2 ? which : which + 1;
}

void send(Frame& frame, int from, int to) {
  frame[from] = static_cast<std::uint8_t>(to);
  frame[from ^ 1] = static_cast<std::uint8_t>(to ^ 1);
}

}  // namespace

Frame inverse(const Frame& frame) {
  Frame result{};
  for (int side = 0; side < 6; side += 2) send(result, frame[side], side);
  return result;
}

Frame composed(const Frame& outer, const Frame& inner) {
  Frame result{};
  for (int side = 0; side < 6; ++side) result[side] = outer[inner[side]];
  return result;
}

bool keeps_hand(const Frame& frame) {
  const int reversals = frame[0] % 2 + frame[2] % 2 + frame[4] % 2;
  const bool is_cyclic = (frame[0] / 2 + 1) % 3 == frame[2] / 2;
  return is_cyclic == (reversals % 2 == 0);
}

Frame frame_across(int side, const Link& link) {
  Frame frame{};
  send(frame, side, link.side ^ 1);
  for (int ours = 0; ours < 2; ++ours) {
    const int theirs = ours ^ (link.twist >> 2);
    send(frame, 2 * axis_within(side, ours),
         2 * axis_within(link.side, theirs) + (link.twist >> theirs) % 2);
  }
  return frame;
}

Link link_across(int side, const Frame& frame, std::int64_t element) {
  Link link{.element = element, .side = frame[side] ^ 1};
  for (int ours = 0; ours < 2; ++ours) {
    const int to = frame[2 * axis_within(side, ours)];
    const int theirs = to / 2 == axis_within(link.side, 0) ? 0 : 1;
    link.twist |= (ours ^ theirs) << 2 | (to % 2) << theirs;
  }
  return link;
}

Lattice::Lattice(int dimension, int order) : dimension_(dimension), order_(order), strides_{1} {
  for (int d = 0; d < 3; ++d) strides_[d + 1] = strides_[d] * (order + 1);
  for (int side = 0; side < sides(); ++side) {
    for (int twist = 0; twist < twists(dimension); ++twist) {
      faces_[side][twist] = face_nodes(side, twist, 1);
      corners_[side][twist] = face_nodes(side, twist, order);
    }
  }
}

std::vector<int> Lattice::face_nodes(int side, int twist, int step) const {
  std::vector<int> result;
  for (int second = 0; second <= (dimension_ > 2 ? order_ : 0); second += step) {
    for (int first = 0; first <= (dimension_ > 1 ? order_ : 0); first += step) {
      std::array<int, 2> within{first, second};
      if (twist >= 4) std::swap(within[0], within[1]);
      int node = side % 2 * order_ * stride(side / 2);
      for (int k = 0; k < 2; ++k) {
        const bool reversed = (twist >> k) % 2 == 1;
        node += (reversed ? order_ - within[k] : within[k]) * stride(axis_within(side, k));
      }
      result.push_back(node);
    }
  }
  return result;
}

std::vector<int> Lattice::nodes_in(const Frame& frame) const {
  std::vector<int> result(nodes());
  for (int node = 0; node < nodes(); ++node) {
    for (int d = 0; d < dimension_; ++d) {
      const int to = frame[2 * d];
      result[node] += (to % 2 == 0 ? along(d, node) : order_ - along(d, node)) * stride(to / 2);
    }
  }
  return result;
}

}  // namespace crkfr::detail::meshing
