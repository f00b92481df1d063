#include <crkfr/core/curved_mesh.hpp>

#include "draft.hpp"

#include <utility>

namespace crkfr {

CurvedMesh::CurvedMesh(const MeshArrays& arrays) {
  try {
    hold(detail::meshing::from_arrays(arrays));
  } catch (const detail::meshing::Flaw& flaw) {
    if (arrays.gmsh_file.empty()) throw;
    throw std::invalid_argument(arrays.gmsh_file + ": " + flaw.what() + ". " +
                                remedy_in_gmsh(flaw.kind, arrays));
  } catch (const std::invalid_argument& error) {
    if (arrays.gmsh_file.empty()) throw;
    throw std::invalid_argument(arrays.gmsh_file + ": " + error.what());
  }
}

CurvedMesh::CurvedMesh(const Mesh& box, const Mapping& mapping, int order) {
  hold(detail::meshing::from_mapping(box, mapping, order));
}

CurvedMesh::CurvedMesh(MeshTables tables) {
  detail::meshing::require_sound(tables);
  hold(std::move(tables));
}

void CurvedMesh::hold(MeshTables tables) {
  detail::meshing::Hull hull;
  for (const Point& x : tables.points) hull.add(x);
  bounds_ = hull.box;
  tables_ = std::make_shared<const MeshTables>(std::move(tables));
}

int CurvedMesh::dimension() const {
  return tables_->dimension;
}
int CurvedMesh::order() const {
  return tables_->order;
}
std::int64_t CurvedMesh::elements() const {
  return std::ssize(tables_->links) / 2 / dimension();
}
const std::vector<std::string>& CurvedMesh::boundary_names() const {
  return tables_->boundary_names;
}
int CurvedMesh::solid_boundary() const {
  return tables_->solid_boundary;
}
const Box& CurvedMesh::bounds() const {
  return bounds_;
}

std::span<const Point> CurvedMesh::points(std::int64_t element) const {
  const std::size_t count = tables_->points.size() / elements();
  return std::span(tables_->points).subspan(element * count, count);
}

Link CurvedMesh::across(std::int64_t element, int side) const {
  return tables_->links[element * 2 * dimension() + side];
}

MeshQuality quality(const CurvedMesh& mesh) {
  return detail::meshing::worst_points(mesh);
}

}  // namespace crkfr
