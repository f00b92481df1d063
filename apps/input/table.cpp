#include "input/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace crkfr::app::detail {
namespace {

/// Says where a value would have stood in `table`, for messages.
void place_in(const Node& table, const std::string& key, Node& value) {
  value.key = key;
  value.path = table.path.empty() ? key : table.path + "." + key;
  if (value.place.empty()) value.place = table.place;
}

}  // namespace

Table::Table(Node& node, const Names& valid, const std::string& what) : node_(&node) {
  if (!node.is(Node::Kind::table)) node.refuse("expected a table of keys and values");
  // Every valid key gets its slot now, so that references to values stay good.
  std::vector<Node> slots(valid.size());
  for (Node& item : node.items) {
    const std::optional<std::size_t> index = find_name(item.key, valid);
    if (!index) {
      const Node culprit{.path = node.path, .place = item.place};
      culprit.refuse(unknown_name(what, item.key, valid));
    }
    Node& slot = slots[*index];
    if (!slot.key.empty() && slot.precedence == item.precedence) {
      item.refuse(fmt::format("already given as '{}' at {}", slot.key, slot.place));
    }
    if (slot.key.empty() || slot.precedence < item.precedence) slot = std::move(item);
  }
  for (std::size_t i = 0; i < valid.size(); ++i) place_in(node, valid[i], slots[i]);
  node.items = std::move(slots);
}

Node& Table::slot(const std::string& key) const {
  const auto found = std::ranges::find(node_->items, key, &Node::key);
  if (found == node_->items.end()) throw std::logic_error("the key " + key + " is not declared");
  return *found;
}

Node* Table::find(const std::string& key) const {
  Node& value = slot(key);
  return value.is(Node::Kind::unset) ? nullptr : &value;
}

Node& Table::required(const std::string& key) const {
  Node* value = find(key);
  if (value == nullptr) {
    node_->refuse(node_->path.empty() ? "the section [" + key + "] is missing"
                                      : "'" + key + "' is missing");
  }
  return *value;
}

Node& Table::with_default(const std::string& key, Node fallback) const {
  Node& value = slot(key);
  if (value.is(Node::Kind::unset)) {
    place_in(*node_, key, fallback);
    value = std::move(fallback);
  }
  return value;
}

void Table::erase(const std::string& key) const {
  slot(key).kind = Node::Kind::unset;
}

void Table::keep_either(const std::string& key, const Names& rivals) const {
  for (const std::string& name : rivals) {
    const Node* one = find(key);
    const Node* other = find(name);
    if (one == nullptr || other == nullptr) continue;
    if (one->precedence == other->precedence) {
      other->refuse(fmt::format("give either '{}' or '{}', not both", key, name));
    }
    erase(one->precedence < other->precedence ? key : name);
  }
}

bool is_empty(const Table& table) {
  return std::ranges::all_of(table.node().items,
                             [](const Node& item) { return item.is(Node::Kind::unset); });
}

std::span<Node> items_of(Node& node) {
  return node.is(Node::Kind::list) ? std::span(node.items) : std::span(&node, 1);
}

std::span<Node> items_of(Node& node, std::size_t count, const std::string& unit) {
  const std::span<Node> items = items_of(node);
  if (items.size() != count) {
    node.refuse(fmt::format("expected {} {}{}, found {}{}", count,
                            count == 1 ? "value" : "values in [brackets]",
                            unit.empty() ? "" : ", one for each " + unit, items.size(),
                            items.size() > count ? " (a decimal comma splits a number)" : ""));
  }
  return items;
}

std::size_t choice(Node& node, const Names& names, const std::string& what) {
  if (!node.is(Node::Kind::text)) node.refuse("expected a name in quotes: " + joined(names));
  const std::optional<std::size_t> index = find_name(node.text, names);
  if (!index) node.refuse(unknown_name(what, node.text, names));
  node.text = names[*index];
  return *index;
}

bool flag(const Node& node) {
  if (node.is(Node::Kind::text)) {
    const Names words{"false", "true", "no", "yes", "off", "on"};
    if (const auto index = find_name(node.text, words)) return *index % 2 == 1;
  } else if (node.is(Node::Kind::boolean) || node.is(Node::Kind::number)) {
    if (node.number == 0 || node.number == 1) return node.number == 1;
  }
  node.refuse("expected true or false");
}

}  // namespace crkfr::app::detail
