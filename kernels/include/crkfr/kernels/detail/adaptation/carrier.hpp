#pragma once

#include <crkfr/kernels/detail/adaptation/parcels.hpp>
#include <crkfr/kernels/detail/stepping/engine.hpp>

#include <vector>

namespace crkfr::detail {

/// Takes an engine and its state to new leaves. The state stays on the device, unless MPI cannot
/// send from there.
template <class Eq, class Target>
class Carrier {
  using Space = typename Target::execution_space;
  using Real = typename Target::real_type;

 public:
  explicit Carrier(Engine<Eq, Target>& engine) : engine_(engine) {}

  /// The engine has yet to take the diagnostics afterwards. Collective.
  void move_to(const Space& space, const Leaves& leaves) {
    const Moves moves(engine_.leaves.own, leaves, Eq::dimension, engine_.communicator.get());
    parcels_ = {nullptr, engine_.scheme.grid.shape.nodes(),
                Model<Eq>::has_bed || engine_.balance != nullptr};
    parcels_.data =
        storage_.template reserve<Real>(space, "parcels", moves.parcels * parcels_.size());
    launch("crkfr::pack", space, engine_.tables.elements,
           PackKernel<Eq, Target>{cargo(space), engine_.fields.summaries.any(),
                                  upload(space, "parcel_of", by_slot(moves.parcel_of))});
    ship(space, moves.shipments);

    engine_.set_leaves(space, leaves);
    engine_.sample_inputs(space);
    const std::vector<Origin> origins = by_slot(moves.origins);
    std::vector<int> families;
    for (int slot = 0; slot < engine_.tables.elements; ++slot) {
      if (origins[slot].kind == Origin::children || origins[slot].kind == 0)
        families.push_back(slot);
    }
    const Cargo<Eq, Target> now = cargo(space);
    const Origin* const on_device = upload(space, "origins", origins);
    launch("crkfr::unpack", space, std::ssize(origins), UnpackKernel<Eq, Target>{now, on_device});
    Kokkos::parallel_for(
        "crkfr::mend", light_range(space, std::ssize(families)),
        MendKernel<Eq, Target>{now, on_device, upload(space, "families", families)});
    engine_.apply_shifts(space);
  }

 private:
  template <class T>
  const T* upload(const Space& space, const char* name, const std::vector<T>& values) {
    return storage_.upload(space, name, values.data(), values.size());
  }

  /// With the spare lanes.
  template <class T>
  [[nodiscard]] std::vector<T> by_slot(const std::vector<T>& by_leaf) const {
    std::vector<T> values;
    values.reserve(by_leaf.size() + Target::lanes);
    for (const int leaf : engine_.tables.leaf_of_slot) values.push_back(by_leaf[leaf]);
    while (values.size() % Target::lanes != 0) values.push_back(values.back());
    return values;
  }

  Cargo<Eq, Target> cargo(const Space& space) {
    const auto& fields = engine_.fields;
    return {
        engine_.scheme,
        parcels_,
        engine_.seams.halves,
        engine_.volumes(space),
        fields.u.any(),
        fields.next.any(),
        engine_.balance ? engine_.balance->state(space) : AnyField<typename Target::value_type>{},
        fields.shifts.any()};
  }

  template <class Kernel>
  void launch(const char* label, const Space& space, std::int64_t slots,
              const Kernel& kernel) const {
    Kokkos::parallel_for(label, light_range(space, slots * (Target::on_host ? 1 : parcels_.nodes)),
                         kernel);
  }

  void ship(const Space& space, const std::vector<Shipment>& shipments) {
    if (shipments.empty()) return;
    using Memory = typename Target::memory_space;
    Communicator& ranks = *engine_.communicator;
    const std::int64_t size = parcels_.size();
    Real* const first = parcels_.head_of(shipments.front().sent);
    const std::int64_t count =
        parcels_.head_of(shipments.back().received + shipments.back().count) - first;
    std::vector<Real> staging(Target::on_host || ranks.accepts_device_memory() ? 0 : count);
    copy_values<Kokkos::HostSpace, Memory>(space, staging.data(), first, staging.size());
    space.fence();
    const auto place = [&](int parcel) {
      return (staging.empty() ? first : staging.data()) + (parcel - shipments.front().sent) * size;
    };
    std::vector<Message> messages;
    messages.reserve(shipments.size());
    for (const Shipment& s : shipments) {
      messages.push_back({s.rank, place(s.sent), place(s.received), s.count * size * sizeof(Real)});
    }
    ranks.start_exchange(messages);
    ranks.finish_exchange();
    copy_values<Memory, Kokkos::HostSpace>(space, first, staging.data(), staging.size());
    space.fence();
  }

  Engine<Eq, Target>& engine_;
  Storage<Space> storage_;
  Parcels<Real, Eq::variables> parcels_{};
};

}  // namespace crkfr::detail
