# crkfr::p4est, which holds P4estForest. Nothing else in the library links p4est or MPI.

set(with_p4est OFF)
if(CRKFR_BUILD_APPS AND CRKFR_ENABLE_MPI)
  find_package(CrkfrP4est QUIET)
  set(with_p4est ${CrkfrP4est_FOUND})
endif()
option(CRKFR_ENABLE_P4EST "Refine meshes with p4est, which is under the GPL" ${with_p4est})
if(CRKFR_ENABLE_P4EST AND NOT CRKFR_ENABLE_MPI)
  message(FATAL_ERROR "p4est needs MPI. Configure with -DCRKFR_ENABLE_P4EST=OFF as well.")
endif()
if(NOT CRKFR_ENABLE_P4EST)
  return()
endif()

find_package(CrkfrP4est REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

add_library(crkfr_p4est STATIC core/src/p4est/p4est_forest.cpp core/src/p4est/trees.cpp)
add_library(crkfr::p4est ALIAS crkfr_p4est)
target_link_libraries(crkfr_p4est PUBLIC crkfr_host MPI::MPI_CXX PRIVATE crkfr::p4est_library)
set_target_properties(crkfr_p4est PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ON)
crkfr_own_target(crkfr_p4est)
