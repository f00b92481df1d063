#include "command/options.hpp"

#include "input/names.hpp"

#include <crkfr/app/errors.hpp>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <map>

#include "version.hpp"

namespace crkfr::app::detail {
namespace {

/// "90", "90s", "1.5m", "2h", "1d" or "1:30:00". Nothing for any other form.
std::optional<double> seconds_in(const std::string& text) {
  char* rest = nullptr;
  double value = std::strtod(text.c_str(), &rest);
  // Batch systems disagree on what a single colon separates, so it takes two.
  if (std::ranges::count(text, ':') == 2) {
    while (*rest == ':' && is_digit(rest[1])) value = 60 * value + std::strtod(rest + 1, &rest);
    return *rest == '\0' ? std::optional(value) : std::nullopt;
  }
  const std::map<std::string, double> units{{"", 1},     {"s", 1},    {"m", 60},
                                            {"min", 60}, {"h", 3600}, {"d", 86400}};
  const auto unit = units.find(folded(rest));
  return unit == units.end() ? std::nullopt : std::optional(value * unit->second);
}

double parse_wall_time(const std::string& text) {
  const double seconds = seconds_in(text).value_or(0);
  if (!std::isfinite(seconds) || seconds <= 0) {
    throw InputError("--wall-time " + in_quotes(text) +
                     ": expected a positive duration such as 90 (seconds), 45m, 1.5h or 1:30:00");
  }
  return seconds;
}

/// Refuses the first argument that `command` did not take, with a hint at those it takes.
void refuse_extras(const CLI::App& command) {
  Names extras = command.remaining();
  std::erase(extras, "--");
  if (extras.empty()) return;
  const std::string& extra = extras.front();
  Names valid;
  if (extra.starts_with('-')) {
    for (const CLI::Option* option : command.get_options()) {
      if (option->nonpositional()) valid.push_back(option->get_name());
    }
    throw InputError(unknown_name("option", extra.substr(0, extra.find('=')), valid));
  }
  for (const CLI::App* action : command.get_subcommands({})) valid.push_back(action->get_name());
  if (!valid.empty()) throw InputError(unknown_name("command", extra, valid));
  throw InputError("unexpected argument " + in_quotes(extra) +
                   "; each assignment needs its own --set, and quotes if it holds spaces");
}

}  // namespace

Options parse_options(int argc, const char* const* argv) {
  Options options;
  CLI::App app("Compact Runge-Kutta flux reconstruction for hyperbolic equations.",
               argc > 0 ? std::filesystem::path(argv[0]).filename().string() : "crkfr");
  app.allow_extras()->require_subcommand(0, 1);
  app.footer(
      "Exit status: 0 done, 1 the simulation failed, 2 bad input, 3 an I/O failure,\n"
      "4 stopped early with a snapshot to resume from.");
  app.set_version_flag("--version", "crkfr " CRKFR_VERSION);

  const auto add = [&](Action action, const std::string& name, const std::string& summary) {
    return app.add_subcommand(name, summary)->ignore_case()->callback([&options, action] {
      options.action = action;
    });
  };
  const auto with_case = [&](CLI::App* command) {
    command->add_option("CASE", options.case_name, "A TOML file or the name of a shipped case");
    command->add_option("--set", options.assignments, "Change a value of the case; repeatable")
        ->type_name("section.key=VALUE")
        ->allow_extra_args(false);
    return command;
  };

  CLI::App* run = with_case(add(Action::run, "run", "Run a case"));
  run->add_option("-o,--output", options.output, "Folder for the output (default: output/CASE)")
      ->type_name("DIR");
  run->add_option("--restart", options.restart, "Go on from a snapshot, or from the newest one")
      ->type_name("SNAPSHOT|latest");
  run->add_option_function<std::string>(
         "--wall-time", [&](const std::string& text) { options.wall_time = parse_wall_time(text); },
         "Stop with a snapshot after this long: 90 (seconds), 45m, 2h or 1:30:00")
      ->type_name("DURATION");
  run->add_flag("--overwrite", options.overwrite, "Replace the output of an earlier run");
  with_case(add(Action::check, "check", "Validate a case and show its size and settings"));
  with_case(add(Action::compile, "compile", "Build what a case needs into the cache, and stop"));
  with_case(add(Action::convergence, "convergence", "Tabulate errors and orders on finer meshes"))
      ->add_option("--levels", options.levels, "Number of meshes, each twice as fine (default: 3)")
      ->check(CLI::Range(1, 16));
  add(Action::list, "list", "Show the equations, the tableaux and the shipped cases");
  add(Action::info, "info", "Show the version, the back end and what was compiled in");

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return {.help_text = app.help()};
  } catch (const CLI::CallForVersion& version) {
    return {.help_text = std::string(version.what()) + "\n"};
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }

  refuse_extras(app);
  if (app.get_subcommands().empty()) {
    throw InputError(
        "name a command: run, check, compile, convergence, list or info; --help says more");
  }
  const CLI::App& command = *app.get_subcommands().front();
  refuse_extras(command);
  // An empty value is a shell variable that was never set; the default would hide that.
  for (const CLI::Option* option : command.get_options()) {
    const bool is_missing = option->get_positional() && option->count() == 0;
    if (is_missing || std::ranges::count(option->results(), "") > 0) {
      throw InputError(option->get_name() + " needs a value: " + option->get_description());
    }
  }
  return options;
}

}  // namespace crkfr::app::detail
