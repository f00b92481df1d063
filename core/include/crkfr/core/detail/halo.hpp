#pragma once

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/detail/connectivity.hpp>
#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/detail/gather.hpp>
#include <crkfr/core/detail/storage.hpp>
#include <crkfr/core/detail/team.hpp>

#include <vector>

namespace crkfr::detail {

/// A field whose ghost rows an exchange fills. It has one row per element batch, or one per side.
/// Or it has none, and each ghost holds what is to be sent until the answer replaces it.
template <class Value>
struct HaloPart {
  Value* data = nullptr;
  int row_size = 0;
  int rows_per_batch = 1;

  template <int Components>
  static HaloPart of(const Field<Value, Components>& field, int rows_per_batch) {
    return {field.data, field.exists() ? Components * field.points : 0, rows_per_batch};
  }
};

/// Copies between fields and a message buffer, which holds the values of one face after another.
template <class Target>
struct HaloCopy {
  using Value = typename Target::value_type;
  static constexpr int most_parts = 3;
  static constexpr int threads_per_face = Target::on_host ? 1 : 32;

  Vec<HaloPart<Value>, most_parts> parts;
  const HaloFace* faces;
  typename Target::real_type* buffer;
  int per_face;
  int element_batches;
  bool packing;

  KOKKOS_FUNCTION void operator()(std::int64_t index) const {
    const HaloFace face = faces[index / threads_per_face];
    if (face.ghost_slot < 0) return;
    auto* message = buffer + index / threads_per_face * per_face;
    unrolled<most_parts>([&](int number) {
      const HaloPart<Value>& part = parts[number];
      const int slot = packing && part.rows_per_batch > 0 ? face.element_slot : face.ghost_slot;
      const RowMap rows{element_batches, part.rows_per_batch,
                        part.rows_per_batch > 1 ? face.side : 0};
      Value* const row = part.data + rows(slot / Target::lanes) * part.row_size;
      for (auto i = static_cast<int>(index % threads_per_face); i < part.row_size;
           i += threads_per_face) {
        auto& value = row[i][slot % Target::lanes];
        (packing ? message[i] : value) = packing ? value : message[i];
      }
      message += part.row_size;
    });
  }
};

/// One neighbour exchange: a single message to each peer, packed on the device.
template <class Target>
class HaloExchange {
  using Real = typename Target::real_type;
  using Memory = typename Target::memory_space;
  using Space = typename Target::execution_space;

 public:
  using Part = HaloPart<typename Target::value_type>;

  void connect(const Space& space, const Connectivity& tables, Communicator* communicator,
               const Vec<Part, HaloCopy<Target>::most_parts>& parts) {
    messages_.clear();
    if (tables.peers.empty()) return;
    communicator_ = communicator;
    const int per_face = parts[0].row_size + parts[1].row_size + parts[2].row_size;
    count_ = std::ssize(tables.sent) * per_face;
    sent_ = storage_.upload(space, "halo_sent", tables.sent.data(), tables.sent.size());
    received_ = storage_.upload(space, "halo_received", tables.received.data(), tables.sent.size());
    copy_ = {.parts = parts,
             .faces = nullptr,
             .buffer = nullptr,
             .per_face = per_face,
             .element_batches = tables.batches,
             .packing = true};
    buffers_ = storage_.template allocate<Real>(space, "halo_buffers", 2 * count_);
    if (!Target::on_host && !communicator->accepts_device_memory()) staging_.resize(2 * count_);
    Real* send = staging_.empty() ? buffers_ : staging_.data();
    for (const HaloPeer& peer : tables.peers) {
      const std::size_t values = std::size_t{1} * peer.faces * per_face;
      messages_.push_back({peer.rank, send, send + count_, values * sizeof(Real)});
      send += values;
    }
  }

  void start(const Space& space) {
    if (messages_.empty()) return;
    copy(space, true);
    if (!staging_.empty()) {
      copy_values<Kokkos::HostSpace, Memory>(space, staging_.data(), buffers_, count_);
    }
    space.fence();
    communicator_->start_exchange(messages_);
  }

  void finish(const Space& space) {
    if (messages_.empty()) return;
    communicator_->finish_exchange();
    if (!staging_.empty()) {
      copy_values<Memory, Kokkos::HostSpace>(space, buffers_ + count_, staging_.data() + count_,
                                             count_);
    }
    copy(space, false);
  }

 private:
  void copy(const Space& space, bool packing) {
    copy_.buffer = packing ? buffers_ : buffers_ + count_;
    copy_.faces = packing ? sent_ : received_;
    copy_.packing = packing;
    Kokkos::parallel_for(packing ? "crkfr::halo_pack" : "crkfr::halo_unpack",
                         light_range(space, count_ / copy_.per_face * copy_.threads_per_face),
                         copy_);
  }

  Communicator* communicator_ = nullptr;
  Storage<Space> storage_;
  HaloCopy<Target> copy_{};
  const HaloFace* sent_ = nullptr;
  const HaloFace* received_ = nullptr;
  std::int64_t count_ = 0;
  /// What goes out, then what comes in; `staging_` is the same on the host, if MPI needs that.
  Real* buffers_ = nullptr;
  std::vector<Real> staging_;
  std::vector<Message> messages_;
};

}  // namespace crkfr::detail
