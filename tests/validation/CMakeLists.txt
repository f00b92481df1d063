set(environment PYTHONDONTWRITEBYTECODE=1 CRKFR=$<TARGET_FILE:crkfr_executable>
                "CRKFR_REFERENCE_DIR=${CRKFR_REFERENCE_DIR}")
if(CRKFR_ENABLE_MPI)
  list(APPEND environment CRKFR_MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()

# Adds the tests that a pytest marker expression and a list of files select. Those that need outside
# data get an entry of their own, so that ctest can report them as skipped. The two entries share
# their runs, in a folder that is emptied first.
function(add_case_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "MARKERS;LABEL" FILES)
  set(runs ${CMAKE_CURRENT_BINARY_DIR}/${name})
  set(pytest ${CRKFR_PYTHON} -m pytest -q ${arg_FILES} -m)
  add_test(NAME ${name}.clean COMMAND ${CMAKE_COMMAND} -E rm -rf ${runs})
  set_tests_properties(${name}.clean PROPERTIES FIXTURES_SETUP ${name} LABELS "${arg_LABEL}")

  crkfr_add_kokkos_test(${name} ${pytest} "${arg_MARKERS} and not outside_data")
  if(IS_DIRECTORY "${CRKFR_REFERENCE_DIR}")
    crkfr_add_kokkos_test(${name}.reference ${pytest} "${arg_MARKERS} and outside_data")
  else()
    add_test(NAME ${name}.reference COMMAND ${CMAKE_COMMAND} -E echo "CRKFR_REFERENCE_DIR is not set")
    set_tests_properties(${name}.reference PROPERTIES SKIP_REGULAR_EXPRESSION "is not set")
  endif()
  set_tests_properties(
    ${name} ${name}.reference
    PROPERTIES ENVIRONMENT "${environment};CRKFR_RUNS=${runs}"
               WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
               FIXTURES_REQUIRED ${name}
               RESOURCE_LOCK ${name}
               LABELS "${arg_LABEL}")
endfunction()

add_case_tests(cases.quick MARKERS "not validation" FILES .)

# Two halves of about the same length, for two cores.
add_case_tests(cases.mhd MARKERS validation LABEL validation FILES test_mhd.py test_multi_ion.py
               test_positivity.py)
add_case_tests(cases.fluids MARKERS validation LABEL validation FILES . --ignore=test_mhd.py
               --ignore=test_multi_ion.py --ignore=test_positivity.py)
