set(environment PYTHONDONTWRITEBYTECODE=1 CRKFR=$<TARGET_FILE:crkfr_executable>)
if(CRKFR_ENABLE_MPI)
  list(APPEND environment CRKFR_MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()
# Only a build that leaves equations out may skip the tests that need them.
if(NOT CRKFR_HAS_ALL_EQUATIONS)
  list(APPEND environment CRKFR_IS_NARROWED=1)
endif()

crkfr_add_kokkos_test(command ${CRKFR_PYTHON} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(command PROPERTIES ENVIRONMENT "${environment}")
