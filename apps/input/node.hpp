#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// A TOML value that remembers where it was written.
struct Node {
  /// `unset` stands for `--set KEY=default`. Integers are numbers too.
  enum class Kind { unset, boolean, number, text, list, table };

  Kind kind = Kind::unset;
  double number = 0;
  std::string text{};
  /// Of a list or a table, in the order in which they were written.
  std::vector<Node> items{};

  /// As spelled in the enclosing table.
  std::string key{};
  /// Such as "mesh.lower[2]".
  std::string path{};
  /// "FILE:LINE", or the option that gave the value.
  std::string place{};
  /// 0 in the file, n for the n-th `--set`. Of two that compete, the higher one holds.
  int precedence = 0;

  static Node of(double number) { return {.kind = Kind::number, .number = number}; }
  static Node of(std::string text) { return {.kind = Kind::text, .text = std::move(text)}; }
  static Node boolean(bool value) { return {.kind = Kind::boolean, .number = value ? 1.0 : 0.0}; }
  static Node list() { return {.kind = Kind::list}; }
  static Node table() { return {.kind = Kind::table}; }

  [[nodiscard]] bool is(Kind other) const { return kind == other; }

  /// `what`, after the place and the path.
  [[nodiscard]] std::string message(const std::string& what) const;
  /// Throws InputError.
  [[noreturn]] void refuse(const std::string& why) const;
};

/// Calls `make`, and lays the library's complaint about its arguments at the door of `node`.
template <class Make>
auto blaming(const Node& node, const Make& make) {
  try {
    return make();
  } catch (const std::invalid_argument& error) {
    node.refuse(error.what());
  }
}

/// A table of sections as a TOML file. Unset values and empty sections are left out.
std::string to_toml(const Node& document);

}  // namespace crkfr::app::detail
