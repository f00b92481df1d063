if(CRKFR_INSTALL AND CRKFR_HAS_ALL_EQUATIONS AND NOT CRKFR_GPU)
  get_filename_component(kokkos_prefix ${Kokkos_DIR}/../../.. ABSOLUTE)
  add_test(NAME package COMMAND ${CRKFR_PYTHON} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR})
  set(environment PYTHONDONTWRITEBYTECODE=1 OMP_NUM_THREADS=1 OMP_PROC_BIND=false CXX=${CMAKE_CXX_COMPILER}
                  CRKFR_BUILD=${PROJECT_BINARY_DIR} CRKFR_KOKKOS=${kokkos_prefix})
  set_tests_properties(package PROPERTIES ENVIRONMENT "${environment}" LABELS package)
endif()
