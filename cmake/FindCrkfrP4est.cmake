# Finds p4est, whose releases before 2.8 have no CMake package, and makes the target
# crkfr::p4est_library. P4EST_ROOT names an installation in an unusual place.

set(hints ${P4EST_ROOT} $ENV{P4EST_ROOT})
find_path(P4EST_INCLUDE_DIR p8est_extended.h HINTS ${hints} PATH_SUFFIXES include)
find_library(P4EST_LIBRARY p4est HINTS ${hints} PATH_SUFFIXES lib lib64)
find_library(P4EST_SC_LIBRARY sc HINTS ${hints} PATH_SUFFIXES lib lib64)
mark_as_advanced(P4EST_INCLUDE_DIR P4EST_LIBRARY P4EST_SC_LIBRARY)
unset(hints)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(
  CrkfrP4est
  REQUIRED_VARS P4EST_LIBRARY P4EST_SC_LIBRARY P4EST_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "Install p4est (Debian: libp4est-dev), or name its folder in P4EST_ROOT.")

if(CrkfrP4est_FOUND AND NOT TARGET crkfr::p4est_library)
  add_library(crkfr::p4est_library INTERFACE IMPORTED)
  target_include_directories(crkfr::p4est_library INTERFACE ${P4EST_INCLUDE_DIR})
  target_link_libraries(crkfr::p4est_library INTERFACE ${P4EST_LIBRARY} ${P4EST_SC_LIBRARY})
endif()
