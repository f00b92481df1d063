set(environment PYTHONDONTWRITEBYTECODE=1 CRKFR=$<TARGET_FILE:crkfr_executable>)
if(CRKFR_ENABLE_MPI)
  list(APPEND environment CRKFR_MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()

foreach(name command cache typed curved)
  crkfr_add_kokkos_test(command.${name} ${CRKFR_PYTHON} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(command.${name} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
