#pragma once

#include <crkfr/core/curved_mesh.hpp>

#include <filesystem>

namespace crkfr {

/// Reads the quadrilaterals or hexahedra of a file in Gmsh's format MSH 4.1 or 2.2, text or binary.
///
/// Boundaries are the physical groups one dimension down; a group without a name goes by its
/// number. Periodic sides that are not whole groups get names like "periodic curve 3".
/// Throws std::invalid_argument, with the place, the cause and the setting of Gmsh that mends it,
/// and so does a CurvedMesh that is made of the result.
MeshArrays read_gmsh(const std::filesystem::path& path);

}  // namespace crkfr
