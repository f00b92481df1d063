#include "scanner.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <stdexcept>
#include <utility>

namespace crkfr::detail::msh {
namespace {

bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

/// Short, and safe for a terminal.
std::string printable(std::string_view text) {
  std::string result(text.substr(0, 40));
  std::ranges::replace_if(
      result, [](char c) { return c < ' ' || c > '~'; }, '?');
  return result;
}

}  // namespace

Scanner::Scanner(std::string_view bytes, std::string file)
    : bytes_(bytes), file_(std::move(file)) {}

void Scanner::fail(const std::string& cause) const {
  const std::string place =
      encoding.is_binary
          ? ", byte " + std::to_string(last_)
          : ":" + std::to_string(1 + std::ranges::count(bytes_.substr(0, last_), '\n'));
  throw std::invalid_argument(file_ + place + ": " + cause);
}

void Scanner::fail_as_damaged(const std::string& cause) const {
  fail(cause + ". The file is cut short or damaged: copy it again, or save it again from Gmsh");
}

void Scanner::fail_at_end(const char* what) const {
  fail_as_damaged("the file ends within $" + printable(section_) + ", before " + what);
}

void Scanner::skip_space() {
  while (next_ < bytes_.size() && is_space(bytes_[next_])) ++next_;
}

void Scanner::skip_line() {
  next_ = std::min(bytes_.find('\n', next_), bytes_.size() - 1) + 1;
}

std::string_view Scanner::open_section() {
  // Like Gmsh, take any other line for a comment.
  while (!comes("$") && next_ < bytes_.size()) skip_line();
  if (next_ == bytes_.size()) return {};
  const std::string_view name = word("a section");
  section_ = name.substr(1);
  return name;
}

void Scanner::close_section() {
  in_binary_ = false;
  const std::string_view found = word("its last line");
  if (found != "$End" + section_) {
    fail_as_damaged("expected $End" + section_ +
                    " after as much as the counts announce, but found \"" + printable(found) +
                    "\"");
  }
}

void Scanner::skip_section() {
  next_ = bytes_.find("$End" + section_, next_);
  if (next_ == std::string_view::npos) fail_at_end("its last line");
  skip_line();
}

void Scanner::begin_data() {
  if (!encoding.is_binary) return;
  skip_line();
  in_binary_ = true;
}

bool Scanner::comes(std::string_view start) {
  skip_space();
  return bytes_.substr(next_).starts_with(start);
}

std::string_view Scanner::word(const char* what) {
  skip_space();
  if (next_ == bytes_.size()) fail_at_end(what);
  last_ = next_;
  while (next_ < bytes_.size() && !is_space(bytes_[next_])) ++next_;
  return bytes_.substr(last_, next_ - last_);
}

std::string Scanner::quoted(const char* what) {
  const std::string_view first = word(what);
  if (!first.starts_with('"')) return std::string(first);
  next_ = bytes_.find_first_of("\"\n", last_ + 1);
  if (next_ == std::string_view::npos || bytes_[next_] != '"') {
    fail_as_damaged(std::string(what) + " lacks its closing quote");
  }
  ++next_;
  return std::string(bytes_.substr(last_ + 1, next_ - last_ - 2));
}

template <class Number>
Number Scanner::number(const char* what) {
  if (in_binary_) {
    std::array<char, sizeof(Number)> raw{};
    last_ = next_;
    if (bytes_.size() - next_ < raw.size()) fail_at_end(what);
    next_ += bytes_.copy(raw.data(), raw.size(), next_);
    if (encoding.is_swapped) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }
  const std::string_view text = word(what);
  const char* const end = text.data() + text.size();
  Number value{};
  const auto [stop, error] = std::from_chars(&text[0] + (text[0] == '+' ? 1 : 0), end, value);
  if (error != std::errc{} || stop != end) {
    fail_as_damaged(std::string("expected ") + what + ", but found \"" + printable(text) + "\"");
  }
  return value;
}

int Scanner::integer(const char* what) {
  return number<std::int32_t>(what);
}

std::int64_t Scanner::size(const char* what) {
  return in_binary_ && encoding.size_bytes == 4 ? number<std::uint32_t>(what)
                                                : number<std::int64_t>(what);
}

double Scanner::real(const char* what) {
  return number<double>(what);
}

std::int64_t Scanner::count(const char* things, int numbers_each) {
  const std::int64_t value = size("a count");
  require_room(value, things, numbers_each);
  return value;
}

void Scanner::require_room(std::int64_t count, const char* things, int numbers_each) const {
  const std::int64_t rest = std::ssize(bytes_.substr(next_));
  if (count >= 0 && count <= rest / numbers_each / (in_binary_ ? 4 : 2)) return;
  fail_as_damaged("$" + section_ + " announces " + std::to_string(count) + " " + things +
                  ", but only " + std::to_string(rest) + " bytes follow");
}

}  // namespace crkfr::detail::msh
