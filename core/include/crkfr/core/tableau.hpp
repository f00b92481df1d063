#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace crkfr {

inline constexpr int max_stages = 8;

/// One half of a Runge-Kutta pair. Rows of `a` may leave out trailing zeros.
struct Butcher {
  std::vector<std::vector<double>> a;
  std::vector<double> b;

  friend bool operator==(const Butcher&, const Butcher&) = default;
};

/// An explicit tableau for fluxes and a diagonally implicit one for sources.
/// Constructors throw std::invalid_argument for a wrong shape or an order below one.
class Tableau {
 public:
  /// A purely explicit method.
  Tableau(std::string name, const Butcher& explicit_part);
  Tableau(std::string name, Butcher explicit_part, Butcher implicit_part);

  /// A built-in tableau; throws std::invalid_argument for a name not in `names()`.
  static Tableau named(std::string_view name);
  static std::vector<std::string> names();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] int stages() const { return static_cast<int>(explicit_.b.size()); }
  /// Both parts have full, square `a`.
  [[nodiscard]] const Butcher& explicit_part() const { return explicit_; }
  [[nodiscard]] const Butcher& implicit_part() const { return implicit_; }
  [[nodiscard]] bool is_implicit() const;

  /// The fraction of the step at which a stage sees the fluxes, and the sources.
  [[nodiscard]] double explicit_time(int stage) const;
  [[nodiscard]] double implicit_time(int stage) const;

  /// The order, at most 4, to which all conditions hold, those that couple the parts included.
  [[nodiscard]] int order() const;

 private:
  std::string name_;
  Butcher explicit_;
  Butcher implicit_;
};

}  // namespace crkfr
