#pragma once

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/mesh.hpp>

#include <limits>
#include <string>
#include <vector>

namespace crkfr::detail {

/// What can be wrong with an element. A broken constraint k is `first_constraint + k`.
struct Fault {
  static constexpr int none = 0;
  static constexpr int not_finite = 1;
  static constexpr int unsolved = 2;
  static constexpr int first_constraint = 3;
};

struct FaultSite {
  /// The element's id; infinite if there is no fault.
  double element = std::numeric_limits<double>::infinity();
  int fault = Fault::none;
  /// The component of the state that is not finite, or -1.
  int variable = -1;
  double value = 0;
  Point position{};
};

/// The site in the element with the lowest id, so that every rank count reports the same one.
FaultSite first_on_any_rank(const FaultSite& local, Communicator* communicator);

std::string describe(const FaultSite& site, int dimension,
                     const std::vector<std::string>& variables,
                     const std::vector<std::string>& constraints);

std::string describe_bad_boundary(bool has_outlets, bool takes_any_wall);

/// Six digits, in any locale.
std::string to_text(double number);
std::string to_text(const Point& position, int dimension);

}  // namespace crkfr::detail
