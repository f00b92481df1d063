# The time loop and all files that a run reads and writes. Nothing here includes Kokkos.

find_package(fmt REQUIRED)
set(HDF5_PREFER_PARALLEL ${CRKFR_ENABLE_MPI})
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
if(CRKFR_ENABLE_MPI AND NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} lacks MPI. Name a parallel one in "
                      "HDF5_ROOT, or configure with -DCRKFR_ENABLE_MPI=OFF.")
endif()

add_library(
  crkfr_run STATIC
  src/console.cpp
  src/field_layout.cpp
  src/files.cpp
  src/hdf5.cpp
  src/history.cpp
  src/initial_data.cpp
  src/integrals.cpp
  src/interrupts.cpp
  src/memory.cpp
  src/output_folder.cpp
  src/output_times.cpp
  src/parallel.cpp
  src/ranks.cpp
  src/recorder.cpp
  src/restart.cpp
  src/run.cpp
  src/snapshot_reader.cpp
  src/snapshot_writer.cpp
  src/summary.cpp
  src/xdmf.cpp)
crkfr_own_target(crkfr_run)
set_target_properties(crkfr_run PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 9)
target_include_directories(crkfr_run PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(crkfr_run PUBLIC crkfr_app_interface PRIVATE fmt::fmt HDF5::HDF5)
set_property(SOURCE src/parallel.cpp src/ranks.cpp
             PROPERTY COMPILE_DEFINITIONS CRKFR_ENABLE_MPI=$<BOOL:${CRKFR_ENABLE_MPI}>)
target_compile_options(crkfr_run PRIVATE $<$<CONFIG:Release>:-O1>)

# A parallel HDF5 includes mpi.h even where the command never starts MPI.
if(HDF5_IS_PARALLEL)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  target_link_libraries(crkfr_run PRIVATE MPI::MPI_CXX)
endif()
