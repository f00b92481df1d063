#include "output/output_folder.hpp"

#include "output/console.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace crkfr::app::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view snapshot_prefix = "snapshot_";
constexpr std::string_view checkpoint_prefix = "checkpoint_";

std::optional<std::int64_t> number_in(std::string_view name, std::string_view prefix) {
  if (!name.starts_with(prefix)) return {};
  const char* const digits = name.data() + prefix.size();
  const char* const end = name.data() + name.size();
  std::int64_t number = 0;
  const auto [rest, error] = std::from_chars(digits, end, number);
  const bool fits = error == std::errc{} && number >= 0 && rest - digits >= 4;
  if (!fits || std::string_view(rest, end - rest) != ".h5") return {};
  return number;
}

bool is_state_name(std::string_view name) {
  return number_in(name, snapshot_prefix) || number_in(name, checkpoint_prefix);
}

void check(const std::error_code& error, std::string_view action, const Path& path) {
  if (error) throw_io_error(action, path, error.message());
}

void remove_file(const Path& path) {
  std::error_code error;
  fs::remove(path, error);
  check(error, "remove", path);
}

}  // namespace

OutputFolder::OutputFolder(Path path) : path_(std::move(path)) {
  std::error_code ignored;
  if (fs::is_directory(path_, ignored)) lock();
}

Path OutputFolder::snapshot(const Path& folder, std::int64_t number) {
  return folder / fmt::format("{}{:04}.h5", snapshot_prefix, number);
}

Path OutputFolder::checkpoint(const Path& folder, std::int64_t step) {
  return folder / fmt::format("{}{:09}.h5", checkpoint_prefix, step);
}

std::vector<Path> OutputFolder::states_in(const Path& folder) {
  std::vector<Path> files;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (is_state_name(entry->path().filename().string())) files.push_back(entry->path());
  }
  std::ranges::sort(files);
  return files;
}

void OutputFolder::lock() {
  if (!lock_.emplace(path_, File::Mode::read).try_lock()) {
    throw InputError("another run is writing to " + path_.string());
  }
}

std::vector<Path> OutputFolder::own_files() const {
  std::vector<Path> files;
  if (!lock_) return files;
  std::error_code error;
  for (fs::directory_iterator entry(path_, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const Path& file = entry->path();
    const Path name = file.extension() == partial_suffix ? file.stem() : file.filename();
    if (is_state_name(name.string()) || name == history().filename() || name == xdmf().filename() ||
        name == summary().filename()) {
      files.push_back(file);
    }
  }
  check(error, "read", path_);
  return files;
}

std::map<std::int64_t, Path> OutputFolder::numbered(std::string_view prefix) const {
  std::map<std::int64_t, Path> files;
  for (const Path& file : own_files()) {
    if (const auto number = number_in(file.filename().string(), prefix)) files[*number] = file;
  }
  return files;
}

bool OutputFolder::owns(const Path& file) const {
  const std::vector<Path> files = own_files();
  return std::any_of(files.begin(), files.end(), [&](const Path& own) {
    std::error_code ignored;
    return is_state_name(own.filename().string()) && fs::equivalent(own, file, ignored);
  });
}

std::vector<Path> OutputFolder::restart_candidates() const {
  // A snapshot that cannot be opened is newer than the one before it; that is all we know.
  std::multimap<std::int64_t, Path> by_step;
  for (const auto& [step, file] : numbered(checkpoint_prefix)) by_step.emplace(step, file);
  Moment moment;
  for (const auto& [number, file] : numbered(snapshot_prefix)) {
    moment = snapshot_moment(file).value_or(moment);
    by_step.emplace(moment.step, file);
  }
  std::vector<Path> files;
  for (auto entry = by_step.rbegin(); entry != by_step.rend(); ++entry) {
    files.push_back(entry->second);
  }
  return files;
}

void OutputFolder::clear() {
  for (const Path& file : own_files()) remove_file(file);
  if (lock_) return;
  std::error_code error;
  fs::create_directories(path_, error);
  check(error, "create the folder", path_);
  lock();
  if (holds_a_run()) throw InputError("another run has just written to " + path_.string());
}

OutputFolder::Series OutputFolder::rewind(std::int64_t step, bool discard) {
  Series series;
  std::vector<Path> later;
  for (const auto& [number, file] : numbered(snapshot_prefix)) {
    const std::optional<Moment> moment = snapshot_moment(file);
    if (moment && moment->step <= step) {
      series.frames.push_back({file.filename(), moment->time, moment->leaves});
      series.next_number = number + 1;
      series.last_step = moment->step;
      later.clear();
    } else {
      later.push_back(file);
    }
  }
  for (const auto& [checkpoint_step, file] : numbered(checkpoint_prefix)) {
    if (checkpoint_step > step) later.push_back(file);
  }

  if (!discard && !later.empty()) set_aside(later);
  for (const Path& file : later) remove_file(file);
  for (const Path& file : own_files()) {
    if (file.extension() == partial_suffix || file == summary()) remove_file(file);
  }
  return series;
}

void OutputFolder::set_aside(const std::vector<Path>& files) const {
  Path attic;
  std::error_code error;
  for (int number = 1; attic.empty() || fs::exists(attic, error); ++number) {
    attic = path_ / fmt::format("superseded_{}", number);
  }
  fs::create_directory(attic, error);
  check(error, "create the folder", attic);
  for (const Path& record : {history(), summary()}) {
    if (fs::exists(record, error)) fs::copy_file(record, attic / record.filename(), error);
    check(error, "write", attic / record.filename());
  }
  for (const Path& file : files) {
    fs::rename(file, attic / file.filename(), error);
    check(error, "move", file);
  }
  warn("the snapshots after the restart point were moved to " + attic.string());
}

void OutputFolder::keep_newest_checkpoints(int count) const {
  std::map<std::int64_t, Path> files = numbered(checkpoint_prefix);
  for (; std::ssize(files) > std::max(count, 1); files.erase(files.begin())) {
    remove_file(files.begin()->second);
  }
}

}  // namespace crkfr::app::detail
