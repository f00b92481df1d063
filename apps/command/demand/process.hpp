#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace crkfr::app::detail {

struct Outcome {
  /// Such as "ended with status 1". Empty after success.
  std::string failure;
  /// Standard output and standard error.
  std::string output;
};

/// Runs `words` in `folder`, without a shell, and waits for it. Each of `settings` is NAME=VALUE,
/// and changes the environment.
Outcome run_process(std::vector<std::string> words, const std::filesystem::path& folder,
                    std::vector<std::string> settings);

}  // namespace crkfr::app::detail
