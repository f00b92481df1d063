#pragma once

#include <crkfr/core/curved_mesh.hpp>

#include <filesystem>
#include <optional>

namespace crkfr::app::detail {

/// The curved mesh of a snapshot, exactly as its run had it. `restart` may be `latest_snapshot`,
/// which is looked for in `folder`. Not collective, and needs no MPI.
///
/// Nothing if there is no such snapshot, or its mesh is not curved. Throws InputError or IoError
/// for a damaged one.
std::optional<CurvedMesh> stored_mesh(const std::filesystem::path& restart,
                                      const std::filesystem::path& folder);

}  // namespace crkfr::app::detail
