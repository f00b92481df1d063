#pragma once

#include <crkfr/app/errors.hpp>
#include <crkfr/core/communicator.hpp>

#include <memory>
#include <string>

namespace crkfr::app {

/// The processes of one command. Create one, before the `Backend`.
///
/// MPI starts only under a launcher such as mpirun or srun, so a plain run starts at once.
class Parallel {
 public:
  /// Throws InputError if a launcher started several copies of a build without MPI.
  Parallel();
  Parallel(const Parallel&) = delete;
  Parallel& operator=(const Parallel&) = delete;
  ~Parallel();

  /// Whether MPI was compiled in.
  static bool has_mpi();
  /// Whether a launcher has started this process as one of several.
  static bool is_launched();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int rank_on_node() const { return rank_on_node_; }
  [[nodiscard]] int ranks_on_node() const { return ranks_on_node_; }
  /// The rank that prints.
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  /// Null for a single process.
  [[nodiscard]] const std::shared_ptr<Communicator>& communicator() const { return communicator_; }

  /// Reports an error that ends the command, and returns the value for `main` to return.
  ///
  /// Every rank that caught an error calls this, and `message` is printed once, after "error: ", on
  /// standard error. If some ranks never arrive, all are aborted with `status` after a few seconds.
  [[nodiscard]] int fail(ExitStatus status, const std::string& message) const;

 private:
  struct Session;

  int rank_ = 0;
  int size_ = 1;
  int rank_on_node_ = 0;
  int ranks_on_node_ = 1;
  std::unique_ptr<Session> session_;
  std::shared_ptr<Communicator> communicator_;
};

}  // namespace crkfr::app
