#pragma once

#include <exception>
#include <stdexcept>

namespace crkfr::app {

enum class ExitStatus : int { done = 0, failed = 1, bad_input = 2, io_failure = 3, stopped = 4 };

/// A case, an option or a data file that cannot be used as it is.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file that could not be read or written. The message names the path.
class IoError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The library reports bad settings as std::invalid_argument, so that is bad input too.
inline ExitStatus exit_status(const std::exception& error) {
  if (dynamic_cast<const IoError*>(&error) != nullptr) return ExitStatus::io_failure;
  if (dynamic_cast<const InputError*>(&error) != nullptr ||
      dynamic_cast<const std::invalid_argument*>(&error) != nullptr) {
    return ExitStatus::bad_input;
  }
  return ExitStatus::failed;
}

}  // namespace crkfr::app
