set(environment PYTHONDONTWRITEBYTECODE=1 CRKFR=$<TARGET_FILE:crkfr_executable>)
if(CRKFR_ENABLE_MPI)
  list(APPEND environment CRKFR_MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()
# Only a build that leaves equations out may skip the tests that need them.
get_directory_property(all_equations DIRECTORY ${PROJECT_SOURCE_DIR}/apps/equations DEFINITION known)
if(NOT CRKFR_EQUATIONS STREQUAL all_equations OR NOT CRKFR_DIMENSIONS STREQUAL "1;2;3")
  list(APPEND environment CRKFR_IS_NARROWED=1)
endif()

add_test(NAME command COMMAND ${CRKFR_PYTHON} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(command PROPERTIES ENVIRONMENT "${environment}")
