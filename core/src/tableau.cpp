#include <crkfr/core/tableau.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace crkfr {
namespace {

using Column = std::vector<double>;

/// Loose enough for coefficients typed with ten digits.
constexpr double order_tolerance = 1e-9;

double sum(const Column& x) {
  return std::accumulate(x.begin(), x.end(), 0.0);
}

Column product(Column x, const Column& y) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] *= y[i];
  return x;
}

Column times_a(const Butcher& part, const Column& x) {
  Column result;
  for (const Column& row : part.a) result.push_back(sum(product(row, x)));
  return result;
}

/// Pads the rows with zeros. `diagonal` says whether entries on the diagonal are allowed.
Butcher completed(Butcher part, std::size_t stages, bool diagonal, const std::string& what) {
  const auto refuse = [&](const std::string& why) { throw std::invalid_argument(what + why); };
  if (stages < 1 || stages > max_stages) {
    refuse(" must have 1 to " + std::to_string(max_stages) + " stages");
  }
  if (part.a.size() != stages || part.b.size() != stages) {
    refuse(" must have " + std::to_string(stages) + " rows and as many weights");
  }
  for (std::size_t i = 0; i < stages; ++i) {
    Column& row = part.a[i];
    const std::string in_row = " in row " + std::to_string(i + 1);
    if (row.size() > stages) refuse(" has more entries than stages" + in_row);
    if (!std::isfinite(sum(row))) refuse(" has an entry that is not finite" + in_row);
    row.resize(stages);
    for (std::size_t j = diagonal ? i + 1 : i; j < stages; ++j) {
      if (row[j] != 0) {
        refuse((diagonal ? " has an entry above the diagonal"
                         : " has an entry on or above the diagonal") +
               in_row);
      }
    }
    if (row[i] < 0) refuse(" has a negative diagonal entry" + in_row);
  }
  if (!(std::abs(sum(part.b) - 1) <= order_tolerance)) {
    refuse(" is not even first order: its weights add up to " + std::to_string(sum(part.b)));
  }
  return part;
}

}  // namespace

Tableau::Tableau(std::string name, const Butcher& explicit_part)
    : Tableau(std::move(name), explicit_part, explicit_part) {}

Tableau::Tableau(std::string name, Butcher explicit_part, Butcher implicit_part)
    : name_(std::move(name)) {
  const std::size_t count = explicit_part.b.size();
  explicit_ = completed(std::move(explicit_part), count, false, "the explicit part of " + name_);
  implicit_ = completed(std::move(implicit_part), count, true, "the implicit part of " + name_);
}

bool Tableau::is_implicit() const {
  for (int i = 0; i < stages(); ++i) {
    if (implicit_.a[i][i] != 0) return true;
  }
  return false;
}

double Tableau::explicit_time(int stage) const {
  return sum(explicit_.a.at(stage));
}

double Tableau::implicit_time(int stage) const {
  return sum(implicit_.a.at(stage));
}

int Tableau::order() const {
  const Column ones(stages(), 1.0);
  int order = 4;
  // Each vertex of each rooted tree may belong to either part; the bits of `choice` say which.
  for (unsigned choice = 0; choice < 16; ++choice) {
    const auto part = [&](unsigned vertex) -> const Butcher& {
      return ((choice >> vertex) & 1U) != 0 ? implicit_ : explicit_;
    };
    const auto a = [&](unsigned vertex, const Column& x) { return times_a(part(vertex), x); };
    const auto c = [&](unsigned vertex) { return a(vertex, ones); };
    const auto require = [&](int level, const Column& tree, double value) {
      if (std::abs(sum(product(part(0).b, tree)) - value) > order_tolerance) {
        order = std::min(order, level - 1);
      }
    };
    require(2, c(1), 1.0 / 2);
    require(3, product(c(1), c(2)), 1.0 / 3);
    require(3, a(1, c(2)), 1.0 / 6);
    require(4, product(c(1), product(c(2), c(3))), 1.0 / 4);
    require(4, product(c(1), a(2, c(3))), 1.0 / 8);
    require(4, a(1, product(c(2), c(3))), 1.0 / 12);
    require(4, a(1, a(2, c(3))), 1.0 / 24);
  }
  return order;
}

}  // namespace crkfr
