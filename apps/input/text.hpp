#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace crkfr::app::detail {

/// The bytes of a case file. Throws InputError for one that is missing, unreadable or too large.
std::string read_bytes(const std::filesystem::path& file);

/// Turns UTF-16 and UTF-32 into UTF-8, and any line ends into "\n". Throws InputError, starting
/// with `source`, for what is not text.
std::string plain_lines(std::string bytes, const std::string& source);

/// Drops byte-order marks, and mends the spaces and minus signs of text pasted from a page.
std::string without_invisibles(std::string text);

/// Turns TOML as any editor may have saved it into UTF-8 with plain line ends and no comments.
/// Lines keep their numbers. Throws InputError, starting with `source`, for what is not such text
/// or is nested too deeply.
std::string plain_toml(std::string bytes, const std::string& source);

void replace_all(std::string& text, std::string_view from, std::string_view to);

}  // namespace crkfr::app::detail
