# Adds a program of the release in the current folder, as <release>/<name> in the build tree.
function(released_program name)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "" "SOURCES;LIBRARIES")
  set(target crkfr_released_${release}_${name})
  add_executable(${target} ${program_SOURCES})
  crkfr_kernel_target(${target})
  target_link_libraries(${target} PRIVATE ${program_LIBRARIES})
  target_compile_options(${target} PRIVATE ${CRKFR_QUICK_OPTIMISATION})
  # As one unit, a program's files parse Kokkos and instantiate the kernels once.
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} UNITY_BUILD ON
                                             RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

function(released_test name file is_possible)
  crkfr_add_kokkos_test(released.${release}.${name}
                        ${CRKFR_PYTHON} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  set(environment
      PYTHONDONTWRITEBYTECODE=1 CRKFR=$<TARGET_FILE:crkfr_executable>
      CRKFR_PLOT=${PROJECT_BINARY_DIR}/bin/crkfr-plot CRKFR_PROGRAMS=${CMAKE_CURRENT_BINARY_DIR}/${release})
  set_tests_properties(released.${release}.${name} PROPERTIES ENVIRONMENT "${environment}")
  if(NOT is_possible)
    set_tests_properties(released.${release}.${name} PROPERTIES DISABLED ON)
  endif()
endfunction()

# The stored states are in double precision, and the programs read their Views on the host.
set(runs_cases OFF)
set(builds_programs OFF)
if(CRKFR_HAS_ALL_EQUATIONS AND CRKFR_REAL STREQUAL "double")
  set(runs_cases ON)
endif()
if(CRKFR_HAS_ALL_EQUATIONS AND NOT CRKFR_GPU)
  set(builds_programs ON)
endif()

foreach(release 0.1.0)
  if(builds_programs)
    add_subdirectory(${release})
  endif()
  released_test(programs ${release}/test_programs.py ${builds_programs})
  released_test(command ${release}/test_command_and_files.py ${runs_cases})
endforeach()
