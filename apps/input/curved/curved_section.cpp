#include "input/gridded/gridded_field.hpp"
#include "input/sections.hpp"

#include <crkfr/app/detail/memory.hpp>
#include <crkfr/core/gmsh.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

/// Adds the pairs of mesh.periodic, in the file's own spelling.
void join_groups(Node& list, MeshArrays& arrays) {
  Names groups;
  for (const MeshArrays::Boundary& boundary : arrays.boundaries) groups.push_back(boundary.name);
  // One pair may do without the outer brackets.
  const bool is_one_pair = !list.items.empty() && !list.items.front().is(Node::Kind::list);
  for (Node& pair : is_one_pair ? std::span(&list, 1) : items_of(list)) {
    if (!pair.is(Node::Kind::list) || pair.items.size() != 2) {
      pair.refuse(R"(expected pairs of physical groups, as in [["left", "right"]])");
    }
    for (Node& name : pair.items) choice(name, groups, "physical group");
    arrays.periodic.push_back({pair.items[0].text, pair.items[1].text});
  }
}

/// Every rank holds a whole curved mesh, and needs as much again to make it.
void require_room(const Node& elements, const Mesh& box, int order) {
  const double element_bytes =
      std::pow(order + 1, box.dimension()) * sizeof(Point) + 2.0 * box.dimension() * sizeof(Link);
  const double needed = 2 * element_bytes * static_cast<double>(box.fluid_elements());
  if (needed <= process_memory()) return;
  elements.refuse(
      fmt::format("mapping so many needs {} of memory in each process, but there are only {}",
                  format_bytes(needed), format_bytes(process_memory())));
}

}  // namespace

std::optional<CurvedMesh> read_mesh_file(const Table& mesh, const std::filesystem::path& case_file,
                                         const StoredMesh& stored) {
  mesh.keep_either("file", {"lower"});
  Node* file = mesh.find("file");
  Node* periodic = mesh.find("periodic");
  if (file == nullptr) {
    if (periodic == nullptr) return {};
    periodic->refuse(
        "this joins the groups of a mesh.file; the sides of a box are periodic unless [boundary] "
        "names them");
  }
  for (const char* key : {"upper", "elements", "stretching", "solids", "mapping"}) {
    if (const Node* rival = mesh.find(key);
        rival != nullptr && rival->precedence >= file->precedence) {
      rival->refuse(fmt::format("this is for a box; give either 'file' or '{}', not both", key));
    }
    mesh.erase(key);
  }
  anchor_path(*file, case_file);
  std::error_code ignored;
  if (stored && !std::filesystem::exists(file->text, ignored)) {
    if (std::optional<CurvedMesh> earlier = stored()) return earlier;
  }
  MeshArrays arrays = blaming(*file, [&] { return read_gmsh(file->text); });
  if (periodic != nullptr) join_groups(*periodic, arrays);
  return blaming(*file, [&] { return CurvedMesh(arrays); });
}

void require_curved_support(const Table& mesh, const Table& scheme, const Settings& settings,
                            const EquationEntry& entry) {
  const Node* key = mesh.find("file") != nullptr ? mesh.find("file") : mesh.find("mapping");
  if (key == nullptr) return;
  if (settings.degree == 0) {
    scheme.required("degree").refuse(
        fmt::format("must be at least 1 with mesh.{}, since degree 0 has no geometry", key->key));
  }
  if (!entry.create_curved && !entry.builds_on_demand) {
    key->refuse(fmt::format(
        "this command has {} for boxes only; make_curved_entry, in place of make_entry, adds "
        "curved meshes",
        entry.name));
  }
}

std::optional<CurvedMesh> read_mapping(const Table& mesh, const Mesh& box, int degree,
                                       Formulas& formulas) {
  Node* key = mesh.find("mapping");
  if (key == nullptr) return {};
  const std::span<Node> items = items_of(*key, box.dimension(), "axis");
  for (const Node& item : items) {
    if (formulas.field({item}).depends_on_time) item.refuse("a mapping cannot depend on t");
  }
  require_room(mesh.required("elements"), box, degree);

  const FieldFunction image = formulas.field({items.begin(), items.end()});
  const auto mapping = [&](const Point& x) {
    Point mapped{};
    image.evaluate(x, 0, mapped);
    for (std::size_t d = 0; d < items.size(); ++d) {
      if (std::isfinite(mapped[d])) continue;
      items[d].refuse("not finite at " + position_text(x, box.dimension()) + " of the box");
    }
    return mapped;
  };
  try {
    return CurvedMesh(box, mapping, degree);
  } catch (const std::invalid_argument& error) {
    std::string cause = error.what();
    if (cause.find("periodic") != std::string::npos) {
      cause += "; an axis is periodic unless [boundary] names its sides";
    }
    key->refuse(cause);
  }
}

}  // namespace crkfr::app::detail
