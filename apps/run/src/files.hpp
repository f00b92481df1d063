#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace crkfr::app::detail {

using Path = std::filesystem::path;

/// Ends the name of a file until it is complete.
inline constexpr std::string_view partial_suffix = ".partial";

/// Throws IoError with the text "cannot ACTION PATH: CAUSE".
[[noreturn]] void throw_io_error(std::string_view action, const Path& path, std::string_view cause);

/// An open file or folder. Every failure is an IoError that names it.
class File {
 public:
  enum class Mode { read, update, create };

  File(Path path, Mode mode);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  [[nodiscard]] std::int64_t size() const;
  /// Replaces the last `old_tail.size()` bytes, or puts them back if it cannot.
  void replace_tail(std::string_view old_tail, std::string_view new_tail);
  void append(std::string_view text) { replace_tail({}, text); }
  void truncate(std::int64_t size);
  /// Fails if the disk, a quota or a limit leaves no room for a file of this size.
  void reserve(std::int64_t size);
  /// Returns once the contents are on the disk.
  void sync();
  /// False if another process holds the lock. File systems without locks give true.
  [[nodiscard]] bool try_lock();

 private:
  [[nodiscard]] bool write_at(std::int64_t offset, std::string_view text);
  [[noreturn]] void fail(int error) const;

  Path path_;
  int descriptor_;
};

Path partial_path(const Path& path);
/// Gives the partial file its final name, in a way that survives a power cut.
void publish(const Path& path);
/// The file holds either its old contents or all of `text`, whatever happens.
void replace_file(const Path& path, std::string_view text);

}  // namespace crkfr::app::detail
