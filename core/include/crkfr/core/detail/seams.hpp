#pragma once

// Turned and hanging faces, on the device. See Connectivity.

#include <crkfr/core/detail/grid.hpp>
#include <crkfr/core/detail/halves.hpp>
#include <crkfr/core/detail/team.hpp>

namespace crkfr::detail {

/// Calls add(weight, source) for the terms of a map along `Axes` axes, at one `target` point of a
/// face or an element. entry(half, to, from) is the map along a line; `child` has a bit per axis.
template <int Axes, class Real, class Entry, class Add>
CRKFR_FUNCTION void each_term(const Entry& entry, int length, int child, int target, const Add& add,
                              Real weight = Real(1), int source = 0) {
  if constexpr (Axes == 0) {
    add(weight, source);
  } else {
    const int stride = Axes == 1 ? 1 : Axes == 2 ? length : length * length;
    const int to = target / stride;
    CRKFR_DETAIL_KEEP_LOOP
    for (int from = 0; from < length; ++from) {
      const Real factor = entry((child >> (Axes - 1)) & 1, to, from);
      if (factor == Real(0)) continue;
      each_term<Axes - 1>(entry, length, child, target - to * stride, add, weight * factor,
                          source + from * stride);
    }
  }
}

template <int Axes, class Real, class Add>
CRKFR_FUNCTION void each_term(const Real (&map)[2][most_line_nodes][most_line_nodes], int length,
                              int child, int target, const Add& add) {
  each_term<Axes, Real>([&](int half, int to, int from) { return map[half][to][from]; }, length,
                        child, target, add);
}

/// A field whose ghosts on turned and hanging sides are to be filled from the elements across.
template <class Value>
struct SeamPart {
  AnyField<Value> field;
  /// As for a HaloPart. With none, elements have the outermost of their `nodes` to give.
  int rows_per_batch = 1;
  AnyField<Value> nodes{};
  /// These components go with the normal of the face.
  int first_flux = 0;
  int end_flux = 0;
  int spread = Spread::subcells;
  /// From here on a coarse side gets the largest value of the fine ones, and not their mean.
  int first_maximum = 1 << 10;
  /// Faces are skipped unless a party has at least `least_need` in the last component of this.
  AnyField<Value> needs{};
  int least_need = 0;
};

template <int Dim, class Target>
struct Seams {
  using Value = typename Target::value_type;
  using Real = typename Target::real_type;
  using Space = typename Target::execution_space;
  using Part = SeamPart<Value>;
  static constexpr int fine_parties = 1 << (Dim - 1);
  static constexpr int parties = 1 + fine_parties;

  Seams() = default;
  Seams(Storage<Space>& storage, const Space& space, const Connectivity& tables, int length,
        const Halves<Real>& maps)
      : shape(length),
        batches(tables.batches),
        turned_sides(static_cast<int>(tables.turned.size())),
        hanging_batches(static_cast<int>(tables.hanging.size())) {
    const auto upload = [&](const char* name, const auto& values) {
      return storage.upload(space, name, values.data(), values.size());
    };
    turned = upload("turned_sides", tables.turned);
    hanging = upload("hanging_faces", tables.hanging);
    party_slots = upload("party_slots", tables.party_slots);
    party_ghosts = upload("party_ghosts", tables.party_ghosts);
    halves = storage.upload(space, "halves", &maps, 1);
  }

  /// Where a party's lanes begin in `party_slots` and `party_ghosts`.
  static CRKFR_FUNCTION int first_lane(int batch, int party) {
    return (batch * parties + party) * Target::lanes;
  }

  /// What a flux of `side` has to be multiplied by, to go along the axis of the `other` side.
  static CRKFR_FUNCTION int sense(int side, int other) { return (side + other) % 2 == 1 ? 1 : -1; }

  Shape<Dim> shape;
  int batches = 0;
  int turned_sides = 0;
  int hanging_batches = 0;
  const TurnedSide* turned = nullptr;
  const HangingBatch* hanging = nullptr;
  const int* party_slots = nullptr;
  const int* party_ghosts = nullptr;
  const Halves<Real>* halves = nullptr;
};

/// Fills the ghosts of one part: on turned sides a thread per ghost, and on hanging ones per face.
template <int Dim, class Target>
struct SeamCopy {
  using Tables = Seams<Dim, Target>;
  using Real = typename Target::real_type;
  static constexpr int lanes = Target::lanes;

  Tables seams;
  typename Tables::Part part;
  int turned_sides;
  /// How many times the normal of a coarse side is longer than that of a fine one.
  Real area_ratio;

  /// The components of a slot at a point on a side.
  [[nodiscard]] KOKKOS_FUNCTION Lane<typename Target::value_type> at(int slot, int side,
                                                                     int point) const {
    const bool is_node = part.rows_per_batch == 0 && slot < seams.batches * lanes;
    const auto& field = is_node ? part.nodes : part.field;
    const RowMap rows{seams.batches, is_node ? 1 : part.rows_per_batch,
                      part.rows_per_batch > 1 ? side : 0};
    if (is_node) point = seams.shape.end_node(side / 2, point, side % 2);
    return {field.data + rows(slot / lanes) * field.row_size() +
                point * (lanes > 1 ? field.components : 1),
            slot % lanes, lanes > 1 ? 1 : field.points};
  }

  static KOKKOS_FUNCTION Real& component(const Lane<typename Target::value_type>& values, int c) {
    return values.first[c * values.stride][values.lane];
  }

  [[nodiscard]] KOKKOS_FUNCTION bool is_needed_by(int slot) const {
    return part.needs.data == nullptr ||
           part.needs(slot, part.needs.components - 1, 0) >= static_cast<Real>(part.least_need);
  }

  CRKFR_DETAIL_KERNEL void operator()(std::int64_t index) const {
    const auto number = static_cast<int>(index);
    number < turned_sides ? turn(seams.turned[number]) : hang(number - turned_sides);
  }

  KOKKOS_FUNCTION void turn(const TurnedSide& face) const {
    if (!is_needed_by(face.other_slot)) return;
    const auto sense = static_cast<Real>(Tables::sense(face.side, face.other_side));
    for (int point = 0; point < part.field.points; ++point) {
      const auto to = at(face.ghost_slot, 0, point);
      const auto from = at(face.other_slot, face.other_side,
                           part.field.points > 1 ? seams.shape.twisted(point, face.twist) : 0);
      for (int c = 0; c < part.field.components; ++c) component(to, c) = component(from, c);
      for (int c = part.first_flux; c < part.end_flux; ++c) component(to, c) *= sense;
    }
  }

  KOKKOS_FUNCTION void hang(int number) const {
    const HangingBatch face = seams.hanging[number / lanes];
    const auto entry = [&](const int* table, int party, int lane) {
      return table[Tables::first_lane(number / lanes, party) + lane];
    };
    const int lane = number % lanes;
    const auto slot = [&](int party) { return entry(seams.party_slots, party, lane); };
    if (lane > 0 && slot(0) == entry(seams.party_slots, 0, lane - 1)) return;  // A spare lane.
    bool is_needed = false;
    for (int party = 0; party < Tables::parties; ++party) is_needed |= is_needed_by(slot(party));
    if (!is_needed) return;

    const bool has_points = part.field.points > 1;
    const auto own_point = [&](int party, int point) {
      return party > 0 && has_points ? seams.shape.twisted(point, face.twist) : point;
    };
    for (int party = 0; party < Tables::parties; ++party) {
      const int ghost = entry(seams.party_ghosts, party, lane);
      for (int point = 0; point < part.field.points && ghost >= 0; ++point) {
        const auto to = at(ghost, 0, own_point(party, point));
        for (int c = 0; c < part.field.components; ++c) component(to, c) = Real(0);
        for (int other = party > 0 ? 0 : 1; other < (party > 0 ? 1 : Tables::parties); ++other) {
          const auto add = [&](Real weight, int source) {
            const auto from =
                at(slot(other), other > 0 ? face.fine_side : face.side, own_point(other, source));
            for (int c = 0; c < part.field.components; ++c) {
              Real& total = component(to, c);
              const Real value = component(from, c);
              total = c < part.first_maximum ? total + weight * value
                      : value > total        ? value
                                             : total;
            }
          };
          if (has_points) {
            each_term<Dim - 1>(
                (party > 0 ? seams.halves->to_fine : seams.halves->to_coarse)[part.spread],
                seams.shape.length(), party + other - 1, point, add);
          } else {
            add(party > 0 ? Real(1) : Real(1.0 / Tables::fine_parties), 0);
          }
        }
        const Real factor = static_cast<Real>(Tables::sense(face.side, face.fine_side)) *
                            (party > 0 ? Real(1) / area_ratio : area_ratio);
        for (int c = part.first_flux; c < part.end_flux; ++c) component(to, c) *= factor;
      }
    }
  }
};

enum class SeamKind { turned, hanging, both };

template <int Dim, class Target>
void fill_seams(const typename Target::execution_space& space, const Seams<Dim, Target>& seams,
                SeamKind kind, const SeamPart<typename Target::value_type>& part,
                bool is_curved = false) {
  if constexpr (Dim > 1) {
    const int turned = kind == SeamKind::hanging ? 0 : seams.turned_sides;
    const int count =
        turned + (kind == SeamKind::turned ? 0 : seams.hanging_batches * Target::lanes);
    if (count == 0 || part.field.data == nullptr) return;
    const auto area_ratio =
        static_cast<typename Target::real_type>(is_curved ? seams.fine_parties : 1);
    Kokkos::parallel_for("crkfr::seams", light_range(space, count),
                         SeamCopy<Dim, Target>{seams, part, turned, area_ratio});
  }
}

}  // namespace crkfr::detail
