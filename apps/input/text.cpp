#include "input/text.hpp"

#include "input/limits.hpp"

#include <crkfr/app/errors.hpp>

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <optional>

namespace crkfr::app::detail {
namespace {

using namespace std::string_view_literals;

/// Nothing if `bytes` are not in that encoding.
std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &in, &unread, &out, &room);
  iconv_close(converter);
  if (unread > 0) return std::nullopt;
  return text.substr(0, text.size() - room);
}

/// By the byte-order mark, or by the zero bytes of a first character, which TOML keeps in ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  return nullptr;
}

/// The length of the TOML string that opens `text`. An unclosed one ends where it has to.
std::size_t string_length(std::string_view text) {
  const char quote = text.front();
  const bool multiline = text.starts_with(std::string(3, quote));
  const std::string closing(multiline ? 3 : 1, quote);
  for (std::size_t i = closing.size(); i < text.size(); ++i) {
    if (text[i] == '\n' && !multiline) return i;
    if (text[i] == '\\' && quote == '"') {
      ++i;
    } else if (text.substr(i).starts_with(closing)) {
      return multiline ? std::min(text.find_first_not_of(quote, i), text.size()) : i + 1;
    }
  }
  return text.size();
}

/// Also bounds the nesting, because the parser recurses once for each level.
std::string without_comments(std::string_view text, const std::string& source) {
  std::string result;
  int brackets = 0;
  int dots = 0;
  while (!text.empty()) {
    const char c = text.front();
    if (c == '#') {
      text.remove_prefix(std::min(text.find('\n'), text.size()));
      continue;
    }
    if (c == '[' || c == '{') ++brackets;
    if ((c == ']' || c == '}') && brackets > 0) --brackets;
    if (c == '.') ++dots;
    if (c == '\n' || c == '=' || c == ',') dots = 0;
    if (brackets > limits::nesting || dots >= limits::nesting) {
      throw InputError(fmt::format("{}:{}: nested deeper than the limit of {} levels", source,
                                   std::ranges::count(result, '\n') + 1, limits::nesting));
    }
    const std::size_t length = c == '"' || c == '\'' ? string_length(text) : 1;
    result += text.substr(0, length);
    text.remove_prefix(length);
  }
  return result;
}

void require_utf8(const std::string& text, const std::string& source) {
  if (to_utf8(text, "UTF-8")) return;
  std::size_t begin = 0;
  int line = 1;
  for (std::size_t end = text.find('\n');
       end != std::string::npos && to_utf8(text.substr(begin, end - begin), "UTF-8");
       end = text.find('\n', begin)) {
    begin = end + 1;
    ++line;
  }
  throw InputError(fmt::format(
      "{}:{}: a character outside a comment is in an unknown encoding; save the file as UTF-8",
      source, line));
}

}  // namespace

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t begin = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, begin)) {
    result.append(text, begin, at - begin).append(to);
    begin = at + from.size();
  }
  text = result.append(text, begin);
}

std::string read_bytes(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::string bytes(limits::file_bytes + 1, '\0');
  stream.read(bytes.data(), std::ssize(bytes));
  if (!stream.is_open() || stream.bad()) {
    throw InputError(fmt::format("cannot read {}: {}", file.string(), std::strerror(errno)));
  }
  bytes.resize(stream.gcount());
  if (bytes.starts_with("\x89HDF")) {
    throw InputError(file.string() +
                     " is HDF5, not a case file; to go on from a snapshot, name its case and "
                     "add --restart");
  }
  if (bytes.size() > limits::file_bytes) {
    throw InputError(fmt::format("{} is larger than the limit of {} MiB for a case file",
                                 file.string(), limits::file_bytes >> 20U));
  }
  return bytes;
}

std::string plain_lines(std::string bytes, const std::string& source) {
  if (const char* encoding = wide_encoding(bytes)) {
    const std::optional<std::string> text = to_utf8(std::move(bytes), encoding);
    if (!text) throw InputError(fmt::format("{} is neither UTF-8 nor valid {}", source, encoding));
    bytes = *text;
  }
  // Some tools pad a file with zeros, or end it with Ctrl-Z.
  bytes.erase(bytes.find_last_not_of("\0\x1A"sv) + 1);
  if (bytes.find('\0') != std::string::npos) throw InputError(source + " is not a text file");
  replace_all(bytes, "\r\r\n", "\n");
  replace_all(bytes, "\r\n", "\n");
  replace_all(bytes, "\r", "\n");
  return bytes;
}

std::string without_invisibles(std::string text) {
  for (const char* nothing : {"\uFEFF", "\u200B"}) replace_all(text, nothing, "");
  for (const char* space : {"\u00A0", "\u2009", "\u202F"}) replace_all(text, space, " ");
  replace_all(text, "\u2212", "-");
  return text;
}

std::string plain_toml(std::string bytes, const std::string& source) {
  std::string text = without_comments(plain_lines(std::move(bytes), source), source);
  require_utf8(text, source);
  return without_invisibles(std::move(text));
}

}  // namespace crkfr::app::detail
