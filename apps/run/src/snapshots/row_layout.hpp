#pragma once

#include "snapshots/layout.hpp"

#include <functional>

namespace crkfr::app::detail {

/// A rank's run of the rows of a dataset. The runs follow each other by rank, and may be empty.
struct Rows {
  std::int64_t first = 0;
  std::int64_t count = 0;
  std::int64_t total = 0;

  static Rows equal_share(std::int64_t total, const Ranks& ranks);
};

/// A dataset whose first axis is shared out among the ranks, as that of the leaves is.
class RowLayout final : public Layout {
 public:
  /// Gets one row, numbered from this rank's first.
  using Visitor = std::function<void(std::int64_t own_row, std::span<double> values)>;

  /// `row` is the shape of one row; it is empty if that is a single number.
  RowLayout(const Rows& rows, hdf5::Shape row, hdf5::Number number = hdf5::Number::real);

  [[nodiscard]] const Rows& rows() const { return rows_; }
  [[nodiscard]] hdf5::Number number() const { return number_; }
  [[nodiscard]] hdf5::Shape shape() const override { return slab_of(0, rows_.total).count; }
  [[nodiscard]] std::int64_t stored_bytes() const override;

  [[nodiscard]] hdf5::Handle create(hid_t parent, const std::string& name,
                                    hdf5::Allocation allocation) const override;
  void write(hdf5::Handle dataset, std::span<const double> local, const Ranks& ranks,
             hid_t transfer) const override;
  void read(hid_t dataset, std::span<double> local) const override;

  /// The same row by row, for values that are not kept in an array.
  void write_rows(hdf5::Handle dataset, const Visitor& fill, const Ranks& ranks,
                  hid_t transfer) const;
  void read_rows(hid_t dataset, const Visitor& use) const;

 private:
  [[nodiscard]] std::int64_t block_count() const { return divide_up(rows_.total, block_rows_); }
  [[nodiscard]] hdf5::Slab slab_of(std::int64_t begin, std::int64_t end) const;
  /// The first of this rank's rows in a block, and one past the last.
  [[nodiscard]] std::pair<std::int64_t, std::int64_t> own_rows_in(std::int64_t block) const;
  void visit(std::int64_t begin, std::span<double> values, const Visitor& visitor) const;

  Rows rows_;
  hdf5::Shape row_;
  hdf5::Number number_;
  std::int64_t width_ = 1;
  std::int64_t block_rows_ = 1;
};

}  // namespace crkfr::app::detail
