#pragma once

#include "input/case.hpp"

#include <string>
#include <vector>

/// The text that the subcommands print.
namespace crkfr::app::detail {

std::string case_report(const Case& checked);

std::string list_report(const std::vector<EquationEntry>& equations);

std::string info_report(const std::vector<EquationEntry>& equations);

/// One run of a convergence study.
struct Level {
  std::string elements;
  std::vector<ErrorNorms> errors;
};

/// Each level is twice as fine as the one before.
std::string convergence_report(const std::vector<Level>& levels);

/// Such as "64x32".
std::string element_counts(const Mesh& mesh);

}  // namespace crkfr::app::detail
