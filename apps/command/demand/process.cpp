#include "command/demand/process.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace crkfr::app::detail {
namespace {

/// The command has no other thread yet, so the child may use the C library freely.
[[noreturn]] void become(std::vector<std::string>& words, const std::filesystem::path& folder,
                         std::vector<std::string>& settings, int output) {
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  for (std::string& setting : settings) putenv(setting.data());
  std::vector<char*> arguments(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  if (chdir(folder.c_str()) == 0) execvp(arguments[0], arguments.data());
  dprintf(STDERR_FILENO, "cannot run %s: %s\n", arguments[0], std::strerror(errno));
  _exit(127);
}

std::string read_to_end(int descriptor) {
  std::string text;
  std::array<char, 4096> buffer{};
  for (ssize_t count = 1; count > 0 || (count < 0 && errno == EINTR);) {
    count = read(descriptor, buffer.data(), buffer.size());
    if (count > 0) text.append(buffer.data(), count);
  }
  return text;
}

}  // namespace

Outcome run_process(std::vector<std::string> words, const std::filesystem::path& folder,
                    std::vector<std::string> settings) {
  std::array<int, 2> ends{};
  const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (child < 0) return {"did not start", std::strerror(errno)};
  if (child == 0) become(words, folder, settings, ends[1]);

  close(ends[1]);
  const std::string output = read_to_end(ends[0]);
  close(ends[0]);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) return {"was lost", std::strerror(errno)};
  }
  if (WIFSIGNALED(status)) {
    return {"was stopped by signal " + std::to_string(WTERMSIG(status)), output};
  }
  const int code = WEXITSTATUS(status);
  return {code == 0 ? "" : "ended with status " + std::to_string(code), output};
}

}  // namespace crkfr::app::detail
