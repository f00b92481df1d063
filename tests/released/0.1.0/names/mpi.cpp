// Compiled only: the names are what is pinned here, and starting MPI takes a second.

#include <crkfr/core/mpi_communicator.hpp>

#include <concepts>

namespace released {

template <class T>
concept IsMpiCommunicator = std::derived_from<T, crkfr::Communicator> &&
    std::constructible_from<T, MPI_Comm> && std::constructible_from<T, MPI_Comm, bool> &&
    std::constructible_from<T, MPI_Comm, std::optional<bool>> &&
    std::same_as<decltype(std::declval<const T&>().handle()), MPI_Comm>;

static_assert(IsMpiCommunicator<crkfr::MpiCommunicator>);

}  // namespace released
