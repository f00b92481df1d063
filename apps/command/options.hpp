#pragma once

#include <optional>
#include <string>
#include <vector>

namespace crkfr::app::detail {

enum class Action { help, run, check, compile, convergence, list, info };

/// The command line.
struct Options {
  Action action = Action::help;
  /// What `help` prints.
  std::string help_text{};

  /// A file, or the name of a shipped case.
  std::string case_name{};
  std::vector<std::string> assignments{};
  std::string output{};
  std::string restart{};
  std::optional<double> wall_time{};
  bool overwrite = false;
  int levels = 3;
};

/// Throws InputError.
Options parse_options(int argc, const char* const* argv);

}  // namespace crkfr::app::detail
