#include "ranks/ranks.hpp"

#include "snapshots/hdf5.hpp"

#if CRKFR_ENABLE_MPI
#include <crkfr/core/mpi_communicator.hpp>
#endif

#include <array>
#include <limits>
#include <numeric>
#include <utility>

namespace crkfr::app::detail {

void Ranks::each(const std::function<void()>& work) const {
  if (size() == 1) return work();

  // The status travels as the first character of the message.
  std::string report;
  try {
    work();
  } catch (const std::exception& error) {
    report = static_cast<char>(exit_status(error)) + std::string(error.what());
  }
  std::array<double, 1> ranks_from_first_failure{report.empty() ? 0.0 : size() - rank()};
  all_reduce(ranks_from_first_failure, 1);
  if (ranks_from_first_failure[0] == 0) return;

  broadcast(report, size() - static_cast<int>(ranks_from_first_failure[0]));
  const auto status = static_cast<ExitStatus>(report.front());
  if (status == ExitStatus::bad_input) throw InputError(report.substr(1));
  if (status == ExitStatus::io_failure) throw IoError(report.substr(1));
  throw std::runtime_error(report.substr(1));
}

void Ranks::on_root(const std::function<void()>& work) const {
  each([&] {
    if (is_root()) work();
  });
}

void Ranks::all_reduce(std::span<double> values, std::size_t maxima) const {
  if (size() > 1) parallel_.communicator()->all_reduce(values, maxima);
}

#if CRKFR_ENABLE_MPI

namespace {

MPI_Comm handle(const Parallel& parallel) {
  return dynamic_cast<const MpiCommunicator&>(*parallel.communicator()).handle();
}

std::vector<int> offsets(const std::vector<int>& counts) {
  std::vector<int> result(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), result.begin(), 0);
  return result;
}

}  // namespace

void Ranks::broadcast(std::string& text, int from) const {
  if (size() == 1) return;
  auto length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, from, handle(parallel_));
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, from, handle(parallel_));
}

std::vector<double> Ranks::deliver(std::vector<std::vector<double>> parcels) const {
  if (size() == 1) return std::move(parcels.front());

  std::vector<double> outgoing;
  std::vector<int> sent;
  for (const std::vector<double>& parcel : parcels) {
    outgoing.insert(outgoing.end(), parcel.begin(), parcel.end());
    sent.push_back(static_cast<int>(parcel.size()));
  }
  if (std::cmp_greater(outgoing.size(), std::numeric_limits<int>::max())) {
    throw std::length_error("too many values for one MPI message");
  }
  std::vector<int> received(size());
  MPI_Alltoall(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, handle(parallel_));
  std::vector<double> incoming(std::accumulate(received.begin(), received.end(), std::size_t{0}));
  MPI_Alltoallv(outgoing.data(), sent.data(), offsets(sent).data(), MPI_DOUBLE, incoming.data(),
                received.data(), offsets(received).data(), MPI_DOUBLE, handle(parallel_));
  return incoming;
}

void Ranks::share_file(std::int64_t access, std::int64_t transfer) const {
  if (size() == 1) return;
  hdf5::check(H5Pset_fapl_mpio(access, handle(parallel_), MPI_INFO_NULL));
  hdf5::check(H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
}

#else

void Ranks::broadcast(std::string& /*text*/, int /*from*/) const {}

std::vector<double> Ranks::deliver(std::vector<std::vector<double>> parcels) const {
  return std::move(parcels.front());
}

void Ranks::share_file(std::int64_t /*access*/, std::int64_t /*transfer*/) const {}

#endif

}  // namespace crkfr::app::detail
