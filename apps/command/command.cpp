#include <crkfr/app/command.hpp>

#include <crkfr/app/detail/memory.hpp>
#include "command/options.hpp"
#include "command/reports.hpp"
#include "command/shipped_cases.hpp"
#include "input/case.hpp"
#include "input/names.hpp"
#include "input/text.hpp"

#include <crkfr/app/backend.hpp>
#include <crkfr/app/run.hpp>

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <limits>
#include <utility>

namespace crkfr::app {
namespace detail {
namespace {

/// One command line, carried out on every rank.
class Command {
 public:
  Command(Options options, std::vector<EquationEntry> equations, const Parallel& parallel)
      : options_(std::move(options)), equations_(std::move(equations)), parallel_(&parallel) {
    if (options_.case_name.empty()) return;
    file_ = find_case(options_.case_name);
    bytes_ = read_bytes(file_);
  }

  [[nodiscard]] ExitStatus execute() const {
    switch (options_.action) {
      case Action::run:
        return run_case();
      case Action::check:
        check_case();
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

  [[nodiscard]] Case load() const {
    Case loaded = read_case(bytes_, file_, options_.assignments, equations_);
    for (const std::string& warning : loaded.warnings) remark("warning: " + warning);
    return loaded;
  }

  [[nodiscard]] ExitStatus run_case() const {
    RunRequest request = load().request;
    OutputRequest output = request.output.value_or(OutputRequest{});
    output.folder = options_.output;
    if (output.folder.empty()) output.folder = "output" / file_.stem();
    output.overwrite = options_.overwrite;
    request.output = output;
    request.restart = options_.restart;
    request.wall_time = options_.wall_time;

    const Backend backend(parallel_->rank_on_node(), parallel_->ranks_on_node());
    request.device_memory = backend.device_memory();
    return run(request, *parallel_).status;
  }

  void check_case() const {
    Case checked = load();
    const std::filesystem::path& data = checked.request.initial_file;
    if (!data.empty() && !std::ifstream(data)) {
      throw InputError(fmt::format("{}: initial.file: cannot read {}: {}", file_.string(),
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
  [[nodiscard]] std::vector<RunRequest> refinements() const {
    const RunRequest coarsest = load().request;
    const auto require = [&](bool condition, const std::string& need) {
      if (!condition) throw InputError(file_.string() + ": a convergence study needs " + need);
    };
    require(static_cast<bool>(coarsest.exact.evaluate), "an [exact] section");
    require(coarsest.initial_file.empty(), "formulas under [initial]; a file fits only one mesh");
    require(!coarsest.max_steps, "all runs to end at one time; leave out time.max_steps");

    std::vector<RunRequest> requests;
    for (int level = 0; level < options_.levels; ++level) {
      Names counts;
      for (int d = 0; d < coarsest.problem.mesh.dimension(); ++d) {
        counts.push_back(std::to_string(coarsest.problem.mesh.axis(d).elements() << level));
      }
      Names assignments = options_.assignments;
      assignments.push_back("mesh.elements=[" + joined(counts) + "]");
      requests.push_back(read_case(bytes_, file_, assignments, equations_).request);
      requests.back().output.reset();
      requests.back().quiet = true;
    }
    return requests;
  }

  [[nodiscard]] std::vector<Level> refine() const {
    std::vector<RunRequest> requests = refinements();
    const Backend backend(parallel_->rank_on_node(), parallel_->ranks_on_node());
    for (RunRequest& request : requests) request.device_memory = backend.device_memory();
    const RunRequest& finest = requests.back();
    require_memory(finest, finest.entry.describe(finest.parameters), *parallel_);

    std::vector<Level> levels;
    for (const RunRequest& request : requests) {
      const std::string elements = element_counts(request.problem.mesh);
      remark(
          fmt::format("mesh {} of {}: {} elements", levels.size() + 1, requests.size(), elements));
      levels.push_back({elements, run(request, *parallel_).errors});
    }
    return levels;
  }

  Options options_;
  std::vector<EquationEntry> equations_;
  const Parallel* parallel_;
  std::filesystem::path file_;
  /// Read once, since a pipe cannot be read again.
  std::string bytes_;
};

}  // namespace
}  // namespace detail

int command_main(int argc, char** argv, std::vector<EquationEntry> equations) {
  try {
    const Parallel parallel;
    try {
      const detail::Command command(detail::parse_options(argc, argv), std::move(equations),
                                    parallel);
      return static_cast<int>(command.execute());
    } catch (const std::exception& error) {
      return parallel.fail(exit_status(error), error.what());
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return static_cast<int>(exit_status(error));
  }
}

}  // namespace crkfr::app
