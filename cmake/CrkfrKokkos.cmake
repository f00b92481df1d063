# Finds Kokkos and Kokkos Kernels, and refuses a Kokkos that lacks the back end or the GPU
# architecture asked for.

set(CRKFR_BACKEND "" CACHE STRING "Back end that Kokkos must have: OPENMP, SERIAL, CUDA or HIP")
set(CRKFR_GPU_ARCH "" CACHE STRING "GPU architecture, as AMPERE86 or sm_86; empty takes this machine's")
option(CRKFR_SETUP_KOKKOS "Build Kokkos into the cache unless the user names one" OFF)

# The build folder remembers an architecture only once it is accepted, at the end of this file.
set(gpu_arch "${CRKFR_GPU_ARCH}")
set_property(CACHE CRKFR_GPU_ARCH PROPERTY VALUE "${CRKFR_ACCEPTED_GPU_ARCH}")
if(NOT "$ENV{CRKFR_GPU_ARCH}" STREQUAL "" AND NOT "$ENV{CRKFR_GPU_ARCH}" STREQUAL gpu_arch)
  if(NOT gpu_arch STREQUAL "${CRKFR_ACCEPTED_GPU_ARCH}")
    message(FATAL_ERROR "CRKFR_GPU_ARCH is '${gpu_arch}' as an option but '$ENV{CRKFR_GPU_ARCH}' "
                        "in the environment. Give only one of the two.")
  endif()
  set(gpu_arch "$ENV{CRKFR_GPU_ARCH}")
endif()

# Runs a script of this folder, which gives its own reason if it fails.
function(crkfr_run_script script)
  execute_process(
    COMMAND ${CMAKE_COMMAND} -E env "CRKFR_GPU_ARCH=${gpu_arch}"
            ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${script} ${ARGN}
    OUTPUT_VARIABLE output OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "There is no Kokkos to build with, for the reason given above.")
  endif()
  set(script_output "${output}" PARENT_SCOPE)
endfunction()

# CMake would stay with the Kokkos that it found first, and so with that one's architecture.
function(crkfr_forget_kokkos)
  foreach(entry Kokkos_DIR KokkosKernels_DIR Kokkos_COMPILE_LAUNCHER Kokkos_NVCC_WRAPPER)
    unset(${entry} CACHE)
  endforeach()
endfunction()

set(named_kokkos ${Kokkos_ROOT} $ENV{Kokkos_ROOT})
if(named_kokkos)
  # It serves as the prefix for Kokkos Kernels too, or Debian's would be paired with it.
  list(APPEND CMAKE_PREFIX_PATH ${named_kokkos})
  if(PROJECT_IS_TOP_LEVEL AND DEFINED CRKFR_NAMED_KOKKOS
     AND NOT named_kokkos STREQUAL CRKFR_NAMED_KOKKOS)
    crkfr_forget_kokkos()
  endif()
  set(CRKFR_NAMED_KOKKOS "${named_kokkos}" CACHE INTERNAL "Kokkos_ROOT, as it was last given")
elseif(CRKFR_SETUP_KOKKOS)
  string(TOLOWER "${CRKFR_BACKEND}" backend)
  crkfr_run_script(setup-kokkos.sh ${backend} ${CRKFR_LAST_${CRKFR_BACKEND}_ARCH})
  set(prefix ${script_output})
  list(APPEND CMAKE_PREFIX_PATH ${prefix})
  cmake_path(GET prefix PARENT_PATH kokkos_cache)
  cmake_path(IS_PREFIX kokkos_cache "${Kokkos_DIR}" NORMALIZE is_from_cache)
  cmake_path(IS_PREFIX prefix "${Kokkos_DIR}" NORMALIZE is_current)
  if(is_from_cache AND NOT is_current)
    crkfr_forget_kokkos()
  endif()
  # For a later run on a machine without a GPU, such as a login node.
  string(REGEX MATCH "-([A-Z0-9_]+)$" suffix "${prefix}")
  set(CRKFR_LAST_${CRKFR_BACKEND}_ARCH "${CMAKE_MATCH_1}" CACHE INTERNAL "Empty for the default")
  set(CRKFR_NAMED_KOKKOS "" CACHE INTERNAL "Kokkos_ROOT, as it was last given")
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

# For commands that are built on demand: how Kokkos sends a file to nvcc, and the folder of a Kokkos
# that was set up here.
get_property(CRKFR_KOKKOS_LAUNCHER GLOBAL PROPERTY RULE_LAUNCH_COMPILE)
if(CRKFR_SETUP_KOKKOS AND NOT named_kokkos)
  # Spelled as Kokkos's own targets spell it.
  get_filename_component(found ${Kokkos_DIR}/../../.. ABSOLUTE)
  file(REAL_PATH ${found} real_found)
  file(REAL_PATH ${prefix} real_prefix)
  if(real_found STREQUAL real_prefix)
    set(CRKFR_OWN_KOKKOS ${found})
  endif()
endif()

if("CUDA" IN_LIST Kokkos_DEVICES OR "HIP" IN_LIST Kokkos_DEVICES)
  set(CRKFR_GPU ON)
endif()

if(CRKFR_GPU AND PROJECT_IS_TOP_LEVEL)
  set(backend hip)
  set(gpu_compiler ${CMAKE_CXX_COMPILER})
  if("CUDA" IN_LIST Kokkos_DEVICES)
    set(backend cuda)
  endif()
  if(Kokkos_CXX_COMPILER_ID STREQUAL "NVIDIA")
    set(gpu_compiler nvcc)
  endif()
  crkfr_run_script(gpu-arch.sh check ${backend} ${gpu_compiler} ${Kokkos_DIR} ${Kokkos_ARCH})
endif()
set_property(CACHE CRKFR_GPU_ARCH PROPERTY VALUE "${gpu_arch}")
set(CRKFR_ACCEPTED_GPU_ARCH "${gpu_arch}" CACHE INTERNAL "CRKFR_GPU_ARCH, as it was last accepted")
