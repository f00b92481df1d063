find_package(Catch2 REQUIRED)
# A filter that selects no test must fail. In Catch2 3 it does so by default.
if(Catch2_VERSION VERSION_LESS 3)
  set(CRKFR_FAIL_WITHOUT_TESTS --warn NoTests)
endif()

set(CRKFR_REFERENCE_DIR "" CACHE PATH "Folder of outside reference data; tests skip without it")
set(CRKFR_TEST_LAUNCHER "" CACHE STRING "Command that starts each test that needs a GPU, as a list")

# Adds a test that starts Kokkos. In a GPU build it is reported as skipped where there is no device.
function(crkfr_add_kokkos_test name)
  if(NOT CRKFR_GPU)
    add_test(NAME ${name} COMMAND ${ARGN})
    return()
  endif()
  add_test(NAME ${name} COMMAND ${CRKFR_TEST_LAUNCHER} $<TARGET_FILE:crkfr_with_device> ${ARGN})
  # A launcher that fails to provide a device is a fault.
  if(NOT CRKFR_TEST_LAUNCHER)
    set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "^no device: ")
  endif()
endfunction()

# Catch2's main takes long to compile, so all tests share one.
add_library(crkfr_test_main STATIC main.cpp)
target_link_libraries(crkfr_test_main PUBLIC Catch2::Catch2)
target_include_directories(crkfr_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(crkfr_test_main PUBLIC CRKFR_CATCH_VERSION=${Catch2_VERSION_MAJOR})
target_compile_options(crkfr_test_main PRIVATE -O0)

add_executable(crkfr_test_core core/test_core.cpp core/test_curved_mesh.cpp core/test_metrics.cpp
                               core/test_curved_probes.cpp core/test_msh_text.cpp)
target_link_libraries(crkfr_test_core PRIVATE crkfr_test_main crkfr_host)
target_compile_options(crkfr_test_core PRIVATE -O0)
crkfr_own_target(crkfr_test_core)
add_test(NAME core COMMAND crkfr_test_core ~[gmsh])
find_program(CRKFR_GMSH gmsh)
if(CRKFR_GMSH)
  target_sources(crkfr_test_core PRIVATE core/test_msh_gmsh.cpp)
  target_compile_definitions(crkfr_test_core PRIVATE CRKFR_GMSH="${CRKFR_GMSH}")
  add_test(NAME core_gmsh COMMAND crkfr_test_core [gmsh] ${CRKFR_FAIL_WITHOUT_TESTS})
endif()

if(CRKFR_ENABLE_P4EST)
  add_executable(crkfr_test_forest core/test_forest.cpp)
  target_link_libraries(crkfr_test_forest PRIVATE crkfr_test_main crkfr_p4est)
  target_compile_options(crkfr_test_forest PRIVATE -O1)
  crkfr_own_target(crkfr_test_forest)
  add_test(NAME forest COMMAND crkfr_test_forest)
  add_test(NAME forest.ranks COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:crkfr_test_forest>)
  # Open MPI on loopback and shared memory, with more ranks than cores, also in a container.
  set(launching ALLOW_RUN_AS_ROOT=1 ALLOW_RUN_AS_ROOT_CONFIRM=1 MCA_btl=self,vader MCA_pml=ob1
                MCA_btl_vader_single_copy_mechanism=none MCA_hwloc_base_binding_policy=none
                MCA_mpi_yield_when_idle=1 MCA_oob_tcp_if_include=lo MCA_rmaps_base_oversubscribe=1)
  list(TRANSFORM launching PREPEND OMPI_)
  list(APPEND launching PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
  # p4est's log lines start with its name in brackets, or with "Into".
  set_tests_properties(forest forest.ranks PROPERTIES ENVIRONMENT "${launching}" TIMEOUT 300
                                                      FAIL_REGULAR_EXPRESSION "\\[p4est|Into p[48]est")
endif()

add_executable(crkfr_test_physics physics/test_newton.cpp physics/test_physics.cpp physics/test_riemann.cpp
                                  physics/test_two_phase.cpp)
target_link_libraries(crkfr_test_physics PRIVATE crkfr_test_main)
crkfr_kernel_target(crkfr_test_physics)
target_compile_options(crkfr_test_physics PRIVATE ${CRKFR_QUICK_OPTIMISATION})
add_test(NAME physics COMMAND crkfr_test_physics)

if(CRKFR_BUILD_APPS)
  add_subdirectory(input)
  add_subdirectory(run)
  add_subdirectory(command)
  add_subdirectory(kernels)
  add_subdirectory(package)
  add_subdirectory(setup)
  add_subdirectory(released)
  if(CRKFR_GPU)
    add_subdirectory(device)
  endif()
  if(CRKFR_HAS_ALL_EQUATIONS)
    add_subdirectory(validation)
  endif()
  if(TARGET crkfr_perf)
    add_subdirectory(perf)
  endif()
endif()
