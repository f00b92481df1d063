#pragma once

#include <cstddef>
#include <span>

namespace crkfr {

/// Two buffers of equal size to swap with one other rank.
struct Message {
  int rank;
  const void* send;
  void* receive;
  std::size_t bytes;
};

/// All that a solver asks of the other ranks. `MpiCommunicator` implements it with MPI.
class Communicator {
 public:
  Communicator() = default;
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  virtual ~Communicator() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// Whether messages may point into device memory; otherwise they are staged on the host.
  [[nodiscard]] virtual bool accepts_device_memory() const = 0;

  /// Starts the swaps, at most one per other rank. The buffers are in use until `finish_exchange`.
  virtual void start_exchange(std::span<const Message> messages) = 0;
  virtual void finish_exchange() = 0;

  /// One all-reduce, in place: the first `maxima` values take their maximum, the rest their sum.
  virtual void all_reduce(std::span<double> values, std::size_t maxima) = 0;
};

}  // namespace crkfr
