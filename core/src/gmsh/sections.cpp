// The layout of the sections of MSH 2.2 and 4.1, as chapter "File formats" of Gmsh's manual has it.

#include "../curved/draft.hpp"
#include "contents.hpp"
#include "scanner.hpp"

#include <climits>
#include <tuple>

namespace crkfr::detail::msh {
namespace {

class SectionReader {
 public:
  SectionReader(std::string_view bytes, const std::string& file) : in_(bytes, file) {}

  Contents read() && {
    for (std::string_view name; !(name = in_.open_section()).empty();) {
      if (read_section(name)) {
        in_.close_section();
      } else {
        in_.skip_section();
      }
    }
    if (!has_elements_) {
      in_.fail(
          "the file has no $Elements: it is cut short, or was saved before meshing. Make it "
          "with gmsh -2 or gmsh -3");
    }
    return std::move(contents_);
  }

 private:
  /// Returns false for a section that is not needed.
  bool read_section(std::string_view name) {
    if (name == "$MeshFormat") {
      read_format();
    } else if (name == "$NOD") {
      refuse_version("1");
    } else if (name == "$PhysicalNames") {
      read_names();
    } else if (name == "$Entities" || name == "$PartitionedEntities") {
      if (version_ != 4) return false;
      read_entities(name != "$Entities");
    } else if (name == "$Nodes" || name == "$ParametricNodes") {
      begin_once(has_nodes_, version_ != 0, "$MeshFormat");
      version_ == 4 ? read_nodes_4() : read_nodes_2(name != "$Nodes");
      index_nodes();
    } else if (name == "$Elements") {
      begin_once(has_elements_, has_nodes_, "$Nodes");
      version_ == 4 ? read_elements_4() : read_elements_2();
    } else if (name == "$Periodic") {
      if (!has_nodes_) in_.fail_as_damaged("$Nodes must come before this section");
      read_periodic();
    } else {
      return false;
    }
    return true;
  }

  void begin_once(bool& has_begun, bool is_ready, const std::string& needed) {
    if (!is_ready) in_.fail_as_damaged(needed + " must come before this section");
    if (std::exchange(has_begun, true)) {
      in_.fail("this section comes twice. Open the file in Gmsh, and save the mesh again");
    }
  }

  [[noreturn]] void refuse_version(const std::string& version) const {
    in_.fail(
        "this is version " + version +
        " of the MSH format, but only 4.1 and 2.2 can be read. In Gmsh, set "
        "Mesh.MshFileVersion = 4.1, or convert it: gmsh OLD.msh -save -format msh41 -o NEW.msh");
  }

  void read_format() {
    const double version = in_.real("the version");
    const bool is_binary = in_.integer("0 for text or 1 for binary") != 0;
    const int bytes = in_.integer("the size of a number");
    if (version != 4.1 && !(version >= 2 && version < 3)) {
      refuse_version(meshing::number_text(version));
    }
    version_ = static_cast<int>(version);
    if (!is_binary) return;
    if (bytes != 8 && (bytes != 4 || version_ == 2)) {
      in_.fail("its numbers have " + std::to_string(bytes) +
               " bytes. In Gmsh, set Mesh.Binary = 0");
    }
    in_.encoding = {.is_binary = true, .size_bytes = version_ == 4 ? bytes : 4};
    in_.begin_data();
    const int one = in_.integer("the mark of the byte order");
    if (one != 1 && one != 1 << 24) in_.fail_as_damaged("the mark of the byte order is not 1");
    in_.encoding.is_swapped = one != 1;
  }

  int dimension() {
    const int value = in_.integer("a dimension");
    if (value < 0 || value > 3) in_.fail_as_damaged(std::to_string(value) + " is no dimension");
    return value;
  }

  /// Its sign gives an orientation.
  int unsigned_tag() { return std::abs(std::max(in_.integer("a tag"), -INT_MAX)); }

  std::vector<int> unsigned_tags() {
    std::vector<int> tags(in_.count("tags", 1));
    for (int& tag : tags) tag = unsigned_tag();
    return tags;
  }

  Entity& entity_of(const Tag& tag) {
    return contents_.entities.try_emplace(tag, Entity{.whole = tag}).first->second;
  }

  void skip_reals(std::int64_t count) {
    for (; count > 0; --count) in_.real("a real number");
  }

  void skip_integers(std::int64_t count) {
    for (; count > 0; --count) in_.integer("a tag");
  }

  void read_names() {
    for (auto left = in_.count("names", 2); left > 0; --left) {
      const int dim = dimension();
      const int tag = unsigned_tag();
      contents_.group_names[{dim, tag}] = in_.quoted("a name");
    }
  }

  void read_entities(bool are_parts) {
    in_.begin_data();
    if (are_parts) {
      in_.size("the number of partitions");
      skip_integers(2 * in_.count("ghost entities", 2));
    }
    std::array<std::int64_t, 4> counts{};
    for (std::int64_t& count : counts) count = in_.count("entities", 5);
    for (int dim = 0; dim < 4; ++dim) {
      for (auto left = counts[dim]; left > 0; --left) {
        Entity& entity = entity_of({dim, in_.integer("the tag of an entity")});
        if (are_parts) {
          entity.whole = {dimension(), in_.integer("the tag of an entity")};
          skip_integers(in_.count("partitions", 1));
        }
        skip_reals(dim == 0 ? 3 : 6);
        entity.groups = unsigned_tags();
        if (dim > 0) entity.rim = unsigned_tags();
      }
    }
  }

  void read_point(std::int64_t tag) {
    Point& x = contents_.points.emplace_back();
    for (double& coordinate : x) coordinate = in_.real("a coordinate");
    if (!meshing::is_usable(x)) {
      in_.fail_as_damaged("node " + std::to_string(tag) + " is not finite, or absurdly far out");
    }
  }

  std::int64_t read_node_tag() {
    return nodes_.emplace_back(in_.size("the tag of a node"), std::ssize(nodes_)).first;
  }

  void read_nodes_2(bool are_parametric) {
    const std::int64_t count = in_.count("nodes", 4);
    in_.begin_data();
    for (auto left = count; left > 0; --left) {
      read_point(read_node_tag());
      if (!are_parametric) continue;
      const int dim = dimension();
      skip_integers(1);
      skip_reals(dim % 3);
    }
  }

  /// Returns the number of blocks.
  std::int64_t read_totals(const char* things) {
    in_.begin_data();
    const std::int64_t blocks = in_.count("blocks", 4);
    in_.count(things, 2);
    in_.size("the least tag");
    in_.size("the greatest tag");
    return blocks;
  }

  void read_nodes_4() {
    for (auto blocks = read_totals("nodes"); blocks > 0; --blocks) {
      const int dim = dimension();
      Entity& entity = entity_of(entity_of({dim, in_.integer("the tag of an entity")}).whole);
      const bool are_parametric = in_.integer("0 or 1") != 0;
      for (auto left = in_.count("nodes", 4); left > 0; --left) read_node_tag();
      entity.node_runs.push_back({std::ssize(contents_.points), std::ssize(nodes_)});
      while (contents_.points.size() < nodes_.size()) {
        read_point(nodes_[contents_.points.size()].first);
        if (are_parametric) skip_reals(dim);
      }
    }
  }

  void index_nodes() {
    if (!std::ranges::is_sorted(nodes_)) std::ranges::sort(nodes_);
    const auto twice = std::ranges::adjacent_find(nodes_, {}, &Node::first);
    if (twice != nodes_.end()) {
      in_.fail_as_damaged("$Nodes has node " + std::to_string(twice->first) + " twice");
    }
  }

  /// Or -1.
  [[nodiscard]] std::int64_t place_of(std::int64_t tag) const {
    if (tag > 0 && tag <= std::ssize(nodes_) && nodes_[tag - 1].first == tag) {
      return nodes_[tag - 1].second;
    }
    const auto found = std::ranges::lower_bound(nodes_, tag, {}, &Node::first);
    return found != nodes_.end() && found->first == tag ? found->second : -1;
  }

  std::int64_t read_node_of(std::int64_t element) {
    const std::int64_t tag = in_.size("the tag of a node");
    const std::int64_t place = place_of(tag);
    if (place < 0) {
      in_.fail_as_damaged("element " + std::to_string(element) + " has node " +
                          std::to_string(tag) + ", which $Nodes lacks");
    }
    return place;
  }

  /// Called just before the element's nodes, of which a refusal reads the first.
  ElementType usable_type(int number, std::int64_t element) {
    if (const std::optional<ElementType> type = element_type(number)) return *type;
    const Point& x = contents_.points[read_node_of(element)];
    in_.fail("element " + std::to_string(element) + " at " + meshing::point_text(x, 3) + " is " +
             objection_to(number));
  }

  void read_elements_4() {
    for (auto blocks = read_totals("elements"); blocks > 0; --blocks) {
      const Tag tag{dimension(), in_.integer("the tag of an entity")};
      const int type = in_.integer("a type of element");
      const Entity& entity = entity_of(tag);
      Block block{.entity = entity.whole.second, .groups = entity.groups};
      for (auto left = in_.count("elements", 2); left > 0; --left) {
        const std::int64_t element = block.tags.emplace_back(in_.size("the tag of an element"));
        if (block.nodes.empty()) block.type = usable_type(type, element);
        for (int k = block.type.nodes(); k > 0; --k) block.nodes.push_back(read_node_of(element));
      }
      // A cut between partitions is no entity of the geometry, but has the groups of what it cuts.
      const bool is_cut = entity.whole.first != tag.first;
      if (!block.tags.empty() && !is_cut) contents_.blocks.push_back(std::move(block));
    }
  }

  void read_elements_2() {
    std::int64_t left = in_.count("elements", 4);
    in_.begin_data();
    while (left > 0) {
      if (!in_.encoding.is_binary) {
        const std::int64_t element = in_.size("the tag of an element");
        const int type = in_.integer("a type of element");
        read_element_2(element, type, in_.count("tags", 1));
        --left;
        continue;
      }
      const int type = in_.integer("a type of element");
      const std::int64_t run = in_.count("elements", 2);
      const std::int64_t tags = in_.count("tags", 1);
      for (auto k = run; k > 0; --k) read_element_2(in_.size("the tag of an element"), type, tags);
      left -= run;
    }
  }

  void read_element_2(std::int64_t element, int type_number, std::int64_t tags) {
    const int physical = tags > 0 ? unsigned_tag() : 0;
    const int entity = tags > 1 ? in_.integer("the tag of an entity") : 0;
    skip_integers(tags - 2);
    const ElementType type = usable_type(type_number, element);
    std::swap(latest_, previous_);
    latest_.resize(type.nodes());
    for (std::int64_t& node : latest_) node = read_node_of(element);

    const bool is_repeated = std::ranges::is_permutation(latest_, previous_);
    const auto [entry, is_new] = block_numbers_.try_emplace(
        {type_number, entity, physical, is_repeated}, contents_.blocks.size());
    if (is_new) {
      contents_.blocks.push_back({.type = type,
                                  .entity = entity,
                                  .groups = std::vector(physical == 0 ? 0 : 1, physical),
                                  .is_repeated = is_repeated});
    }
    Block& block = contents_.blocks[entry->second];
    block.tags.push_back(element);
    block.nodes.insert(block.nodes.end(), latest_.begin(), latest_.end());
  }

  /// Returns the last column of its 4 by 4 matrix, if it has one.
  std::optional<Point> read_transformation() {
    std::vector<double> matrix;
    if (version_ == 4) {
      matrix.resize(in_.count("numbers", 1));
    } else if (in_.comes("Affine")) {
      in_.word("Affine");
      matrix.resize(16);
    }
    for (double& entry : matrix) entry = in_.real("a real number");
    if (matrix.size() != 16) return std::nullopt;
    return Point{matrix[3], matrix[7], matrix[11]};
  }

  void read_periodic() {
    if (version_ == 4) in_.begin_data();
    for (auto links = in_.count("periodic links", 4); links > 0; --links) {
      PeriodicLink& link = contents_.periodic.emplace_back();
      link.dimension = dimension();
      for (int& entity : link.entities) entity = in_.integer("the tag of an entity");
      const std::optional<Point> translation = read_transformation();
      for (auto pairs = in_.count("pairs of nodes", 2); pairs > 0; --pairs) {
        std::array<std::int64_t, 2> pair{};
        for (std::int64_t& node : pair) node = place_of(in_.size("the tag of a node"));
        // Gmsh also lists nodes that it has not saved.
        if (pair[0] >= 0 && pair[1] >= 0) link.nodes.push_back(pair);
      }
      if (translation) {
        link.translation = *translation;
      } else if (!link.nodes.empty()) {
        using meshing::operator-;
        link.translation = contents_.points[link.nodes[0][0]] - contents_.points[link.nodes[0][1]];
      }
    }
  }

  /// Its tag, and its place among the points.
  using Node = std::pair<std::int64_t, std::int64_t>;

  Scanner in_;
  Contents contents_;
  int version_ = 0;
  bool has_nodes_ = false;
  bool has_elements_ = false;
  std::vector<Node> nodes_;

  // Version 2 has no blocks of its own.
  std::map<std::tuple<int, int, int, bool>, std::size_t> block_numbers_;
  std::vector<std::int64_t> latest_;
  std::vector<std::int64_t> previous_;
};

}  // namespace

Contents read_sections(std::string_view bytes, const std::string& file) {
  return SectionReader(bytes, file).read();
}

}  // namespace crkfr::detail::msh
