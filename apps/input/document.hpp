#pragma once

#include "input/node.hpp"

#include <string>
#include <vector>

namespace crkfr::app::detail {

/// Parses the bytes of a TOML file and applies `section.key=VALUE` assignments to it, in order.
/// `source` names the file in messages. Throws InputError.
Node parse_document(std::string bytes, const std::string& source,
                    const std::vector<std::string>& assignments);

}  // namespace crkfr::app::detail
