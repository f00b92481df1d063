# Finds Kokkos and Kokkos Kernels, and refuses a Kokkos that lacks the back end asked for.

set(CRKFR_BACKEND "" CACHE STRING "Back end that Kokkos must have: OPENMP, SERIAL, CUDA or HIP")
option(CRKFR_SETUP_KOKKOS "Build Kokkos into the cache unless the user names one" OFF)

# A Kokkos that the user names serves as the prefix for Kokkos Kernels too, or Debian's would be
# paired with it.
list(APPEND CMAKE_PREFIX_PATH ${Kokkos_ROOT} $ENV{Kokkos_ROOT})
if(CRKFR_SETUP_KOKKOS AND NOT Kokkos_ROOT AND NOT DEFINED ENV{Kokkos_ROOT})
  string(TOLOWER "${CRKFR_BACKEND}" backend)
  execute_process(
    COMMAND ${CMAKE_CURRENT_LIST_DIR}/setup-kokkos.sh ${backend}
    OUTPUT_VARIABLE prefix OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  list(APPEND CMAKE_PREFIX_PATH ${prefix})
endif()

set(CMAKE_CXX_EXTENSIONS OFF)
if(NOT TARGET Kokkos::kokkos)
  find_package(Kokkos 3.4 REQUIRED)
endif()
if(NOT TARGET Kokkos::kokkoskernels)
  find_package(KokkosKernels REQUIRED)
endif()

set(advice "Name a Kokkos and a Kokkos Kernels in CMAKE_PREFIX_PATH, in a new build folder. \
cmake/setup-kokkos.sh builds both.")
if(CRKFR_BACKEND AND NOT CRKFR_BACKEND IN_LIST Kokkos_DEVICES)
  message(FATAL_ERROR "The Kokkos in ${Kokkos_DIR} has ${Kokkos_DEVICES} but not "
                      "${CRKFR_BACKEND}. ${advice}")
endif()
if(NOT TARGET Kokkos::kokkoskernels)
  message(FATAL_ERROR "The Kokkos Kernels in ${KokkosKernels_DIR} is part of a Trilinos. ${advice}")
endif()

if("CUDA" IN_LIST Kokkos_DEVICES OR "HIP" IN_LIST Kokkos_DEVICES)
  set(CRKFR_GPU ON)
endif()
