#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// How this installation builds a command, as cmake/write-recipe.cmake has recorded it.
///
/// Its commands run in a folder that holds `program.cpp`, and a link `prefix` to the installation.
/// They leave `program` there.
struct Recipe {
  std::filesystem::path prefix{};
  /// The whole file. It includes a fingerprint of the library.
  std::string text{};
  std::vector<std::string> compile{};
  std::vector<std::string> link{};
  std::vector<std::string> compilers{};
};

/// Throws InputError if the installation has none.
Recipe read_recipe();

/// Throws InputError if a compiler is missing.
void require_compilers(const Recipe& recipe);

/// Builds in `folder`. Throws IoError, after writing all that the tools said to `log` if it can.
void follow(const Recipe& recipe, const std::filesystem::path& folder,
            const std::filesystem::path& log);

}  // namespace crkfr::app::detail
