#include "files.hpp"

#include <crkfr/app/errors.hpp>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <utility>

namespace crkfr::app::detail {
namespace {

int open_flags(File::Mode mode) {
  if (mode == File::Mode::read) return O_RDONLY;
  return mode == File::Mode::update ? O_WRONLY : O_WRONLY | O_CREAT | O_TRUNC;
}

}  // namespace

void throw_io_error(std::string_view action, const Path& path, std::string_view cause) {
  throw IoError("cannot " + std::string(action) + " " + path.string() + ": " + std::string(cause));
}

File::File(Path path, Mode mode)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), open_flags(mode) | O_CLOEXEC, 0666)) {
  if (descriptor_ >= 0) return;
  throw_io_error(mode == Mode::read ? "read" : "write", path_, std::strerror(errno));
}

File::~File() {
  close(descriptor_);
}

std::int64_t File::size() const {
  const std::int64_t end = lseek(descriptor_, 0, SEEK_END);
  if (end < 0) fail(errno);
  return end;
}

void File::replace_tail(std::string_view old_tail, std::string_view new_tail) {
  const std::int64_t old_size = size();
  const std::int64_t offset = old_size - std::ssize(old_tail);
  if (write_at(offset, new_tail)) return;
  const int error = errno;
  if (write_at(offset, old_tail)) truncate(old_size);
  fail(error);
}

void File::truncate(std::int64_t size) {
  if (ftruncate(descriptor_, size) != 0) fail(errno);
}

void File::reserve(std::int64_t size) {
#ifdef __linux__
  if (fallocate(descriptor_, 0, 0, size) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail(errno);
#endif
  struct statvfs disk {};
  if (fstatvfs(descriptor_, &disk) != 0 || disk.f_blocks == 0) return;
  if (std::cmp_less(disk.f_bavail * disk.f_frsize, size)) fail(ENOSPC);
}

void File::sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL && errno != ENOTSUP) fail(errno);
}

bool File::try_lock() {
  return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

bool File::write_at(std::int64_t offset, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = pwrite(descriptor_, text.data(), text.size(), offset);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return false;
    text.remove_prefix(written);
    offset += written;
  }
  return true;
}

void File::fail(int error) const {
  throw_io_error("write", path_, std::strerror(error));
}

Path partial_path(const Path& path) {
  return Path(path) += partial_suffix;
}

void publish(const Path& path) {
  File(partial_path(path), File::Mode::update).sync();
  if (std::rename(partial_path(path).c_str(), path.c_str()) != 0) {
    throw_io_error("write", path, std::strerror(errno));
  }
  File(path.has_parent_path() ? path.parent_path() : ".", File::Mode::read).sync();
}

void replace_file(const Path& path, std::string_view text) {
  try {
    File(partial_path(path), File::Mode::create).append(text);
    publish(path);
  } catch (const IoError&) {
    unlink(partial_path(path).c_str());
    throw;
  }
}

}  // namespace crkfr::app::detail
