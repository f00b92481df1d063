#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// The folder above that of the executable, in a build tree as in an installation.
std::filesystem::path installation_folder();

std::filesystem::path shipped_cases_folder();

/// Sorted by name; none if the folder is missing.
std::vector<std::filesystem::path> shipped_cases();

/// The file of that name, or else the shipped case. Throws InputError.
std::filesystem::path find_case(const std::string& name);

}  // namespace crkfr::app::detail
