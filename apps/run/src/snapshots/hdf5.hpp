#pragma once

#include <hdf5.h>

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

/// The few parts of HDF5's C interface that snapshots need, with ownership and exceptions.
namespace crkfr::app::detail::hdf5 {

/// The message is the root cause on HDF5's error stack.
class Error : public std::runtime_error {
 public:
  Error(const std::string& cause, bool truncated)
      : std::runtime_error(cause), truncated_(truncated) {}
  /// The file is shorter than its header says.
  [[nodiscard]] bool is_truncation() const { return truncated_; }

 private:
  bool truncated_;
};

/// Starts the library and stops it from printing. May be called again.
void start();

/// Throws Error if an HDF5 call returned a failure.
std::int64_t check(std::int64_t result);

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  ~Handle();

  operator hid_t() const { return id_; }
  /// Closing writes what was buffered, so whoever wrote must see whether it worked.
  void close();

 private:
  hid_t id_;
};

/// Extents or indices, slowest axis first.
using Shape = std::vector<hsize_t>;

struct Slab {
  Shape start;
  Shape count;
};

/// File access in the 1.10 format, whose metadata carries checksums.
Handle file_access();
Handle create_file(const std::string& path);
Handle open_file(const std::string& path);

/// Whether a dataset with checksums is filled with zeros when ranks create it together, whatever
/// its fill time. The releases that ended this (1.10.9 and later series) brought the macro.
#if defined(H5_HAVE_PARALLEL_FILTERED_WRITES)
inline constexpr bool fills_shared_datasets = false;
#else
inline constexpr bool fills_shared_datasets = true;
#endif

/// Opens a file to add datasets with `Allocation::at_once`, and for nothing else: values that go
/// past its end are dropped. That leaves holes, which read as zeros with a valid checksum.
Handle open_file_to_allocate(const std::string& path);

Handle create_group(hid_t parent, const std::string& name);
/// Also false if a group on the way is missing.
bool exists(hid_t parent, const std::string& path);
Handle open(hid_t parent, const std::string& path);
std::vector<std::string> members(hid_t group);

/// When a dataset's chunks get their places in the file.
enum class Allocation { by_default, at_once };

/// How a dataset stores its values. They all come and go as doubles.
enum class Number { real, int32, int64 };

/// With a checksum on each chunk.
Handle create_dataset(hid_t parent, const std::string& name, const Shape& shape, const Shape& chunk,
                      Allocation allocation = Allocation::by_default, Number number = Number::real);
Shape shape_of(hid_t dataset);
/// Without values, the call only takes part in a collective transfer.
void write(hid_t dataset, const Slab& slab, std::span<const double> values,
           hid_t transfer = H5P_DEFAULT);
void read(hid_t dataset, const Slab& slab, std::span<double> values);

void set_real(hid_t object, const std::string& name, double value);
void set_integer(hid_t object, const std::string& name, std::int64_t value);
void set_reals(hid_t object, const std::string& name, std::span<const double> values);
void set_integers(hid_t object, const std::string& name, std::span<const std::int64_t> values);
/// Of variable length, which h5py reads as `str`. HDF5 keeps no checksum of such text.
void set_text(hid_t object, const std::string& name, const std::string& text);
/// Of fixed length, and so under the checksum of its object.
void set_label(hid_t object, const std::string& name, const std::string& text);
void set_labels(hid_t object, const std::string& name, const std::vector<std::string>& texts);

bool has_attribute(hid_t object, const std::string& name);
double get_real(hid_t object, const std::string& name);
std::int64_t get_integer(hid_t object, const std::string& name);
std::vector<double> get_reals(hid_t object, const std::string& name);
std::vector<std::int64_t> get_integers(hid_t object, const std::string& name);
std::string get_label(hid_t object, const std::string& name);
std::vector<std::string> get_labels(hid_t object, const std::string& name);

}  // namespace crkfr::app::detail::hdf5
