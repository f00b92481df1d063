#pragma once

#include "context.hpp"
#include "files.hpp"
#include "snapshots/snapshot_format.hpp"
#include "snapshots/tables.hpp"

#include <cmath>
#include <functional>
#include <limits>
#include <optional>

namespace crkfr::app::detail {

/// A dataset of another shape than the mesh's.
class ShapeError : public InputError {
 public:
  using InputError::InputError;
};

/// An HDF5 file in the snapshot layout. Each rank opens it by itself and reads its own elements.
class SnapshotReader {
 public:
  /// Calls `use` on the opened file. Throws InputError if that is missing or not HDF5, and IoError
  /// if it is truncated or corrupted. `role` says in messages what the file is for.
  static void open(const Path& path, const std::string& role,
                   const std::function<void(const SnapshotReader&)>& use);

  [[nodiscard]] hid_t file() const { return file_; }
  /// Refuses a file that has none, or a newer one than this release knows.
  [[nodiscard]] std::int64_t version() const;
  [[nodiscard]] hdf5::Handle open_group(const std::string& name) const;

  /// Refuses a dataset that is missing, is not numeric or has another shape than the layout.
  void read_field(const std::string& name, const Layout& layout, std::span<double> local) const;
  void read_rows(const std::string& name, const RowLayout& layout,
                 const RowLayout::Visitor& use) const;
  /// The length of a dataset's first axis. Refuses one that is missing, empty or absurd.
  [[nodiscard]] std::int64_t count_rows(const std::string& name) const;

  /// A value that was read from `name`. Refuses it unless it is an Integer.
  template <class Integer>
  [[nodiscard]] Integer integer(const char* name, double value) const {
    const double bound = std::ldexp(1.0, std::numeric_limits<Integer>::digits);
    if (!(std::abs(value) < bound) || value != std::trunc(value)) {
      refuse("has " + std::to_string(value) + " in /" + name + ", which is for whole numbers");
    }
    return static_cast<Integer>(value);
  }

  /// Refuses integers that differ from the table's, and real numbers that differ by more than
  /// `tolerance` times the largest coordinate of the mesh.
  void compare_table(const RunContext& run, const Table& table, double tolerance) const;
  /// Refuses coordinates further from the mesh's own than `tolerance` times the axis' magnitude.
  void compare_coordinates(const RunContext& run, Coordinates::Kind kind, int axis,
                           double tolerance) const;

  /// Throws InputError, with the file's role and path before `reason`.
  [[noreturn]] void refuse(const std::string& reason) const;

 private:
  SnapshotReader(const Path& path, std::string title);

  [[nodiscard]] hdf5::Handle open_numbers(const std::string& name) const;
  /// Calls `read` on the dataset, and names that in any error.
  void read_dataset(const std::string& name, const hdf5::Shape& shape,
                    const std::function<void(hid_t)>& read) const;
  [[nodiscard]] hdf5::Handle open_dataset(const std::string& name, const hdf5::Shape& shape) const;

  std::string title_;
  hdf5::Handle file_;
};

}  // namespace crkfr::app::detail
