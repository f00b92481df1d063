// How to mend, in Gmsh, the flaws that show when the elements of its file are put together.

#include "../curved/draft.hpp"

namespace crkfr::detail::meshing {

std::string remedy_in_gmsh(Flaw::Kind kind, const MeshArrays& arrays) {
  const std::string side = arrays.dimension == 3 ? "Surface" : "Curve";
  const std::string body = arrays.dimension == 3 ? "Volume" : "Surface";
  switch (kind) {
    case Flaw::Kind::tangled:
      return std::string("In Gmsh, ") +
             (arrays.order > 1 ? "set Mesh.HighOrderOptimize = 2, or " : "") +
             "make the elements there smaller. If it has two sides on one smooth boundary, set "
             "Mesh.RecombineAll = 0 and Mesh.SubdivisionAlgorithm = " +
             std::to_string(arrays.dimension - 1);
    case Flaw::Kind::not_flat:
      return "A 2-D mesh must lie in a plane of constant z. If these are the sides of a 3-D one, "
             "add "
             "Physical Volume(\"fluid\") = Volume{:}; and mesh with gmsh -3";
    case Flaw::Kind::overlap:
      return "In Gmsh, remove the " + body + " that overlaps another, or use BooleanFragments";
    case Flaw::Kind::not_conforming:
      return "In Gmsh, let both parts share one " + side +
             ", with Coherence; or BooleanFragments, or merge the nodes with Coherence Mesh;";
    case Flaw::Kind::unnamed:
      return "In Gmsh, put every outer " + side + " into a Physical " + side +
             "(\"name\"), and every " + body + " into a Physical " + body +
             ". Version 2.2 loses the names if Mesh.SaveAll = 1";
    case Flaw::Kind::misnamed:
      return "In Gmsh, put each outer " + side + " into just one Physical " + side +
             ", and inner ones into none. A thin wall needs a " + side + " for each of its sides";
    case Flaw::Kind::stray:
      return "In Gmsh, put every " + body + " into a Physical " + body + ", and take any " + side +
             " that bounds none out of the Physical " + side;
    case Flaw::Kind::not_periodic:
      return "In Gmsh, make the two meshes alike with Periodic " + side +
             "{a} = {b} Translate{dx, dy, dz};";
    case Flaw::Kind::rotated:
      return "In Gmsh, mesh the whole ring, or remove the Periodic " + side +
             " and give both sides a condition";
  }
  return {};
}

}  // namespace crkfr::detail::meshing
