#include "ranks/forest.hpp"

#include "snapshots/hdf5.hpp"

#if CRKFR_ENABLE_P4EST
#include <crkfr/core/mpi_communicator.hpp>
#include <crkfr/core/p4est_forest.hpp>
#endif

#include <cstdlib>

namespace crkfr::app::detail {

#if CRKFR_ENABLE_P4EST

void prepare_forests(const Ranks& ranks) {
  if (ranks.size() > 1) return;
  // Started first, HDF5 does not hook MPI_Finalize.
  hdf5::start();
  // A single process has no use for the daemon that Open MPI 4 would start beside it.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  const P4estForest starts_mpi(Mesh({Axis::uniform(0, 1, 1)}));
}

std::shared_ptr<Forest> make_forest(const Roots& roots, const Ranks& ranks,
                                    const StoredLeaves& stored) {
  MPI_Comm all = MPI_COMM_SELF;
  if (ranks.size() > 1) all = dynamic_cast<const MpiCommunicator&>(ranks.communicator()).handle();
  const P4estForest::Stored leaves(stored);
  return roots.curved() != nullptr ? std::make_shared<P4estForest>(*roots.curved(), all, leaves)
                                   : std::make_shared<P4estForest>(roots.boxes(), all, leaves);
}

#else

void prepare_forests(const Ranks& /*ranks*/) {
  throw InputError(
      "[refinement] needs p4est, and this crkfr was built without it; install p4est and MPI, and "
      "configure with -DCRKFR_ENABLE_P4EST=ON");
}

std::shared_ptr<Forest> make_forest(const Roots& /*roots*/, const Ranks& ranks,
                                    const StoredLeaves& /*stored*/) {
  prepare_forests(ranks);
  return nullptr;
}

#endif

}  // namespace crkfr::app::detail
