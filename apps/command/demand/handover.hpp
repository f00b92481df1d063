#pragma once

#include <filesystem>
#include <string>

namespace crkfr::app::detail {

/// A case file as the command read it. It is read once, since a pipe cannot be read again and a
/// file may change during a build.
struct CaseFile {
  std::filesystem::path path{};
  std::string bytes{};
  /// Of the wall time, before the run.
  double seconds_spent = 0;
};

/// Turns this process into `command`, with the same arguments. Throws IoError if it cannot.
[[noreturn]] void hand_over(const std::filesystem::path& command, char** argv,
                            const CaseFile& file);

/// What `hand_over` passed to this process. Throws InputError if it was started in another way.
CaseFile take_over();

}  // namespace crkfr::app::detail
