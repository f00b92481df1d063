cmake_minimum_required(VERSION 3.21)
project(
  crkfr
  VERSION 0.2.0
  DESCRIPTION "Compact Runge-Kutta flux reconstruction in Kokkos"
  LANGUAGES CXX)

option(CRKFR_BUILD_APPS "Build the crkfr command" ${PROJECT_IS_TOP_LEVEL})
option(CRKFR_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CRKFR_BUILD_PERF "Build the perf suite" ${PROJECT_IS_TOP_LEVEL})
option(CRKFR_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})
option(CRKFR_ENABLE_MPI "Run the command on several ranks" ON)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(CrkfrKokkos)
include(CrkfrFlags)
if(PROJECT_IS_TOP_LEVEL)
  include(CrkfrCcache)
endif()

# What needs no Kokkos is a library of its own, so that a plain host compiler builds its users.
add_library(
  crkfr_host STATIC
  core/src/built_in_tableaux.cpp
  core/src/connectivity.cpp
  core/src/curved/arrangement.cpp
  core/src/curved/chart.cpp
  core/src/curved/curved_mesh.cpp
  core/src/curved/draft.cpp
  core/src/curved/faces.cpp
  core/src/curved/frames.cpp
  core/src/curved/from_arrays.cpp
  core/src/curved/from_mapping.cpp
  core/src/curved/from_tables.cpp
  core/src/curved/jacobians.cpp
  core/src/curved/periodic.cpp
  core/src/curved/welding.cpp
  core/src/gmsh/boundaries.cpp
  core/src/gmsh/element_types.cpp
  core/src/gmsh/gmsh.cpp
  core/src/gmsh/remedies.cpp
  core/src/gmsh/scanner.cpp
  core/src/gmsh/sections.cpp
  core/src/line_map.cpp
  core/src/geometry.cpp
  core/src/halves.cpp
  core/src/mesh.cpp
  core/src/metrics.cpp
  core/src/partition.cpp
  core/src/quadrature.cpp
  core/src/roots.cpp
  core/src/tableau.cpp
  kernels/src/fault.cpp
  kernels/src/fraction_ranges.cpp
  kernels/src/moves.cpp
  kernels/src/settings.cpp
  kernels/src/steadiness.cpp
  kernels/src/steadiness_survey.cpp
  kernels/src/timetable.cpp
  kernels/src/wishes.cpp)
foreach(layer core kernels physics)
  target_include_directories(crkfr_host
                             PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${layer}/include>)
endforeach()
target_compile_features(crkfr_host PUBLIC cxx_std_20)
set_target_properties(crkfr_host PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ON)
crkfr_own_target(crkfr_host)

add_library(crkfr INTERFACE)
add_library(crkfr::crkfr ALIAS crkfr)
target_link_libraries(crkfr INTERFACE crkfr_host Kokkos::kokkos Kokkos::kokkoskernels)

include(CrkfrP4est)
if(CRKFR_BUILD_APPS)
  enable_language(C) # FindHDF5 needs it.
  add_subdirectory(apps)
endif()
if(CRKFR_BUILD_APPS AND CRKFR_BUILD_PERF)
  add_subdirectory(perf)
endif()
if(CRKFR_INSTALL)
  include(CrkfrInstall)
endif()
if(CRKFR_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
