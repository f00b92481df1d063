#include "command/demand/cache.hpp"

#include "command/demand/recipe.hpp"
#include "run/src/files.hpp"

#include <crkfr/app/errors.hpp>

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>
#include <thread>

namespace crkfr::app::detail {
namespace {

/// Empty if the file cannot be read.
std::string contents_of(const Path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

std::string digest_of(const std::string& bytes) {
  return fmt::format("{:016x}", std::hash<std::string>{}(bytes));
}

Path cache_root() {
  const auto folder_in = [](const char* name) {
    const char* value = std::getenv(name);
    return Path(value == nullptr ? "" : value);
  };
  if (Path own = folder_in("CRKFR_CACHE"); !own.empty()) return own;
  if (const Path all = folder_in("XDG_CACHE_HOME"); !all.empty()) return all / "crkfr";
  if (const Path home = folder_in("HOME"); !home.empty()) return home / ".cache/crkfr";
  throw IoError("there is no home folder for the cache; name a folder in CRKFR_CACHE");
}

/// What lies in the folder gets run, so nobody else may be able to put it there.
void make_private_folder(const Path& folder) {
  const std::string advice = "; name another cache in CRKFR_CACHE";
  std::error_code error;
  std::filesystem::create_directories(folder.parent_path(), error);
  if (error) throw_io_error("create", folder, error.message() + advice);
  struct stat found {};
  if ((mkdir(folder.c_str(), S_IRWXU) != 0 && errno != EEXIST) ||
      stat(folder.c_str(), &found) != 0) {
    throw_io_error("create", folder, std::strerror(errno) + advice);
  }
  if (found.st_uid != geteuid() || (found.st_mode & (S_IWGRP | S_IWOTH)) != 0) {
    throw_io_error("use", folder, "another user owns it or may write to it" + advice);
  }
}

/// Sets the handling of a signal for as long as it lives.
class SignalHandling {
 public:
  SignalHandling(int number, void (*handler)(int))
      : number_(number), before_(std::signal(number, handler)) {}
  SignalHandling(const SignalHandling&) = delete;
  SignalHandling& operator=(const SignalHandling&) = delete;
  ~SignalHandling() { std::signal(number_, before_); }

 private:
  int number_;
  void (*before_)(int);
};

/// The folder of one command. The command counts only with a seal, which is written last, and holds
/// its checksum and all that it was made from.
class Shelf {
 public:
  Shelf(const Recipe& recipe, const std::string& code) : recipe_(recipe), code_(code) {
    const Path commands = std::filesystem::absolute(cache_root()) / "commands";
    folder_ = commands / digest_of(recipe.text + code);
    make_private_folder(commands);
    make_private_folder(folder_);
  }

  [[nodiscard]] const Path& folder() const { return folder_; }
  [[nodiscard]] Path command() const { return folder_ / "crkfr"; }
  [[nodiscard]] bool is_ready() const {
    return access(command().c_str(), X_OK) == 0 && contents_of(folder_ / "seal") == seal();
  }
  /// Why the last build failed. Empty if it did not, or if it was killed.
  [[nodiscard]] std::string failure() const { return contents_of(folder_ / "failure"); }

  /// Needs the lock.
  void build() const {
    // A limit on the size of files is to be reported, as a full disk is.
    const SignalHandling size_limit(SIGXFSZ, SIG_IGN);
    const SignalHandling children(SIGCHLD, SIG_DFL);
    clear();
    try {
      build_in(new_work_folder());
    } catch (const IoError& error) {
      clear_work();
      std::ofstream(folder_ / "failure") << error.what();
      throw;
    }
    clear_work();
  }

 private:
  [[nodiscard]] std::string seal() const {
    return digest_of(contents_of(command())) + "\n" + recipe_.text + code_;
  }

  /// The compiler of a killed build may still be writing into that build's folder.
  [[nodiscard]] Path new_work_folder() const {
    std::string name = folder_ / "work-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw_io_error("write to", folder_, std::strerror(errno));
    return name;
  }

  void build_in(const Path& work) const {
    File(work / "program.cpp", File::Mode::create).append(code_);
    follow(recipe_, work, folder_ / "log");
    File(work / "program", File::Mode::read).sync();
    std::error_code error;
    std::filesystem::rename(work / "program", command(), error);
    if (error) throw_io_error("write", command(), error.message());
    replace_file(folder_ / "seal", seal());
  }

  void clear() const {
    std::error_code ignored;
    for (const char* name : {"seal", "failure", "log"}) {
      std::filesystem::remove(folder_ / name, ignored);
    }
    clear_work();
  }

  void clear_work() const {
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder_, ignored)) {
      if (entry.path().filename().string().starts_with("work-")) {
        std::filesystem::remove_all(entry.path(), ignored);
      }
    }
  }

  const Recipe& recipe_;
  const std::string& code_;
  Path folder_;
};

}  // namespace

Path cached_command(const std::string& code,
                    const std::function<void(Delay, const Path&)>& announce) {
  const Recipe recipe = read_recipe();
  const Shelf shelf(recipe, code);
  if (shelf.is_ready()) return shelf.command();

  File lock(shelf.folder() / "lock", File::Mode::create);
  const bool has_to_wait = !lock.try_lock();
  if (has_to_wait) announce(Delay::waiting, shelf.folder());
  while (!lock.try_lock()) std::this_thread::sleep_for(std::chrono::milliseconds(100));
  if (shelf.is_ready()) return shelf.command();
  // A thousand ranks are not to repeat a failed build one after the other.
  if (has_to_wait && !shelf.failure().empty()) throw IoError(shelf.failure());

  require_compilers(recipe);
  announce(Delay::building, shelf.folder());
  shelf.build();
  return shelf.command();
}

}  // namespace crkfr::app::detail
