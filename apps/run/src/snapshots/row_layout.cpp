#include "snapshots/row_layout.hpp"

#include <utility>

namespace crkfr::app::detail {

Rows Rows::equal_share(std::int64_t total, const Ranks& ranks) {
  const auto first_of = [&](int rank) {
    return total / ranks.size() * rank + total % ranks.size() * rank / ranks.size();
  };
  return {first_of(ranks.rank()), first_of(ranks.rank() + 1) - first_of(ranks.rank()), total};
}

RowLayout::RowLayout(const Rows& rows, hdf5::Shape row, hdf5::Number number)
    : rows_(rows), row_(std::move(row)), number_(number) {
  for (const hsize_t extent : row_) width_ *= static_cast<std::int64_t>(extent);
  const std::int64_t most_rows = divide_up(most_in_a_block(rows.total * width_), width_);
  block_rows_ = divide_up(rows.total, divide_up(rows.total, most_rows));
}

std::int64_t RowLayout::stored_bytes() const {
  const std::int64_t value_bytes = number_ == hdf5::Number::int32 ? 4 : 8;
  return bytes_in_file(block_count(), block_rows_ * width_ * value_bytes);
}

hdf5::Slab RowLayout::slab_of(std::int64_t begin, std::int64_t end) const {
  hdf5::Slab slab{hdf5::Shape(1 + row_.size()), row_};
  slab.start.front() = begin;
  slab.count.insert(slab.count.begin(), end - begin);
  return slab;
}

std::pair<std::int64_t, std::int64_t> RowLayout::own_rows_in(std::int64_t block) const {
  const std::int64_t end = rows_.first + rows_.count;
  return {std::clamp(block * block_rows_, rows_.first, end),
          std::clamp((block + 1) * block_rows_, rows_.first, end)};
}

void RowLayout::visit(std::int64_t begin, std::span<double> values, const Visitor& visitor) const {
  for (std::int64_t row = begin - rows_.first; !values.empty(); values = values.subspan(width_)) {
    visitor(row++, values.first(width_));
  }
}

hdf5::Handle RowLayout::create(hid_t parent, const std::string& name,
                               hdf5::Allocation allocation) const {
  return hdf5::create_dataset(parent, name, shape(), slab_of(0, block_rows_).count, allocation,
                              number_);
}

void RowLayout::write_rows(hdf5::Handle dataset, const Visitor& fill, const Ranks& ranks,
                           hid_t transfer) const {
  const auto pack = [&](std::int64_t block) {
    const auto [begin, end] = own_rows_in(block);
    std::vector<double> values((end - begin) * width_);
    visit(begin, values, fill);
    return values;
  };
  const auto store = [&](std::int64_t block, const std::vector<double>& values) {
    const std::int64_t begin = values.empty() ? 0 : block * block_rows_;
    hdf5::write(dataset, slab_of(begin, std::min(begin + block_rows_, rows_.total)), values,
                transfer);
  };
  write_blocks(block_count(), ranks, pack, store);
  dataset.close();
}

void RowLayout::read_rows(hid_t dataset, const Visitor& use) const {
  std::vector<double> values;
  for (std::int64_t block = rows_.first / block_rows_;; ++block) {
    const auto [begin, end] = own_rows_in(block);
    if (begin == end) return;
    values.resize((end - begin) * width_);
    hdf5::read(dataset, slab_of(begin, end), values);
    visit(begin, values, use);
  }
}

void RowLayout::write(hdf5::Handle dataset, std::span<const double> local, const Ranks& ranks,
                      hid_t transfer) const {
  const auto fill = [&](std::int64_t row, std::span<double> values) {
    std::copy_n(&local[row * width_], width_, values.begin());
  };
  write_rows(std::move(dataset), fill, ranks, transfer);
}

void RowLayout::read(hid_t dataset, std::span<double> local) const {
  read_rows(dataset, [&](std::int64_t row, std::span<double> values) {
    std::copy_n(values.begin(), width_, &local[row * width_]);
  });
}

}  // namespace crkfr::app::detail
