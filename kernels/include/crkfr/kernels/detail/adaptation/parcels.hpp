#pragma once

// The kernels that carry the state to new leaves. See moves.hpp.
//
// A state with an equilibrium or a bed has a reference: the equilibrium, or the negative of the bed
// in place of the depth. That is sampled anew, and only the rest is carried over, so a steady state
// stays one. A constant per element, its shift, keeps the reference's total and so the state's.

#include <crkfr/core/detail/seams.hpp>
#include <crkfr/kernels/detail/adaptation/moves.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>

namespace crkfr::detail {

/// Each holds an element's alpha and its shifts; then, node by node, the volume, the variables and
/// those of the reference.
template <class Real, int Variables>
struct Parcels {
  static constexpr int head = 1 + Variables;

  Real* data;
  int nodes;
  bool has_reference;

  [[nodiscard]] CRKFR_FUNCTION int per_node() const {
    return 1 + (has_reference ? 2 : 1) * Variables;
  }
  [[nodiscard]] CRKFR_FUNCTION std::int64_t size() const { return head + nodes * per_node(); }
  [[nodiscard]] CRKFR_FUNCTION Real* head_of(int parcel) const { return data + parcel * size(); }
  [[nodiscard]] CRKFR_FUNCTION Real* node_of(int parcel, int node) const {
    return head_of(parcel) + head + node * per_node();
  }
};

/// The elements of the old or of the new mesh, one number at a time.
template <class Eq, class Target>
struct Cargo {
  using M = Model<Eq>;
  using Value = typename Target::value_type;
  using Real = typename Target::real_type;
  using Variables = Vec<Scalar, M::variables>;
  static constexpr int variables = M::variables;
  static constexpr int children = 1 << M::dimension;

  Scheme<Eq, Target> scheme;
  Parcels<Real, variables> parcels;
  const Halves<Real>* halves;
  const double* volumes;
  AnyField<Value> u;
  /// The state after a step; here it is scratch.
  AnyField<Value> spare;
  /// None without an equilibrium.
  AnyField<Value> equilibrium;
  AnyField<Value> shifts;

  template <int Count = variables>
  static CRKFR_FUNCTION Vec<Scalar, Count> load(const AnyField<Value>& field, int slot, int node) {
    return make_vec<Count>(
        [&](int v) { return Scalar(static_cast<double>(field(slot, v, node))); });
  }
  static CRKFR_FUNCTION void store(const AnyField<Value>& field, int slot, int node,
                                   const Variables& values) {
    unrolled<variables>([&](int v) { field(slot, v, node) = static_cast<Real>(values[v][0]); });
  }
  static CRKFR_FUNCTION Variables read(const Real* values) {
    return make_vec<variables>([&](int v) { return Scalar(static_cast<double>(values[v])); });
  }
  static CRKFR_FUNCTION void write(Real* to, const Variables& values) {
    unrolled<variables>([&](int v) { to[v] = static_cast<Real>(values[v][0]); });
  }

  [[nodiscard]] CRKFR_FUNCTION double volume(int slot, int node) const {
    return volumes[slot] *
           Value(scheme.grid.share(slot / Target::lanes, node))[slot % Target::lanes];
  }

  [[nodiscard]] CRKFR_FUNCTION Variables reference(int slot, int node) const {
    if (equilibrium.data != nullptr) return load(equilibrium, slot, node);
    return {-static_cast<double>(u(slot, M::bed, node))};
  }

  /// A node of a new element, from the values that begin at `first` in the nodes of parcels. They
  /// count as a polynomial, and by the share `alpha` as subcells.
  [[nodiscard]] CRKFR_FUNCTION Variables carried(const Origin& origin, int node, int first,
                                                 Real alpha) const {
    const bool joins = origin.kind == Origin::children;
    const auto* maps = joins ? halves->to_coarse : halves->to_fine;
    const auto entry = [&](int half, int to, int from) {
      return (1 - alpha) * maps[Spread::polynomial][half][to][from] +
             alpha * maps[Spread::subcells][half][to][from];
    };
    Variables total{};
    for (int k = 0; k < (joins ? children : 1); ++k) {
      each_term<M::dimension, Real>(entry, scheme.grid.shape.length(), joins ? k : origin.kind,
                                    node, [&](Real weight, int source) {
                                      add_scaled(
                                          total, static_cast<double>(weight),
                                          read(parcels.node_of(origin.parcel + k, source) + first));
                                    });
    }
    return total;
  }
};

/// A thread per node of a GPU, and per element of a CPU.
template <class Target, class F>
CRKFR_FUNCTION void each_node_of(std::int64_t index, int nodes, const F& f) {
  if constexpr (Target::on_host) {
    for (int node = 0; node < nodes; ++node) f(static_cast<int>(index), node);
  } else {
    f(static_cast<int>(index / nodes), static_cast<int>(index % nodes));
  }
}

template <class Eq, class Target>
struct PackKernel {
  using Real = typename Target::real_type;

  Cargo<Eq, Target> old;
  AnyField<typename Target::value_type> summaries;
  /// By slot.
  const int* parcel_of;

  CRKFR_DETAIL_KERNEL void operator()(std::int64_t index) const {
    each_node_of<Target>(index, old.parcels.nodes, [&](int slot, int node) {
      Real* const to = old.parcels.node_of(parcel_of[slot], node);
      to[0] = static_cast<Real>(old.volume(slot, node));
      old.write(to + 1, old.load(old.u, slot, node));
      if (old.parcels.has_reference) old.write(to + 1 + Eq::variables, old.reference(slot, node));
      if (node > 0) return;
      Real* const head = old.parcels.head_of(parcel_of[slot]);
      head[0] = summaries(slot, Layout<Eq>::Summary::alpha, 0);
      old.write(head + 1, old.load(old.shifts, slot, 0));
    });
  }
};

/// Leaves the state in `u`, and for a changed element the old reference in `spare`.
template <class Eq, class Target>
struct UnpackKernel {
  using Real = typename Target::real_type;

  Cargo<Eq, Target> now;
  /// By slot.
  const Origin* origins;

  CRKFR_DETAIL_KERNEL void operator()(std::int64_t index) const {
    const auto& parcels = now.parcels;
    each_node_of<Target>(index, parcels.nodes, [&](int slot, int node) {
      const Origin origin = origins[slot];
      if (origin.kind == Origin::same) {
        now.store(now.u, slot, node, now.read(parcels.node_of(origin.parcel, node) + 1));
        if (node == 0) now.store(now.shifts, slot, 0, now.read(parcels.head_of(origin.parcel) + 1));
        return;
      }
      Real alpha = 0;
      for (int k = 0; k < (origin.kind == Origin::children ? now.children : 1); ++k) {
        alpha = max(parcels.head_of(origin.parcel + k)[0], alpha);
      }
      for (int part = 0; part < (parcels.has_reference ? 2 : 1); ++part) {
        now.store(part == 0 ? now.u : now.spare, slot, node,
                  now.carried(origin, node, 1 + part * Eq::variables, alpha));
      }
    });
  }
};

/// Gives each changed family its old totals back, and makes it admissible.
template <class Eq, class Target>
struct MendKernel {
  using M = Model<Eq>;
  using Elements = Cargo<Eq, Target>;
  using Variables = typename Elements::Variables;
  using State = Vec<Scalar, M::state_size>;
  using Values = AnyField<typename Target::value_type>;

  Elements now;
  const Origin* origins;
  /// The first slot of each family. Children follow each other.
  const int* families;

  struct Family {
    const Elements& now;
    int first;
    Origin origin;
    int members = origin.kind == Origin::children ? 1 : Elements::children;

    template <class F>
    CRKFR_FUNCTION void each_node(const F& f) const {
      for (int slot = first; slot < first + members; ++slot) {
        for (int node = 0; node < now.parcels.nodes; ++node) f(slot, node);
      }
    }

    /// The mean of f(slot, node), and that of f(values) over the nodes of the parcels.
    template <class F>
    [[nodiscard]] CRKFR_FUNCTION Variables mean(const F& f) const {
      Variables total{};
      each_node(
          [&](int slot, int node) { add_scaled(total, now.volume(slot, node), f(slot, node)); });
      return Scalar(1 / volume()) * total;
    }
    template <class F>
    [[nodiscard]] CRKFR_FUNCTION Variables old_mean(const F& f) const {
      Variables total{};
      for (int k = 0; k < Elements::children / members; ++k) {
        for (int node = 0; node < now.parcels.nodes; ++node) {
          const auto* values = now.parcels.node_of(origin.parcel + k, node);
          add_scaled(total, static_cast<double>(values[0]), f(values + 1));
        }
      }
      return Scalar(1 / volume()) * total;
    }

    [[nodiscard]] CRKFR_FUNCTION double volume() const {
      double total = 0;
      for (int slot = first; slot < first + members; ++slot) total += now.volumes[slot];
      return total;
    }
  };

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const Family family{now, families[index], origins[families[index]]};
    if (now.parcels.has_reference && follows_reference(family)) return;
    const Variables mean = family.old_mean([&](const auto* values) { return now.read(values); });
    conserve(family, now.u, mean);
    if constexpr (M::constraint_count > 0) make_admissible(family, mean);
  }

  [[nodiscard]] CRKFR_FUNCTION State state(int slot, int node, const Variables& values) const {
    return replaced(now.template load<M::state_size>(now.u, slot, node), values);
  }

  /// Puts the new reference in place of the old one, unless the state would not bear it.
  [[nodiscard]] CRKFR_FUNCTION bool follows_reference(const Family& family) const {
    const auto old_reference = [&](const auto* values) { return now.read(values + M::variables); };
    const auto rest = [&](int slot, int node) {
      return now.load(now.u, slot, node) - now.load(now.spare, slot, node);
    };
    const Variables excess = family.old_mean([&](const auto* values) {
      return now.read(values) - old_reference(values);
    }) - family.mean(rest);
    now.store(now.shifts, family.first, 0,
              family.old_mean(old_reference) -
                  family.mean([&](int slot, int node) { return now.reference(slot, node); }));
    const Variables shift = now.load(now.shifts, family.first, 0);
    const auto balanced = [&](int slot, int node) {
      return (now.reference(slot, node) + shift) + (rest(slot, node) + excess);
    };
    bool bears = true;
    family.each_node([&](int slot, int node) {
      const Variables u = balanced(slot, node);
      bears = bears && any(now.scheme.model.is_admissible(state(slot, node, u)));
      if (M::has_bed && now.equilibrium.data == nullptr) {
        const auto depth = static_cast<double>(now.u(slot, 0, node));
        bears = bears && depth > 0 && u[0][0] > floor_share * depth;
      }
    });
    family.each_node([&](int slot, int node) {
      if (bears) now.store(now.u, slot, node, balanced(slot, node));
      if (node == 0) now.store(now.shifts, slot, 0, bears ? shift : Variables{});
    });
    return bears;
  }

  /// The maps keep the totals of boxes by themselves. Dry nodes stay dry.
  CRKFR_FUNCTION void conserve([[maybe_unused]] const Family& family,
                               [[maybe_unused]] const Values& field,
                               [[maybe_unused]] const Variables& wanted) const {
    if constexpr (M::is_curved) {
      const Variables mean =
          family.mean([&](int slot, int node) { return now.load(field, slot, node); });
      family.each_node([&](int slot, int node) {
        const Variables u = now.load(field, slot, node);
        const Scalar share = M::has_bed ? u[0] / max(mean[0], Limits<Scalar>::tiny) : Scalar(1);
        now.store(field, slot, node, u + share * (wanted - mean));
      });
    }
  }

  /// Retreats to the averages over subcells, which mix admissible nodes. On a curved mesh those
  /// have been moved to conserve, and may first have to retreat to the mean.
  CRKFR_FUNCTION void make_admissible(const Family& family, const Variables& mean) const {
    const M& model = now.scheme.model;
    const auto floors = floors_below<Eq>(model.constraints(state(family.first, 0, mean)));
    bool is_fine = true;
    family.each_node([&](int slot, int node) {
      is_fine = is_fine &&
                any(keeps_floors(model, state(slot, node, now.load(now.u, slot, node)), floors));
    });
    if (is_fine) return;

    family.each_node([&](int slot, int node) {
      now.store(now.spare, slot, node, now.carried(origins[slot], node, 1, 1));
    });
    conserve(family, now.spare, mean);
    for (int pass = M::is_curved ? 0 : 1; pass < 2; ++pass) {
      const Values& field = pass == 0 ? now.spare : now.u;
      const auto safe = [&](int slot, int node) {
        return pass == 0 ? mean : now.load(now.spare, slot, node);
      };
      Scalar theta = 1;
      family.each_node([&](int slot, int node) {
        const State own = state(slot, node, now.load(field, slot, node));
        if (pass == 0 && any(model.is_admissible(own))) return;
        const State other = state(slot, node, safe(slot, node));
        theta = min(theta, share_for_all(model, other, own, other, theta > 0));
      });
      family.each_node([&](int slot, int node) {
        now.store(field, slot, node, mix(safe(slot, node), now.load(field, slot, node), theta));
      });
    }
  }
};

}  // namespace crkfr::detail
