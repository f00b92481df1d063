#include <crkfr/core/curved_mesh.hpp>

#include <cmath>

namespace crkfr {

struct CurvedMesh::Tables {
  int dimension = 0;
  int order = 0;
  std::vector<std::string> boundary_names;
  int solid_boundary = -1;
  Box bounds;
  /// [element][node]
  std::vector<Point> points;
  /// [element][side]
  std::vector<Link> links;
};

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
  return tables_->bounds;
}

std::span<const Point> CurvedMesh::points(std::int64_t element) const {
  const std::size_t count = tables_->points.size() / elements();
  return std::span(tables_->points).subspan(element * count, count);
}

Link CurvedMesh::across(std::int64_t element, int side) const {
  return tables_->links[element * 2 * dimension() + side];
}

}  // namespace crkfr
