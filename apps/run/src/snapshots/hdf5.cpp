#include "snapshots/hdf5.hpp"

#include <algorithm>
#include <exception>
#include <string_view>

namespace crkfr::app::detail::hdf5 {
namespace {

struct Diagnosis {
  std::string cause = "unknown HDF5 error";
  bool truncated = false;
};

herr_t diagnose(unsigned depth, const H5E_error2_t* entry, void* result) {
  auto& diagnosis = *static_cast<Diagnosis*>(result);
  if (entry->min_num == H5E_TRUNCATED) diagnosis.truncated = true;
  if (depth > 0 || entry->desc == nullptr) return 0;

  // A failed system call is described at great length; its own message is enough.
  std::string_view text = entry->desc;
  constexpr std::string_view marker = "error message = '";
  if (const auto found = text.find(marker); found != std::string_view::npos) {
    text.remove_prefix(found + marker.size());
    text = text.substr(0, text.find('\''));
  }
  diagnosis.cause = text;
  return 0;
}

/// Without time stamps, equal data give equal files.
Handle creation_properties(hid_t kind) {
  Handle properties(H5Pcreate(kind));
  check(H5Pset_obj_track_times(properties, false));
  return properties;
}

Handle simple_space(const Shape& shape) {
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

Handle scalar_space() {
  return Handle(H5Screate(H5S_SCALAR));
}

Handle selection(hid_t dataset, const Slab& slab) {
  Handle space(H5Dget_space(dataset));
  check(H5Sselect_hyperslab(space, H5S_SELECT_SET, slab.start.data(), nullptr, slab.count.data(),
                            nullptr));
  return space;
}

Handle string_type(std::size_t size) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, size));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

void set_attribute(hid_t object, const std::string& name, hid_t type, hid_t space,
                   const void* data) {
  Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(space) > 0) check(H5Awrite(attribute, type, data));
  attribute.close();
}

template <class Value>
std::vector<Value> get_values(hid_t object, const std::string& name, hid_t type) {
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  std::vector<Value> values(check(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  if (!values.empty()) check(H5Aread(attribute, type, values.data()));
  return values;
}

template <class Value>
Value only(const std::vector<Value>& values, const std::string& name) {
  if (values.size() != 1) throw Error("attribute " + name + " is not a single number", false);
  return values.front();
}

/// HDF5's POSIX driver, but for values past the end of the file, which it does not write.
hid_t register_driver_that_leaves_holes(const std::string& any_file) {
  // Only an open file shows its driver's functions.
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_fapl_sec2(access));
  H5FD_t* sample = H5FDopen(any_file.c_str(), H5F_ACC_RDONLY, access, HADDR_UNDEF);
  check(sample == nullptr ? -1 : 0);
  static const H5FD_class_t posix = *sample->cls;
  check(H5FDclose(sample));

  H5FD_class_t driver = posix;
  driver.name = "holes";
  driver.terminate = nullptr;
  driver.write = [](H5FD_t* file, H5FD_mem_t kind, hid_t transfer, haddr_t address,
                    std::size_t bytes, const void* data) -> herr_t {
    if (kind == H5FD_MEM_DRAW && address >= posix.get_eof(file, kind)) return 0;
    return posix.write(file, kind, transfer, address, bytes, data);
  };
  return check(H5FDregister(&driver));
}

}  // namespace

void start() {
  // The library's exit handler would retry, and crash on, the closing of a file that failed.
  H5dont_atexit();
  H5open();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

std::int64_t check(std::int64_t result) {
  if (result >= 0) return result;
  Diagnosis diagnosis;
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, diagnose, &diagnosis);
  throw Error(diagnosis.cause, diagnosis.truncated);
}

Handle::~Handle() {
  // Closing can be collective, and a rank that fails alone must not wait for the others.
  if (id_ >= 0 && std::uncaught_exceptions() == 0) H5Idec_ref(id_);
}

void Handle::close() {
  const hid_t id = std::exchange(id_, H5I_INVALID_HID);
  check(H5Iget_type(id) == H5I_FILE ? H5Fclose(id) : H5Idec_ref(id));
}

Handle file_access() {
  start();
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
  // A file is never written under its final name, and many cluster file systems lack locks.
  check(H5Pset_file_locking(access, false, true));
  return access;
}

Handle create_file(const std::string& path) {
  const Handle access = file_access();
  return Handle(
      H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation_properties(H5P_FILE_CREATE), access));
}

Handle open_file(const std::string& path) {
  const Handle access = file_access();
  check(H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST));
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
}

Handle open_file_to_allocate(const std::string& path) {
  const Handle access = file_access();
  static const hid_t driver = register_driver_that_leaves_holes(path);
  check(H5Pset_driver(access, driver, nullptr));
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
}

Handle create_group(hid_t parent, const std::string& name) {
  // With this, readers list the variables in the equation's order.
  const Handle properties = creation_properties(H5P_GROUP_CREATE);
  check(H5Pset_link_creation_order(properties, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  return Handle(H5Gcreate2(parent, name.c_str(), H5P_DEFAULT, properties, H5P_DEFAULT));
}

bool exists(hid_t parent, const std::string& path) {
  for (std::size_t end = path.find('/');; end = path.find('/', end + 1)) {
    if (check(H5Lexists(parent, path.substr(0, end).c_str(), H5P_DEFAULT)) == 0) return false;
    if (end == std::string::npos) return true;
  }
}

Handle open(hid_t parent, const std::string& path) {
  return Handle(H5Oopen(parent, path.c_str(), H5P_DEFAULT));
}

std::vector<std::string> members(hid_t group) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names));
  return names;
}

Handle create_dataset(hid_t parent, const std::string& name, const Shape& shape, const Shape& chunk,
                      Allocation allocation, Number number) {
  const Handle properties = creation_properties(H5P_DATASET_CREATE);
  check(H5Pset_chunk(properties, static_cast<int>(chunk.size()), chunk.data()));
  check(H5Pset_fletcher32(properties));
  if (allocation == Allocation::at_once) check(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
  const hid_t integer = number == Number::int32 ? H5T_STD_I32LE : H5T_STD_I64LE;
  const hid_t type = number == Number::real ? H5T_IEEE_F64LE : integer;
  return Handle(H5Dcreate2(parent, name.c_str(), type, simple_space(shape), H5P_DEFAULT, properties,
                           H5P_DEFAULT));
}

Shape shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  Shape shape(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  return shape;
}

void write(hid_t dataset, const Slab& slab, std::span<const double> values, hid_t transfer) {
  const Handle in_file = selection(dataset, slab);
  const Handle in_memory = simple_space(slab.count);
  if (values.empty()) {
    check(H5Sselect_none(in_file));
    check(H5Sselect_none(in_memory));
  }
  const auto write_as = [&](hid_t type, const auto& numbers) {
    const double nothing = 0;
    const void* const data = numbers.data();
    check(H5Dwrite(dataset, type, in_memory, in_file, transfer, values.empty() ? &nothing : data));
  };
  // HDF5 would convert the values too, but not in a collective transfer.
  const Handle stored(H5Dget_type(dataset));
  if (H5Tget_class(stored) != H5T_INTEGER) {
    write_as(H5T_NATIVE_DOUBLE, values);
  } else if (H5Tget_size(stored) == sizeof(std::int32_t)) {
    write_as(H5T_NATIVE_INT32, std::vector<std::int32_t>(values.begin(), values.end()));
  } else {
    write_as(H5T_NATIVE_INT64, std::vector<std::int64_t>(values.begin(), values.end()));
  }
}

void read(hid_t dataset, const Slab& slab, std::span<double> values) {
  check(H5Dread(dataset, H5T_NATIVE_DOUBLE, simple_space(slab.count), selection(dataset, slab),
                H5P_DEFAULT, values.data()));
}

void set_real(hid_t object, const std::string& name, double value) {
  set_attribute(object, name, H5T_NATIVE_DOUBLE, scalar_space(), &value);
}

void set_integer(hid_t object, const std::string& name, std::int64_t value) {
  set_attribute(object, name, H5T_NATIVE_INT64, scalar_space(), &value);
}

void set_reals(hid_t object, const std::string& name, std::span<const double> values) {
  set_attribute(object, name, H5T_NATIVE_DOUBLE, simple_space({values.size()}), values.data());
}

void set_integers(hid_t object, const std::string& name, std::span<const std::int64_t> values) {
  set_attribute(object, name, H5T_NATIVE_INT64, simple_space({values.size()}), values.data());
}

void set_text(hid_t object, const std::string& name, const std::string& text) {
  const char* characters = text.c_str();
  set_attribute(object, name, string_type(H5T_VARIABLE), scalar_space(), &characters);
}

void set_label(hid_t object, const std::string& name, const std::string& text) {
  set_attribute(object, name, string_type(text.size() + 1), scalar_space(), text.c_str());
}

void set_labels(hid_t object, const std::string& name, const std::vector<std::string>& texts) {
  std::size_t width = 1;
  for (const std::string& text : texts) width = std::max(width, text.size() + 1);
  std::string padded;
  for (const std::string& text : texts) padded.append(text).append(width - text.size(), '\0');
  set_attribute(object, name, string_type(width), simple_space({texts.size()}), padded.data());
}

bool has_attribute(hid_t object, const std::string& name) {
  return check(H5Aexists(object, name.c_str())) > 0;
}

double get_real(hid_t object, const std::string& name) {
  return only(get_reals(object, name), name);
}

std::int64_t get_integer(hid_t object, const std::string& name) {
  return only(get_integers(object, name), name);
}

std::vector<double> get_reals(hid_t object, const std::string& name) {
  return get_values<double>(object, name, H5T_NATIVE_DOUBLE);
}

std::vector<std::int64_t> get_integers(hid_t object, const std::string& name) {
  return get_values<std::int64_t>(object, name, H5T_NATIVE_INT64);
}

std::string get_label(hid_t object, const std::string& name) {
  const std::vector<std::string> texts = get_labels(object, name);
  if (texts.size() != 1) throw Error("attribute " + name + " is not a single string", false);
  return texts.front();
}

std::vector<std::string> get_labels(hid_t object, const std::string& name) {
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  std::vector<std::string> texts(
      check(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  const std::size_t width = H5Tget_size(Handle(H5Aget_type(attribute))) + 1;
  std::vector<char> padded(texts.size() * width);
  if (!texts.empty()) check(H5Aread(attribute, string_type(width), padded.data()));
  for (std::size_t i = 0; i < texts.size(); ++i) texts[i] = &padded[i * width];
  return texts;
}

}  // namespace crkfr::app::detail::hdf5
