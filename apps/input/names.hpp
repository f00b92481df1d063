#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace crkfr::app::detail {

using Names = std::vector<std::string>;

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr bool is_name_character(char c) {
  return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

std::string_view trimmed(std::string_view text);

/// What the spellings of a name have in common: lower case, with `_` for `-` and inner spaces.
std::string folded(std::string_view name);

/// The position of `word` in `names`; failing that, of the only name that it is a spelling of.
std::optional<std::size_t> find_name(std::string_view word, const Names& names);

/// What `word` was probably meant to be: the nearest name within a typing error or two, or else
/// the few that it abbreviates or has words in common with, as "end_time" has with "end".
Names near_names(std::string_view word, const Names& names);

/// The end of a message that refuses `word`: "; did you mean 'NAME'?" if a name is near, and
/// " (one of: NAMES)" if none is or if they are few.
std::string name_hint(std::string_view word, const Names& names);

/// "unknown WHAT 'word'", and the hint.
std::string unknown_name(std::string_view what, std::string_view word, const Names& names);

std::string joined(const Names& names, std::string_view separator = ", ");

/// With spaces for control characters.
std::string on_one_line(std::string text);

/// A user's text in quotes, cut short and on one line, for a message.
std::string in_quotes(std::string_view text);

}  // namespace crkfr::app::detail
