#include "input/names.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace crkfr::app::detail {
namespace {

constexpr std::size_t longest_quotation = 120;
constexpr std::size_t most_choices_beside_a_suggestion = 20;
constexpr std::size_t most_choices_listed = 100;
constexpr std::size_t most_suggestions = 3;
constexpr std::size_t most_typing_errors = 2;
constexpr std::size_t shortest_fragment = 3;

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

/// Whether `word` is `name` with few typing errors, which touch at most a third of it.
bool is_mistyped(const std::string& word, const std::string& name) {
  const std::size_t edits = edit_distance(word, name);
  return edits <= most_typing_errors && 3 * edits <= std::max(word.size(), name.size());
}

/// Whether `part` is one or more whole words of `whole`, as "sod" is of "euler_sod".
bool is_part_of(const std::string& part, const std::string& whole) {
  return part.size() >= shortest_fragment &&
         ("_" + whole + "_").find("_" + part + "_") != std::string::npos;
}

/// Whether `word` is `name` cut short, or with words left out or added.
bool is_reworded(const std::string& word, const std::string& name) {
  return (word.size() >= shortest_fragment && name.starts_with(word)) || is_part_of(word, name) ||
         is_part_of(name, word);
}

std::string one_of(const Names& names) {
  const std::size_t listed = std::min(names.size(), most_choices_listed);
  const Names first(names.begin(), names.begin() + static_cast<std::ptrdiff_t>(listed));
  const std::size_t rest = names.size() - listed;
  return " (one of: " + joined(first) +
         (rest > 0 ? ", and " + std::to_string(rest) + " more)" : ")");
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

Names near_names(std::string_view word, const Names& names) {
  const std::string key = folded(word.substr(0, longest_quotation));
  Names mistyped;
  Names reworded;
  for (const std::string& name : names) {
    if (is_mistyped(key, folded(name))) mistyped.push_back(name);
    if (is_reworded(key, folded(name))) reworded.push_back(name);
  }
  if (!mistyped.empty()) {
    const auto edits = [&](const std::string& name) { return edit_distance(key, folded(name)); };
    return {std::ranges::min(mistyped, {}, edits)};
  }
  return reworded.size() <= most_suggestions ? reworded : Names{};
}

std::string name_hint(std::string_view word, const Names& names) {
  if (names.empty()) return "";
  Names near = near_names(word, names);
  if (near.empty()) return one_of(names);
  const bool are_few = names.size() > 1 && names.size() <= most_choices_beside_a_suggestion;
  for (std::string& name : near) name = in_quotes(name);
  return "; did you mean " + joined(near, " or ") + "?" + (are_few ? one_of(names) : "");
}

std::string unknown_name(std::string_view what, std::string_view word, const Names& names) {
  return "unknown " + std::string(what) + " " + in_quotes(word) + name_hint(word, names);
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
