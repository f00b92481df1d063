#include "input/document.hpp"

#include "input/limits.hpp"
#include "input/names.hpp"
#include "input/text.hpp"

#include <crkfr/app/errors.hpp>

#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

namespace crkfr::app::detail {
namespace {

Names split(const std::string& text, char separator) {
  Names parts;
  std::istringstream stream(text + separator);
  for (std::string part; std::getline(stream, part, separator);) parts.emplace_back(trimmed(part));
  return parts;
}

/// A value still to be filled in, under `key` in `parent`.
Node child_of(const Node& parent, const std::string& key) {
  return {.key = key,
          .path = parent.path.empty() ? key : parent.path + "." + key,
          .place = parent.place,
          .precedence = parent.precedence};
}

/// `source` is the file name or the whole option; only a file has lines.
void fill(Node& node, const toml::node& value, const std::string& source) {
  node.place = source;
  if (node.precedence == 0) node.place += ":" + std::to_string(value.source().begin.line);

  if (const auto* table = value.as_table()) {
    node.kind = Node::Kind::table;
    std::vector<const toml::key*> keys;
    for (const auto& entry : *table) keys.push_back(&entry.first);
    std::ranges::sort(keys, [](auto* a, auto* b) { return a->source().begin < b->source().begin; });
    for (const toml::key* key : keys) {
      if (key->length() > limits::name_length) {
        node.refuse("the key " + in_quotes(key->str()) + " is longer than the limit of " +
                    std::to_string(limits::name_length) + " characters");
      }
      node.items.push_back(child_of(node, std::string(trimmed(key->str()))));
      fill(node.items.back(), *table->get(key->str()), source);
    }
  } else if (const auto* array = value.as_array()) {
    node.kind = Node::Kind::list;
    for (const toml::node& item : *array) {
      node.items.push_back({.path = node.path + "[" + std::to_string(node.items.size() + 1) + "]",
                            .precedence = node.precedence});
      fill(node.items.back(), item, source);
    }
  } else if (const auto* text = value.as_string()) {
    node.kind = Node::Kind::text;
    node.text = text->get();
  } else if (const auto* flag = value.as_boolean()) {
    node.kind = Node::Kind::boolean;
    node.number = flag->get() ? 1 : 0;
  } else if (value.is_number()) {
    node.kind = Node::Kind::number;
    node.number = value.is_integer() ? static_cast<double>(value.as_integer()->get())
                                     : value.as_floating_point()->get();
  } else {
    node.refuse("a date or a time of day has no meaning here");
  }
}

/// The likely cause of a syntax error, in the user's terms.
std::string advice_for(const std::string& line) {
  for (const char* curly : {"\u201C", "\u201D", "\u201E", "\u2018", "\u2019"}) {
    if (line.find(curly) != std::string::npos) return "use straight quotes, not typographic ones";
  }
  if (line.starts_with("//") || line.starts_with(';') || line.starts_with('%') ||
      line.starts_with('!')) {
    return "a comment starts with #";
  }
  const std::size_t equals = line.find('=');
  if (equals == std::string::npos || line.starts_with('[')) return "";
  if (std::ranges::any_of(line.substr(0, equals), [](unsigned char c) { return c > 127; })) {
    return "a key has only letters from a to z, digits and _";
  }
  const std::string value(trimmed(line.substr(equals + 1)));
  if (value.empty()) return "the value is missing";
  if (value.find('\\') != std::string::npos) return "write a path with / or in 'single quotes'";
  if (value.find_first_of("\"'{") != std::string::npos) return "";
  if (value.front() != '[' && value.find(',') != std::string::npos &&
      value.find_first_not_of("0123456789+-eE,. ") == std::string::npos) {
    return "write a decimal point, not a comma, and put a list in [brackets]";
  }
  if (folded(value) == "true" || folded(value) == "false") return "write true or false";
  for (std::size_t at = value.find('.'); at != std::string::npos; at = value.find('.', at + 1)) {
    if (at == 0 || !is_digit(value[at - 1]) || !is_digit(value[at + 1])) {
      return "a decimal point needs a digit on each side, and text needs \"quotes\"";
    }
  }
  const bool is_numeric = value.find_first_not_of("0123456789eE,.[] ") == std::string::npos;
  return is_numeric ? "" : "names and formulas need \"quotes\"";
}

Node parse_file(std::string bytes, const std::string& source) {
  const std::string text = plain_toml(std::move(bytes), source);
  Node document;
  try {
    fill(document, toml::parse(text), source);
  } catch (const toml::parse_error& error) {
    const Names lines = split(text, '\n');
    const auto number = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    const std::string& line = lines[number - 1];
    const std::string description = on_one_line(std::string(error.description()));
    const bool repeats = description.find("redefine") != std::string::npos;
    const std::string advice = repeats ? "" : advice_for(line);
    throw InputError(source + ":" + std::to_string(number) + ": not valid TOML in " +
                     in_quotes(line) + ": " +
                     (advice.empty() ? description : advice + " (" + description + ")"));
  }
  document.place = source;
  return document;
}

/// VALUE is TOML, or else a bare string.
void fill_from_option(Node& node, const std::string& value) {
  if (folded(value) == "default") return;
  const std::string option = node.place;
  try {
    const toml::table table = toml::parse(plain_toml("value = " + value, option));
    // A bare string may hold a #, which must not pass for a comment.
    const bool is_cut = value.find('#') != std::string::npos && table["value"].is_number();
    if (table.size() == 1 && !is_cut) return fill(node, *table.get("value"), option);
  } catch (const toml::parse_error& error) {
    if (value.starts_with('[') || value.starts_with('{')) {
      node.refuse(
          "not a valid TOML list or table; names and formulas in it need quotes that the "
          "shell leaves alone (" +
          std::string(error.description()) + ")");
    }
  }
  node.kind = Node::Kind::text;
  node.text = value;
}

/// The table under `key`, which takes the place of any other kind of value.
Node& table_in(Node& parent, Node fresh) {
  fresh.kind = Node::Kind::table;
  const auto found = std::ranges::find_if(
      parent.items, [&](const Node& item) { return folded(item.key) == folded(fresh.key); });
  if (found == parent.items.end()) return parent.items.emplace_back(std::move(fresh));
  if (!found->is(Node::Kind::table)) *found = std::move(fresh);
  return *found;
}

void assign(Node& document, const std::string& assignment, int precedence) {
  const std::string option = "--set " + in_quotes(assignment);
  const std::size_t equals = assignment.find('=');
  const Names keys = split(assignment.substr(0, equals), '.');
  const std::string value(equals == std::string::npos ? ""
                                                      : trimmed(assignment.substr(equals + 1)));
  if (value.empty() || keys.size() > limits::nesting || std::ranges::count(keys, "") > 0) {
    throw InputError(option + ": expected section.key=VALUE, such as scheme.degree=2");
  }

  Node* table = &document;
  Node node{.place = option, .precedence = precedence};
  for (std::size_t i = 0; i + 1 < keys.size(); ++i) {
    node = child_of(node, keys[i]);
    table = &table_in(*table, node);
  }
  node = child_of(node, keys.back());
  fill_from_option(node, value);

  // Another spelling of the key stays: only its reader knows whether both mean the same.
  const auto found = std::ranges::find(table->items, node.key, &Node::key);
  if (found == table->items.end()) {
    table->items.push_back(std::move(node));
  } else if (node.is(Node::Kind::unset)) {
    table->items.erase(found);
  } else {
    *found = std::move(node);
  }
}

}  // namespace

Node parse_document(std::string bytes, const std::string& source,
                    const std::vector<std::string>& assignments) {
  Node document = parse_file(std::move(bytes), source);
  int precedence = 0;
  for (const std::string& assignment : assignments) assign(document, assignment, ++precedence);
  return document;
}

}  // namespace crkfr::app::detail
