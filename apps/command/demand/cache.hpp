#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace crkfr::app::detail {

/// What a process does while the command that it wants is not there.
enum class Delay { building, waiting };

/// The command that `code` compiles to, from the cache. If it is not there, it is built first, once
/// for all processes that ask together. Throws InputError without a compiler, and IoError.
std::filesystem::path cached_command(
    const std::string& code,
    const std::function<void(Delay, const std::filesystem::path& folder)>& announce);

}  // namespace crkfr::app::detail
