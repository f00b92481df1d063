// From physical groups and periodic entities to named boundaries and their pairs.

#include "../curved/frames.hpp"
#include "../curved/points.hpp"
#include "contents.hpp"

#include <set>

namespace crkfr::detail::msh {
namespace {

using Entities = std::set<int>;
using Faces = std::vector<std::int64_t>;

std::string group_name(const Contents& contents, const Tag& group) {
  const auto found = contents.group_names.find(group);
  const bool is_named = found != contents.group_names.end() && !found->second.empty();
  return is_named ? found->second : std::to_string(group.second);
}

void append_corners(Faces& faces, const Block& block) {
  for (auto first = block.nodes.begin(); first != block.nodes.end(); first += block.type.nodes()) {
    faces.insert(faces.end(), first, first + (1 << block.type.dimension));
  }
}

/// Whether the links take all of one group to all of another, by one translation.
bool joins_wholly(const std::vector<const PeriodicLink*>& links,
                  const std::array<Entities, 2>& groups) {
  using meshing::operator-;
  const Point first = links.front()->translation;
  std::array<Entities, 2> linked;
  for (const PeriodicLink* link : links) {
    if (meshing::norm(link->translation - first) > 1e-6 * meshing::norm(first)) {
      return false;
    }
    for (int end = 0; end < 2; ++end) linked[end].insert(link->entities[end]);
  }
  return linked == groups && groups[0] != groups[1];
}

/// Adds the periodic pairs that are whole groups, and returns the other links.
std::vector<const PeriodicLink*> pair_groups(const Contents& contents, MeshArrays& arrays) {
  const int dim = arrays.dimension - 1;
  std::map<std::string, Entities> members;
  std::map<int, std::string> names;
  for (const Block& block : contents.blocks) {
    if (block.type.dimension != dim) continue;
    for (const int group : block.groups) {
      members[names[block.entity] = group_name(contents, {dim, group})].insert(block.entity);
    }
  }
  std::map<std::array<std::string, 2>, std::vector<const PeriodicLink*>> candidates;
  for (const PeriodicLink& link : contents.periodic) {
    if (link.dimension != dim) continue;
    candidates[{names[link.entities[0]], names[link.entities[1]]}].push_back(&link);
  }
  std::vector<const PeriodicLink*> others;
  for (const auto& [pair, links] : candidates) {
    if (joins_wholly(links, {members[pair[0]], members[pair[1]]})) {
      arrays.periodic.push_back({pair[1], pair[0]});
    } else {
      others.insert(others.end(), links.begin(), links.end());
    }
  }
  return others;
}

/// Gmsh saves no faces for an entity that is in no group. They are the sides of elements whose
/// corners all lie on it.
void find_faces(const std::set<std::pair<std::int64_t, int>>& nodes_on_entities,
                const MeshArrays& arrays, std::map<int, Faces>& faces) {
  if (nodes_on_entities.empty()) return;
  const meshing::Lattice lattice(arrays.dimension, arrays.order);
  for (std::size_t first = 0; first < arrays.elements.size(); first += lattice.nodes()) {
    const std::int64_t* const nodes = &arrays.elements[first];
    for (int side = 0; side < lattice.sides(); ++side) {
      const std::vector<int>& corners = lattice.corners(side);
      const std::int64_t node = nodes[corners[0]];
      for (auto entry = nodes_on_entities.lower_bound({node, std::numeric_limits<int>::min()});
           entry != nodes_on_entities.end() && entry->first == node; ++entry) {
        const auto is_on = [&](int k) {
          return nodes_on_entities.contains({nodes[k], entry->second});
        };
        if (!std::ranges::all_of(corners, is_on)) continue;
        for (const int k : corners) faces[entry->second].push_back(nodes[k]);
      }
    }
  }
}

/// Those within the entity and on its rim, as far as the file tells.
std::vector<std::int64_t> nodes_on(const Contents& contents, const Tag& tag) {
  std::vector<std::int64_t> nodes;
  // From the highest dimension down, so each entity comes once.
  for (std::set open{tag}; !open.empty();) {
    const auto found = contents.entities.find(open.extract(*open.rbegin()).value());
    if (found == contents.entities.end()) continue;
    for (const int next : found->second.rim) open.insert({found->first.first - 1, next});
    for (const auto& [begin, end] : found->second.node_runs) {
      for (std::int64_t node = begin; node < end; ++node) nodes.push_back(node);
    }
  }
  return nodes;
}

/// By entity.
std::map<int, Faces> faces_of_links(const Contents& contents, const MeshArrays& arrays,
                                    const std::vector<const PeriodicLink*>& links) {
  std::map<int, Faces> faces;
  for (const PeriodicLink* link : links) {
    for (const int entity : link->entities) faces[entity];
  }
  for (const Block& block : contents.blocks) {
    if (block.type.dimension == arrays.dimension - 1 && faces.contains(block.entity)) {
      append_corners(faces[block.entity], block);
    }
  }
  std::set<std::pair<std::int64_t, int>> nodes_on_entities;
  for (const PeriodicLink* link : links) {
    for (int end = 0; end < 2; ++end) {
      const int entity = link->entities[end];
      if (!faces[entity].empty()) continue;
      for (const auto& pair : link->nodes) nodes_on_entities.insert({pair[end], entity});
      for (const std::int64_t node : nodes_on(contents, {link->dimension, entity})) {
        nodes_on_entities.insert({node, entity});
      }
    }
  }
  find_faces(nodes_on_entities, arrays, faces);
  return faces;
}

}  // namespace

void add_boundaries(const Contents& contents, MeshArrays& arrays) {
  const int dim = arrays.dimension - 1;
  const std::vector<const PeriodicLink*> links = pair_groups(contents, arrays);
  const std::map<int, Faces> periodic = faces_of_links(contents, arrays, links);

  // In the order of their tags, which is the same in every format.
  std::map<int, Faces> groups;
  for (const Block& block : contents.blocks) {
    if (block.type.dimension != dim) continue;
    for (const int group : std::set(block.groups.begin(), block.groups.end())) {
      Faces& faces = groups[group];
      if (!periodic.contains(block.entity)) append_corners(faces, block);
    }
  }
  std::map<std::string, std::size_t> places;
  const auto add = [&](const std::string& name, const Faces& faces) {
    const auto [entry, is_new] = places.try_emplace(name, arrays.boundaries.size());
    if (is_new) arrays.boundaries.push_back({name, {}});
    Faces& all = arrays.boundaries[entry->second].faces;
    all.insert(all.end(), faces.begin(), faces.end());
  };
  for (const auto& [group, faces] : groups) add(group_name(contents, {dim, group}), faces);

  const auto entity_name = [&](int entity) {
    return (dim == 1 ? "periodic curve " : "periodic surface ") + std::to_string(entity);
  };
  for (const auto& [entity, faces] : periodic) add(entity_name(entity), faces);
  for (const PeriodicLink* link : links) {
    arrays.periodic.push_back({entity_name(link->entities[1]), entity_name(link->entities[0])});
  }
}

}  // namespace crkfr::detail::msh
