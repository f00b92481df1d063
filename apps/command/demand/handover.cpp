#include "command/demand/handover.hpp"

#include "run/src/files.hpp"

#include <crkfr/app/errors.hpp>

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace crkfr::app::detail {
namespace {

/// Names the descriptor of a file in memory: the seconds, the path and the bytes, split by zeros.
constexpr const char* descriptor_variable = "CRKFR_HANDOVER";

}  // namespace

void hand_over(const Path& command, char** argv, const CaseFile& file) {
  const std::string message =
      std::to_string(file.seconds_spent) + '\0' + file.path.string() + '\0' + file.bytes;
  const int descriptor = memfd_create("crkfr-case", 0);
  if (descriptor >= 0 && write(descriptor, message.data(), message.size()) == std::ssize(message)) {
    setenv(descriptor_variable, std::to_string(descriptor).c_str(), 1);
    std::fflush(nullptr);
    execv(command.c_str(), argv);
  }
  throw_io_error("run", command, std::strerror(errno));
}

CaseFile take_over() {
  const char* number = std::getenv(descriptor_variable);
  const int descriptor = number == nullptr ? -1 : std::atoi(number);
  const off_t size = lseek(descriptor, 0, SEEK_END);
  std::string message(size > 0 ? size : 0, '\0');
  if (size <= 0 || pread(descriptor, message.data(), message.size(), 0) != size) {
    throw InputError("this program is part of crkfr's cache; give the case to crkfr itself");
  }
  close(descriptor);
  unsetenv(descriptor_variable);
  const std::size_t path = message.find('\0') + 1;
  const std::size_t bytes = message.find('\0', path) + 1;
  return {message.c_str() + path, message.substr(bytes), std::atof(message.c_str())};
}

}  // namespace crkfr::app::detail
