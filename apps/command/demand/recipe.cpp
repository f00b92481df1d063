#include "command/demand/recipe.hpp"

#include "command/demand/process.hpp"
#include "command/shipped_cases.hpp"
#include "input/names.hpp"
#include "run/src/files.hpp"

#include <crkfr/app/errors.hpp>

#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace crkfr::app::detail {
namespace {

/// The first line that names a cause, or else the last one.
std::string telling_line(const std::string& output) {
  std::istringstream lines(output);
  std::string last;
  for (std::string line; std::getline(lines, line);) {
    for (const char* sign : {"error", "Error", "cannot", "No space"}) {
      if (line.find(sign) != std::string::npos) return line;
    }
    if (!line.empty()) last = line;
  }
  return last;
}

}  // namespace

Recipe read_recipe() {
  Recipe recipe{.prefix = installation_folder()};
  const Path path = recipe.prefix / "share/crkfr/recipe";
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    recipe.text += line + "\n";
    const std::string word = line.substr(line.find(' ') + 1);
    if (line.starts_with("compile ")) recipe.compile.push_back(word);
    if (line.starts_with("link ")) recipe.link.push_back(word);
    if (line.starts_with("compiler ")) recipe.compilers.push_back(word);
  }
  if (recipe.compile.empty() || recipe.link.empty()) {
    throw InputError("this installation lacks " + path.string());
  }
  return recipe;
}

void require_compilers(const Recipe& recipe) {
  for (const std::string& compiler : recipe.compilers) {
    if (access(compiler.c_str(), X_OK) == 0) continue;
    throw InputError("the compiler " + compiler + ", which built crkfr, is not on this machine");
  }
}

void follow(const Recipe& recipe, const Path& folder, const Path& log) {
  std::error_code error;
  std::filesystem::create_directory_symlink(recipe.prefix, folder / "prefix", error);
  if (error) throw_io_error("write", folder / "prefix", error.message());

  // Compilers call their helpers by name. Their temporary files go away with the folder.
  Names search_path;
  for (const Path compiler : recipe.compilers) search_path.push_back(compiler.parent_path());
  if (const char* usual = std::getenv("PATH")) search_path.emplace_back(usual);
  const Names environment{"PATH=" + joined(search_path, ":"), "TMPDIR=."};

  for (const Names& command : {recipe.compile, recipe.link}) {
    const Outcome outcome = run_process(command, folder, environment);
    if (outcome.failure.empty()) continue;
    const bool is_logged = !!(std::ofstream(log) << joined(command, " ") << '\n'
                                                 << outcome.output << std::flush);
    const std::string cause = on_one_line(telling_line(outcome.output).substr(0, 300));
    throw IoError("the compiler " + outcome.failure + (cause.empty() ? "" : ": " + cause) +
                  (is_logged ? "; see " + log.string() : ""));
  }
}

}  // namespace crkfr::app::detail
