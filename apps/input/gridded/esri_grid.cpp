#include "input/gridded/esri_grid.hpp"

#include "input/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>
#include <stdexcept>

namespace crkfr::app::detail {
namespace {

/// The words of a text, one at a time.
class GridWords {
 public:
  explicit GridWords(std::string_view text) : rest_(text) { advance(); }

  /// Empty at the end.
  [[nodiscard]] std::string_view word() const { return word_; }

  void advance() {
    constexpr std::string_view blanks = " \t\n";
    const std::size_t first = std::min(rest_.find_first_not_of(blanks), rest_.size());
    line_ += std::ranges::count(rest_.substr(0, first), '\n');
    word_ = rest_.substr(first, rest_.find_first_of(blanks, first) - first);
    rest_.remove_prefix(first + word_.size());
  }

  /// Blanks part the values, so a comma is taken for a decimal one, as some GIS programs write it.
  /// It might also group thousands: see `refuse_doubtful_commas`.
  [[nodiscard]] std::optional<double> number() {
    std::string digits(word_.substr(word_.starts_with('+') ? 1 : 0));
    const std::size_t comma = digits.find(',');
    if (comma != std::string::npos) digits[comma] = '.';
    double value = 0;
    const char* end = digits.data() + digits.size();
    const std::from_chars_result result = std::from_chars(digits.data(), end, value);
    if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
    if (comma != std::string::npos) {
      if (first_comma_.empty()) first_comma_ = place();
      has_decimal_commas_ |= digits.size() - comma != 4 || std::abs(value) < 1;
    } else {
      has_points_ |= digits.find('.') != std::string::npos;
    }
    return value;
  }

  double required_number() {
    const std::optional<double> value = number();
    if (!value) throw std::invalid_argument(fmt::format("has {}, which is no number", place()));
    advance();
    return *value;
  }

  void refuse_doubtful_commas() const {
    if (first_comma_.empty() || (has_decimal_commas_ && !has_points_)) return;
    throw std::invalid_argument(fmt::format(
        "has {}, whose comma may or may not be a decimal one; write it with decimal points alone",
        first_comma_));
  }

  [[nodiscard]] std::string place() const {
    return fmt::format("{} in line {}", in_quotes(word_), line_);
  }

 private:
  std::string_view rest_;
  std::string_view word_;
  std::size_t line_ = 1;
  std::string first_comma_;
  bool has_decimal_commas_ = false;
  bool has_points_ = false;
};

class GridHeader {
 public:
  explicit GridHeader(GridWords& words) {
    const Names keys{"ncols",     "nrows",    "xllcorner", "xllcenter", "yllcorner",
                     "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};
    for (std::string key = folded(words.word()); std::ranges::count(keys, key) > 0;
         key = folded(words.word())) {
      if (has(key)) throw std::invalid_argument("has a second " + words.place());
      words.advance();
      values_[key] = words.required_number();
    }
    if (values_.empty() || (!words.word().empty() && !words.number() && values_.size() < 5)) {
      throw std::invalid_argument(
          fmt::format("is neither HDF5 nor an ESRI ASCII grid: it has {} where one of {} belongs",
                      words.place(), joined(keys)));
    }
  }

  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }

  [[nodiscard]] double operator[](const std::string& key) const {
    if (!has(key)) throw std::invalid_argument("lacks " + key + " in its header");
    return values_.at(key);
  }

  [[nodiscard]] std::size_t count(const std::string& key) const {
    const double value = (*this)[key];
    if (value >= 1 && value <= most_grid_values && value == std::floor(value)) {
      return static_cast<std::size_t>(value);
    }
    throw std::invalid_argument(fmt::format("has {} = {}, which is no count", key, value));
  }

  [[nodiscard]] double cell_size(const std::string& axis) const {
    const double size = (*this)[has("d" + axis) ? "d" + axis : "cellsize"];
    if (size > 0) return size;
    throw std::invalid_argument(fmt::format("has cells of size {}", size));
  }

  /// The centres of the cells, in ascending order.
  [[nodiscard]] std::vector<double> centres(const std::string& axis, std::size_t cells) const {
    const double size = cell_size(axis);
    const bool is_centred = has(axis + "llcenter");
    const double origin = (*this)[axis + (is_centred ? "llcenter" : "llcorner")];
    std::vector<double> positions(cells);
    for (std::size_t i = 0; i < cells; ++i) {
      positions[i] = origin + (static_cast<double>(i) + (is_centred ? 0 : 0.5)) * size;
    }
    return positions;
  }

 private:
  std::map<std::string, double> values_;
};

}  // namespace

GridValues parse_esri_grid(std::string_view text) {
  GridWords words(text);
  const GridHeader header(words);
  const std::size_t columns = header.count("ncols");
  const std::size_t rows = header.count("nrows");
  const double no_data = header.has("nodata_value") ? header["nodata_value"] : -9999;
  // Programs print the marker of a grid of floats with more digits in one place than in the other.
  const double tolerance = std::abs(no_data) > 1e30 ? 1e-5 * std::abs(no_data) : 0;

  GridValues grid;
  while (!words.word().empty()) {
    const double value = words.required_number();
    grid.values.push_back(std::abs(value - no_data) <= tolerance ? NAN : value);
  }
  if (grid.values.size() != columns * rows) {
    throw std::invalid_argument(fmt::format("has {} values, but its header asks for {} rows of {}",
                                            grid.values.size(), rows, columns));
  }
  words.refuse_doubtful_commas();
  grid.positions = {header.centres("x", columns), header.centres("y", rows)};
  grid.margins = {header.cell_size("x") / 2, header.cell_size("y") / 2};
  // The first row is the northernmost.
  std::ranges::reverse(grid.positions[1]);
  return grid;
}

}  // namespace crkfr::app::detail
