#include "input/names.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace crkfr::app::detail {
namespace {

constexpr std::size_t longest_quotation = 120;
constexpr std::size_t most_choices_shown = 20;

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    const std::vector<std::size_t> two_above = std::exchange(above, row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t replacement = from[i - 1] == to[j - 1] ? 0 : 1;
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + replacement});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string folded(std::string_view name) {
  std::string result(trimmed(name));
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    if (c == '-' || c == ' ') c = '_';
  }
  return result;
}

std::optional<std::size_t> find_name(std::string_view word, const Names& names) {
  const auto same = std::ranges::find(names, trimmed(word));
  if (same != names.end()) return same - names.begin();
  const auto alike = [key = folded(word)](const std::string& name) { return folded(name) == key; };
  if (std::ranges::count_if(names, alike) != 1) return std::nullopt;
  return std::ranges::find_if(names, alike) - names.begin();
}

const std::string& nearest_name(std::string_view word, const Names& names) {
  const std::string key = folded(word.substr(0, longest_quotation));
  return *std::ranges::min_element(names, {}, [&](const std::string& name) {
    // "end_time" means "end" and "sod" means "euler_sod", however many edits that takes.
    const std::string other = folded(name);
    const bool nested = std::min(key.size(), other.size()) >= 3 &&
                        (key.find(other) != key.npos || other.find(key) != other.npos);
    const std::size_t edits = edit_distance(key, other);
    return std::pair(nested ? std::min<std::size_t>(edits, 2) : edits, edits);
  });
}

std::string unknown_name(std::string_view what, std::string_view word, const Names& names) {
  std::string message = "unknown " + std::string(what) + " " + in_quotes(word);
  if (names.empty()) return message;
  message += "; did you mean " + in_quotes(nearest_name(word, names)) + "?";
  if (names.size() > 1 && names.size() <= most_choices_shown) {
    message += " (one of: " + joined(names) + ")";
  }
  return message;
}

std::string joined(const Names& names, std::string_view separator) {
  std::string text;
  for (const std::string& name : names) {
    if (&name != names.data()) text += separator;
    text += name;
  }
  return text;
}

std::string on_one_line(std::string text) {
  for (char& c : text) {
    if (static_cast<unsigned char>(c) < ' ') c = ' ';
  }
  return text;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min(text.size(), longest_quotation);
  const auto continues_character = [](unsigned char byte) { return (byte & 0xC0U) == 0x80; };
  while (length > 0 && length < text.size() && continues_character(text[length])) --length;
  const std::string shown = on_one_line(std::string(text.substr(0, length)));
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

}  // namespace crkfr::app::detail
