#pragma once

#include "context.hpp"
#include "files.hpp"
#include "snapshots/field_layout.hpp"
#include "snapshots/snapshot_format.hpp"

#include <functional>
#include <optional>

namespace crkfr::app::detail {

/// An HDF5 file in the snapshot layout. Each rank opens it by itself and reads its own elements.
class SnapshotReader {
 public:
  /// Calls `use` on the opened file. Throws InputError if that is missing or not HDF5, and IoError
  /// if it is truncated or corrupted. `role` says in messages what the file is for.
  static void open(const Path& path, const std::string& role,
                   const std::function<void(const SnapshotReader&)>& use);

  [[nodiscard]] hid_t file() const { return file_; }

  /// Refuses a dataset that is missing, is not numeric or has another shape than the layout.
  void read_field(const std::string& name, const FieldLayout& layout,
                  std::span<double> local) const;
  /// Refuses coordinates further from the mesh's own than `tolerance` times the axis' magnitude.
  void compare_coordinates(const RunContext& run, Coordinates::Kind kind, int axis,
                           double tolerance) const;

  /// Throws InputError, with the file's role and path before `reason`.
  [[noreturn]] void refuse(const std::string& reason) const;

 private:
  SnapshotReader(const Path& path, std::string title);

  [[nodiscard]] hdf5::Handle open_dataset(const std::string& name, const hdf5::Shape& shape) const;

  std::string title_;
  hdf5::Handle file_;
};

}  // namespace crkfr::app::detail
