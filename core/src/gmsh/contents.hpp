#pragma once

// What an MSH file says, in terms that both versions share. Nodes go by their place in `points`.

#include <crkfr/core/curved_mesh.hpp>

#include "element_types.hpp"

#include <map>
#include <string_view>
#include <utility>

namespace crkfr::detail::msh {

/// Tags of entities and of groups mean something only with their dimension, which comes first.
using Tag = std::pair<int, int>;

/// Elements of one type, on one entity of the geometry.
struct Block {
  ElementType type{};
  int entity = 0;
  std::vector<int> groups{};
  /// Version 2 lists an element once more for each further group, perhaps reversed.
  bool is_repeated = false;
  std::vector<std::int64_t> tags{};
  /// [element][node], in Gmsh's order.
  std::vector<std::int64_t> nodes{};
};

struct PeriodicLink {
  int dimension = 0;
  /// The copy and its source, here and in `nodes`.
  std::array<int, 2> entities{};
  Point translation{};
  /// May be empty: Gmsh lists none for transfinite surfaces.
  std::vector<std::array<std::int64_t, 2>> nodes{};
};

/// A point, curve, surface or volume of the geometry. Only version 4 describes them.
struct Entity {
  /// Itself, or what a partition took it from.
  Tag whole{};
  std::vector<int> groups{};
  /// The entities around it, one dimension down.
  std::vector<int> rim{};
  /// The beginning and end of each run of nodes within it.
  std::vector<std::array<std::int64_t, 2>> node_runs{};
};

struct Contents {
  std::map<Tag, Entity> entities;
  std::map<Tag, std::string> group_names;
  std::vector<Point> points;
  std::vector<Block> blocks;
  std::vector<PeriodicLink> periodic;
};

// sections.cpp
Contents read_sections(std::string_view bytes, const std::string& file);

// boundaries.cpp
/// Adds the boundaries and the periodic pairs to arrays that have their elements.
void add_boundaries(const Contents& contents, MeshArrays& arrays);

}  // namespace crkfr::detail::msh
