#pragma once

#include <crkfr/app/equation_entry.hpp>

#include <vector>

namespace crkfr::perf {

/// A system compiled for something else than the command is: "float", "one_lane" or "counted".
struct Variant {
  const char* kind;
  app::EquationEntry entry;
};

std::vector<Variant> variants();

}  // namespace crkfr::perf
