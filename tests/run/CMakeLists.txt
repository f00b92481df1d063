add_executable(crkfr_test_run test_run.cpp)
target_include_directories(crkfr_test_run PRIVATE ${PROJECT_SOURCE_DIR}/apps/run/src)
target_link_libraries(crkfr_test_run PRIVATE crkfr_run crkfr_test_main)
add_test(NAME run.units COMMAND crkfr_test_run)

add_executable(crkfr_toy_run toy_run.cpp)
target_link_libraries(crkfr_toy_run PRIVATE crkfr_run)

set(targets crkfr_test_run crkfr_toy_run)

# A program of its own, since it compiles MpiCommunicator against stand-ins.
if(CRKFR_ENABLE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  add_executable(crkfr_test_gpu_aware test_gpu_aware.cpp)
  target_link_libraries(crkfr_test_gpu_aware PRIVATE crkfr_host crkfr_test_main MPI::MPI_CXX)
  add_test(NAME run.gpu_aware COMMAND crkfr_test_gpu_aware)
  list(APPEND targets crkfr_test_gpu_aware)
endif()

foreach(target IN LISTS targets)
  crkfr_own_target(${target})
  target_compile_options(${target} PRIVATE -O0)
endforeach()

set(python_environment PYTHONDONTWRITEBYTECODE=1 CRKFR_TOY=$<TARGET_FILE:crkfr_toy_run>
                       CRKFR=${PROJECT_BINARY_DIR}/bin/crkfr
                       CRKFR_PLOT=${PROJECT_BINARY_DIR}/bin/crkfr-plot)
string(JOIN " " built ${CRKFR_EQUATIONS} ${CRKFR_DIMENSIONS})
list(APPEND python_environment "CRKFR_BUILT=${built}")
if(CRKFR_ENABLE_MPI)
  list(APPEND python_environment CRKFR_MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()
if(CRKFR_ENABLE_P4EST)
  list(APPEND python_environment CRKFR_P4EST=1)
endif()

# Further arguments are labels. Pytest ends with status 5 if it skipped the whole file.
function(crkfr_run_pytest name path)
  crkfr_add_kokkos_test(${name} ${CRKFR_PYTHON} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/${path})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${python_environment}" LABELS "${ARGN}"
                                          SKIP_RETURN_CODE 5)
endfunction()

crkfr_run_pytest(run.output test_output.py)
crkfr_run_pytest(run.faults test_faults.py)
crkfr_run_pytest(run.reproducibility test_reproducibility.py)
crkfr_run_pytest(run.leaves test_leaves.py)
crkfr_run_pytest(run.meshes test_meshes.py)
crkfr_run_pytest(run.boundaries test_boundaries.py)
crkfr_run_pytest(run.divergence test_divergence.py)
crkfr_run_pytest(run.gravity test_gravity.py)
crkfr_run_pytest(run.gridded test_gridded.py)
crkfr_run_pytest(run.manual test_manual.py)
crkfr_run_pytest(run.paraview test_paraview.py validation)
add_subdirectory(../plot plot)
