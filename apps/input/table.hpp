#pragma once

#include "input/names.hpp"
#include "input/node.hpp"

#include <span>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// A TOML table whose keys have been matched to the valid ones.
///
/// It renames the keys in the document and writes defaults into it, so that what is left once a
/// case has been read is the resolved case.
class Table {
 public:
  /// Refuses a key that is not valid, or that stands twice. `what` is the word for a key.
  Table(Node& node, const Names& valid, const std::string& what = "key");

  [[nodiscard]] const Node& node() const { return *node_; }

  /// Null if the key is not given.
  [[nodiscard]] Node* find(const std::string& key) const;
  [[nodiscard]] Node& required(const std::string& key) const;
  /// The value of a key, which becomes `fallback` if none is given.
  Node& with_default(const std::string& key, Node fallback) const;
  void erase(const std::string& key) const;

  /// Lets the later of `key` and `rivals` hold. Refuses both where neither is later.
  void keep_either(const std::string& key, const Names& rivals) const;

 private:
  [[nodiscard]] Node& slot(const std::string& key) const;

  Node* node_;
};

bool is_empty(const Table& table);

/// The items of a list. Any other value counts as a list of one.
std::span<Node> items_of(Node& node);

/// The same, refusing another length than `count`; `unit` says what each item stands for.
std::span<Node> items_of(Node& node, std::size_t count, const std::string& unit);

/// The position in `names` of the name that `node` holds, whose spelling is set right.
std::size_t choice(Node& node, const Names& names, const std::string& what);

bool flag(const Node& node);

}  // namespace crkfr::app::detail
