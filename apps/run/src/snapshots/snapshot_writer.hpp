#pragma once

#include "context.hpp"
#include "files.hpp"

namespace crkfr::app::detail {

/// Writes the present state. `path` appears only once it is complete and on the disk. Collective.
void write_snapshot(const RunContext& run, const Path& path);

}  // namespace crkfr::app::detail
