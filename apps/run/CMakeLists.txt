# The time loop and all files that a run reads and writes. Nothing here includes Kokkos.
#   src/time_loop  the run itself: its first state, its steps, and what interrupts it
#   src/snapshots  the HDF5 format, and moving fields in and out of it
#   src/output     when and where to write; history, summary, XDMF and console
#   src/ranks      starting MPI, collective operations, the forest, the memory of the nodes
#   src            what all of them share

find_package(fmt REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON) # HDF5's package may look for MPI before we do.
set(HDF5_PREFER_PARALLEL ${CRKFR_ENABLE_MPI})
# Asked for 1.10.7, HDF5's own CMake package would answer only if it were a 1.10.
find_package(HDF5 REQUIRED COMPONENTS C)
if(HDF5_VERSION AND HDF5_VERSION VERSION_LESS 1.10.7)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is ${HDF5_VERSION}. Name one of version "
                      "1.10.7 or later in HDF5_ROOT, in a new build folder.")
endif()
if(HDF5_PROVIDES_PARALLEL) # HDF5 2 says it so, and FindHDF5 does not pass that on.
  set(HDF5_IS_PARALLEL ON)
endif()
if(CRKFR_ENABLE_MPI AND NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} lacks MPI. Name a parallel one in "
                      "HDF5_ROOT, or configure with -DCRKFR_ENABLE_MPI=OFF.")
endif()

add_library(
  crkfr_run STATIC
  src/element_grid.cpp
  src/files.cpp
  src/output/console.cpp
  src/output/history.cpp
  src/output/integrals.cpp
  src/output/output_folder.cpp
  src/output/output_times.cpp
  src/output/recorder.cpp
  src/output/summary.cpp
  src/output/xdmf.cpp
  src/ranks/forest.cpp
  src/ranks/memory.cpp
  src/ranks/parallel.cpp
  src/ranks/ranks.cpp
  src/snapshots/field_layout.cpp
  src/snapshots/grid_reader.cpp
  src/snapshots/hdf5.cpp
  src/snapshots/row_layout.cpp
  src/snapshots/snapshot_reader.cpp
  src/snapshots/snapshot_writer.cpp
  src/snapshots/stored_mesh.cpp
  src/snapshots/tables.cpp
  src/time_loop/first_mesh.cpp
  src/time_loop/initial_data.cpp
  src/time_loop/interrupts.cpp
  src/time_loop/restart.cpp
  src/time_loop/run.cpp)
crkfr_own_target(crkfr_run)
set_target_properties(crkfr_run PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 9)
target_include_directories(crkfr_run PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           PRIVATE src)
target_link_libraries(crkfr_run PUBLIC crkfr_app_interface PRIVATE fmt::fmt HDF5::HDF5)
set_property(SOURCE src/ranks/parallel.cpp src/ranks/ranks.cpp
             PROPERTY COMPILE_DEFINITIONS CRKFR_ENABLE_MPI=$<BOOL:${CRKFR_ENABLE_MPI}>)
# A plain compiler may build this library, so it cannot tell which GPU the kernels are for.
set(device_memory unknown)
if("CUDA" IN_LIST Kokkos_DEVICES)
  set(device_memory cuda)
elseif("HIP" IN_LIST Kokkos_DEVICES)
  set(device_memory hip)
endif()
set_property(SOURCE src/ranks/parallel.cpp APPEND
             PROPERTY COMPILE_DEFINITIONS CRKFR_DEVICE_MEMORY=${device_memory})
target_compile_options(crkfr_run PRIVATE $<$<CONFIG:Release>:-O1>)

# A parallel HDF5 includes mpi.h even where the command never starts MPI.
if(HDF5_IS_PARALLEL)
  find_package(MPI REQUIRED COMPONENTS CXX)
  target_link_libraries(crkfr_run PRIVATE MPI::MPI_CXX)
endif()

target_compile_definitions(crkfr_run PRIVATE CRKFR_ENABLE_P4EST=$<BOOL:${CRKFR_ENABLE_P4EST}>)
if(CRKFR_ENABLE_P4EST)
  target_link_libraries(crkfr_run PRIVATE crkfr_p4est)
endif()
