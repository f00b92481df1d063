#include <crkfr/app/command.hpp>

#include <crkfr/app/detail/catalogue.hpp>
#include <crkfr/app/detail/memory.hpp>
#include <crkfr/app/detail/stored_mesh.hpp>
#include "command/demand/cache.hpp"
#include "command/demand/handover.hpp"
#include "command/options.hpp"
#include "command/reports.hpp"
#include "command/shipped_cases.hpp"
#include "input/case.hpp"
#include "input/names.hpp"
#include "input/text.hpp"
#include "run/src/stopwatch.hpp"

#include <crkfr/app/backend.hpp>
#include <crkfr/app/run.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <exception>
#include <fstream>
#include <limits>
#include <utility>

namespace crkfr::app {
namespace detail {
namespace {

/// One command line, carried out on every rank.
class Command {
 public:
  /// `demanded` has the kernels of a command that was built on demand, and is null in any other.
  Command(Options options, std::vector<EquationEntry> equations, const EquationEntry* demanded)
      : options_(std::move(options)), equations_(std::move(equations)), demanded_(demanded) {
    if (demanded != nullptr) {
      file_ = take_over();
    } else if (!options_.case_name.empty()) {
      file_.path = find_case(options_.case_name);
      file_.bytes = read_bytes(file_.path);
    }
    if (!options_.case_name.empty()) case_ = read(options_.assignments);
    if (options_.action == Action::convergence) levels_ = refinements();
  }

  /// Does not return if the case goes on in a command built for it. That has to be before MPI
  /// starts, so each rank decides on its own.
  void meet_demand(char** argv) {
    if (!case_) return;
    const std::optional<Demand> demand = levels_.empty() ? case_->demand : levels_.back().demand;
    if (!demand || demanded_ != nullptr || options_.action == Action::check) return;
    const std::string what = fmt::format("a command for this case ({} in {}-D{})",
                                         case_->request.entry.name, case_->request.entry.dimension,
                                         case_->request.problem.curved_mesh ? ", curved" : "");
    try {
      const Stopwatch building;
      built_ = cached_command(demand->code, [&](Delay delay, const std::filesystem::path& folder) {
        if (delay == Delay::waiting && Parallel::is_launched()) return;
        const char* doing = delay == Delay::building ? "building" : "waiting for the build of";
        std::fprintf(stderr, "%s %s, once, in %s\n", doing, what.c_str(),
                     on_one_line(folder).c_str());
      });
      file_.seconds_spent = building.seconds();
      if (options_.action != Action::compile) hand_over(built_, argv, file_);
    } catch (const std::runtime_error& error) {
      const std::string cause = on_one_line(error.what());
      if (!demand->is_required && options_.action != Action::compile) {
        case_->warnings.push_back(demand->place +
                                  "those that use t stay on the host, which is slow: " + cause);
        return;
      }
      const std::string message = demand->place + "this needs " + what + ", but " + cause;
      if (exit_status(error) == ExitStatus::bad_input) throw InputError(message);
      throw IoError(demand->place + "cannot build " + what + ": " + cause);
    }
  }

  [[nodiscard]] ExitStatus execute(const Parallel& parallel) {
    parallel_ = &parallel;
    for (const std::string& warning : case_ ? case_->warnings : Names{})
      remark("warning: " + warning);
    switch (options_.action) {
      case Action::run:
        return run_case();
      case Action::check:
        check_case();
        break;
      case Action::compile:
        print(built_.empty() ? "this case needs no build\n" : "ready: " + built_.string() + "\n");
        break;
      case Action::convergence:
        print(convergence_report(refine()));
        break;
      case Action::list:
        print(list_report(equations_));
        break;
      case Action::info:
        print(info_report(equations_));
        break;
      case Action::help:
        print(options_.help_text);
        break;
    }
    return ExitStatus::done;
  }

 private:
  void print(const std::string& text) const {
    if (!parallel_->is_root()) return;
    if (std::fputs(text.c_str(), stdout) == EOF || std::fflush(stdout) != 0) {
      throw IoError("cannot write to standard output");
    }
  }

  void remark(const std::string& line) const {
    if (parallel_->is_root()) std::fputs((line + "\n").c_str(), stderr);
  }

  [[nodiscard]] std::filesystem::path output_folder() const {
    if (options_.output.empty()) return "output" / file_.path.stem();
    return options_.output;
  }

  [[nodiscard]] Case read(const Names& assignments) const {
    const auto stored = [&]() -> std::optional<CurvedMesh> {
      if (options_.restart.empty()) return {};
      return stored_mesh(options_.restart, output_folder());
    };
    Case loaded = read_case(file_.bytes, file_.path, assignments, equations_, stored);
    if (demanded_ != nullptr) {
      loaded.request.entry.memory = demanded_->memory;
      loaded.request.entry.create = demanded_->create;
    }
    return loaded;
  }

  [[nodiscard]] ExitStatus run_case() const {
    RunRequest request = case_->request;
    OutputRequest output = request.output.value_or(OutputRequest{});
    output.folder = output_folder();
    output.overwrite = options_.overwrite;
    request.output = output;
    request.restart = options_.restart;
    if (options_.wall_time) {
      request.wall_time = std::max(*options_.wall_time - file_.seconds_spent, 1e-9);
    }

    const Backend backend(parallel_->rank_on_node(), parallel_->ranks_on_node());
    request.device_memory = backend.device_memory();
    return run(request, *parallel_).status;
  }

  void check_case() const {
    Case checked = *case_;
    const std::filesystem::path& data = checked.request.initial_file;
    if (!data.empty() && !std::ifstream(data)) {
      throw InputError(fmt::format("{}: initial.file: cannot read {}: {}", file_.path.string(),
                                   data.string(), std::strerror(errno)));
    }
    print(case_report(checked));
    // The memory of a GPU is not known without starting it.
    if (find_name(backend_info().name, {"cuda", "hip"})) {
      checked.request.device_memory = std::numeric_limits<double>::infinity();
    }
    require_memory(checked.request, checked.equation, *parallel_);
  }

  /// The case without output, on its own mesh and on ever finer ones.
  [[nodiscard]] std::vector<Case> refinements() const {
    const RunRequest& coarsest = case_->request;
    const auto require = [&](bool condition, const std::string& need) {
      if (!condition) throw InputError(file_.path.string() + ": a convergence study needs " + need);
    };
    require(static_cast<bool>(coarsest.exact.evaluate), "an [exact] section");
    require(coarsest.initial_file.empty(), "formulas under [initial]; a file fits only one mesh");
    require(case_->box.has_value(), "a box, which may be mapped; a mesh file has only one size");
    require(!coarsest.max_steps, "all runs to end at one time; leave out time.max_steps");

    const Mesh& box = case_->box.value();
    std::vector<Case> cases;
    for (int level = 0; level < options_.levels; ++level) {
      Names counts;
      for (int d = 0; d < box.dimension(); ++d) {
        counts.push_back(std::to_string(box.axis(d).elements() << level));
      }
      Names assignments = options_.assignments;
      assignments.push_back("mesh.elements=[" + joined(counts) + "]");
      cases.push_back(read(assignments));
      cases.back().request.output.reset();
      cases.back().request.quiet = true;
    }
    return cases;
  }

  [[nodiscard]] std::vector<Level> refine() const {
    std::vector<RunRequest> requests;
    std::ranges::transform(levels_, std::back_inserter(requests), &Case::request);
    const Backend backend(parallel_->rank_on_node(), parallel_->ranks_on_node());
    for (RunRequest& request : requests) request.device_memory = backend.device_memory();
    const RunRequest& finest = requests.back();
    require_memory(finest, finest.entry.describe(finest.parameters), *parallel_);

    std::vector<Level> levels;
    for (const RunRequest& request : requests) {
      const std::string elements = element_counts(levels_[levels.size()].box.value());
      remark(
          fmt::format("mesh {} of {}: {} elements", levels.size() + 1, requests.size(), elements));
      levels.push_back({elements, run(request, *parallel_).errors});
    }
    return levels;
  }

  Options options_;
  std::vector<EquationEntry> equations_;
  const EquationEntry* demanded_;
  CaseFile file_;
  std::optional<Case> case_;
  /// Of a convergence study.
  std::vector<Case> levels_;
  std::filesystem::path built_;
  const Parallel* parallel_ = nullptr;
};

int carry_out(int argc, char** argv, std::vector<EquationEntry> equations,
              const EquationEntry* demanded) {
  std::optional<Command> command;
  // It waits until the ranks can agree on one to report it.
  std::exception_ptr early_error;
  try {
    command.emplace(parse_options(argc, argv), std::move(equations), demanded).meet_demand(argv);
  } catch (const std::exception&) {
    early_error = std::current_exception();
  }

  try {
    const Parallel parallel;
    try {
      if (early_error) std::rethrow_exception(early_error);
      return static_cast<int>(command.value().execute(parallel));
    } catch (const std::exception& error) {
      return parallel.fail(exit_status(error), error.what());
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return static_cast<int>(exit_status(error));
  }
}

}  // namespace

int demanded_main(int argc, char** argv, std::vector<EquationEntry> catalogue,
                  const EquationEntry& compiled) {
  return carry_out(argc, argv, std::move(catalogue), &compiled);
}

}  // namespace detail

int command_main(int argc, char** argv, std::vector<EquationEntry> equations) {
  return detail::carry_out(argc, argv, std::move(equations), nullptr);
}

}  // namespace crkfr::app
