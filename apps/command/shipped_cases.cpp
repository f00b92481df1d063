#include "command/shipped_cases.hpp"

#include "input/names.hpp"

#include <crkfr/app/errors.hpp>

#include <algorithm>

namespace crkfr::app::detail {

namespace fs = std::filesystem;

fs::path installation_folder() {
  std::error_code ignored;
  return fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
}

fs::path shipped_cases_folder() {
  return installation_folder() / "share/crkfr/cases";
}

std::vector<fs::path> shipped_cases() {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(shipped_cases_folder(), ignored)) {
    if (entry.path().extension() == ".toml") files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

fs::path find_case(const std::string& name) {
  std::error_code error;
  const fs::file_status status = fs::status(name, error);
  if (fs::exists(status) && !fs::is_directory(status)) return name;

  const std::vector<fs::path> files = shipped_cases();
  Names names;
  for (const fs::path& file : files) names.push_back(file.stem().string());
  if (const auto index = find_name(name, names)) return files[*index];

  if (fs::is_directory(status)) throw InputError(name + " is a folder, not a case file");
  if (fs::path(name).has_parent_path() || fs::path(name).has_extension() || names.empty()) {
    const std::string stem = fs::path(name).stem().string();
    throw InputError("cannot read " + name + ": " + error.message() +
                     (find_name(stem, names) ? "; the shipped case is named " + stem : ""));
  }
  if (fs::exists(name + ".toml", error)) {
    throw InputError("no such file, and " + unknown_name("case", name, {}) + "; did you mean " +
                     in_quotes(name + ".toml") + "?");
  }
  throw InputError("no such file, and " + unknown_name("case", name, names));
}

}  // namespace crkfr::app::detail
