#include "input/node.hpp"

#include "input/names.hpp"

#include <crkfr/app/errors.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

std::string toml_string(const std::string& text) {
  std::string result = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (c == '"' || c == '\\') result += '\\';
    result += code < 0x20 || code == 0x7F ? fmt::format("\\u{:04X}", code) : std::string(1, c);
  }
  return result + '"';
}

std::string toml_key(const std::string& key) {
  return std::ranges::all_of(key, is_name_character) ? key : toml_string(key);
}

std::string toml_value(const Node& node);

Names toml_items(const Node& node) {
  Names items;
  for (const Node& item : node.items) {
    if (item.is(Node::Kind::unset)) continue;
    const std::string prefix = node.is(Node::Kind::table) ? toml_key(item.key) + " = " : "";
    items.push_back(prefix + toml_value(item));
  }
  return items;
}

std::string toml_value(const Node& node) {
  switch (node.kind) {
    case Node::Kind::boolean:
      return node.number != 0 ? "true" : "false";
    case Node::Kind::number:
      // The shortest digits that read back as the same number; "-0" would lose its sign.
      return node.number == 0 && std::signbit(node.number) ? "-0.0"
                                                           : fmt::format("{}", node.number);
    case Node::Kind::list:
      return "[" + joined(toml_items(node)) + "]";
    case Node::Kind::table:
      return "{ " + joined(toml_items(node)) + " }";
    default:
      return toml_string(node.text);
  }
}

}  // namespace

std::string Node::message(const std::string& what) const {
  return on_one_line(place + ": " + (path.empty() ? "" : path + ": ") + what);
}

void Node::refuse(const std::string& why) const {
  throw InputError(message(why));
}

std::string to_toml(const Node& document) {
  Names sections;
  for (const Node& section : document.items) {
    const Names lines = toml_items(section);
    if (!lines.empty()) sections.push_back("[" + section.key + "]\n" + joined(lines, "\n") + "\n");
  }
  return joined(sections, "\n");
}

}  // namespace crkfr::app::detail
