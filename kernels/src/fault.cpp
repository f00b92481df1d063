#include <crkfr/kernels/detail/stepping/fault.hpp>

#include <array>
#include <charconv>
#include <cmath>

namespace crkfr::detail {

FaultSite first_on_any_rank(const FaultSite& local, Communicator* communicator) {
  if (communicator == nullptr) return local;
  std::array lowest{-local.element};
  communicator->all_reduce(lowest, 1);
  // Only the owner contributes to the sum.
  std::array<double, 6> shared{};
  if (local.element == -lowest[0]) {
    shared = {1.0 * local.fault, 1.0 * local.variable, local.value,
              local.position[0], local.position[1],    local.position[2]};
  }
  communicator->all_reduce(shared, 0);
  return {-lowest[0],
          static_cast<int>(shared[0]),
          static_cast<int>(shared[1]),
          shared[2],
          {shared[3], shared[4], shared[5]}};
}

std::string to_text(double number) {
  if (std::isnan(number)) return "nan";
  std::array<char, 32> text{};
  const auto result =
      std::to_chars(text.begin(), text.end(), number, std::chars_format::general, 6);
  return {text.begin(), result.ptr};
}

std::string to_text(const Point& position, int dimension) {
  std::string place;
  for (int d = 0; d < dimension; ++d) {
    place += std::string(d == 0 ? "" : ", ") + "xyz"[d] + " = " + to_text(position.at(d));
  }
  return place;
}

std::string describe_bad_boundary(bool has_outlets, bool takes_any_wall) {
  std::string text = "a given boundary state is not finite or not admissible";
  if (!has_outlets) text += ", or is for an outlet, which this equation lacks";
  if (!takes_any_wall)
    text += "; or a wall is not normal to an axis, for which this equation lacks `reflect`";
  return text;
}

std::string describe(const FaultSite& site, int dimension,
                     const std::vector<std::string>& variables,
                     const std::vector<std::string>& constraints) {
  const std::string place = to_text(site.position, dimension);
  if (site.fault >= Fault::first_constraint) {
    const std::string& name = constraints.at(site.fault - Fault::first_constraint);
    return site.value > 0 ? name + " is not positive on a face near " + place
                          : name + " = " + to_text(site.value) + " is not positive at " + place;
  }
  const auto count = static_cast<int>(variables.size());
  const std::string name = site.variable < 0 ? "the wave speed"
                           : site.variable < count
                               ? variables[site.variable]
                               : "coefficient " + std::to_string(site.variable - count + 1);
  if (site.fault == Fault::unsolved) {
    return "the implicit solve for " + (site.variable < 0 ? "the source" : name) + " failed near " +
           place;
  }
  return name + " is not finite at " + place;
}

}  // namespace crkfr::detail
