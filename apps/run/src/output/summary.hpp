#pragma once

#include <crkfr/app/run.hpp>

#include <string>

namespace crkfr::app::detail {

/// The text of summary.json. Numbers that are not finite become null.
std::string summary_json(const RunResult& result, int ranks);

}  // namespace crkfr::app::detail
