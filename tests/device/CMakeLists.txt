# A few steps of every kernel on the device, against the CPU. `crkfr_device_set` builds what it needs.

find_program(CRKFR_CPU_COMMAND crkfr PATHS ${PROJECT_SOURCE_DIR}/build/openmp/bin NO_DEFAULT_PATH
             DOC "The command of a CPU build, to compare with")
set(CRKFR_TEST_SECOND_LAUNCHER "${CRKFR_TEST_LAUNCHER}"
    CACHE STRING "Launcher of a second run, which must give the same bits, as a list")

add_executable(crkfr_with_device with_device.cpp)
target_link_libraries(crkfr_with_device PRIVATE crkfr_backend)
crkfr_own_target(crkfr_with_device)

add_library(crkfr_kernel_log MODULE kernel_log.cpp)
crkfr_own_target(crkfr_kernel_log)

add_executable(crkfr_implicit_solve ${PROJECT_SOURCE_DIR}/apps/examples/implicit_solve.cpp)
crkfr_kernel_target(crkfr_implicit_solve)

add_custom_target(crkfr_device_set)
add_dependencies(crkfr_device_set crkfr_executable crkfr_with_device crkfr_kernel_log crkfr_implicit_solve)

set(tool_variable KOKKOS_TOOLS_LIBS)
if(Kokkos_VERSION VERSION_LESS 3.7)
  set(tool_variable KOKKOS_PROFILE_LIBRARY)
endif()
list(JOIN CRKFR_TEST_LAUNCHER "\n" launcher)
list(JOIN CRKFR_TEST_SECOND_LAUNCHER "\n" second_launcher)
set(environment
    PYTHONDONTWRITEBYTECODE=1
    CRKFR=$<TARGET_FILE:crkfr_executable>
    CRKFR_IMPLICIT_SOLVE=$<TARGET_FILE:crkfr_implicit_solve>
    CRKFR_KERNEL_LOG_TOOL=${tool_variable}=$<TARGET_FILE:crkfr_kernel_log>
    CRKFR_WITH_DEVICE=$<TARGET_FILE:crkfr_with_device>
    "CRKFR_LAUNCHER=${launcher}"
    "CRKFR_SECOND_LAUNCHER=${second_launcher}")
if(CRKFR_CPU_COMMAND)
  list(APPEND environment CRKFR_CPU_COMMAND=${CRKFR_CPU_COMMAND})
endif()
if(CRKFR_ENABLE_MPI)
  list(APPEND environment CRKFR_MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()
if(TARGET crkfr_p4est)
  list(APPEND environment CRKFR_P4EST=1)
endif()

# This test puts the launcher before each command itself. Pytest's status 5 is for a skipped file.
add_test(NAME device COMMAND ${CRKFR_PYTHON} -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(device PROPERTIES ENVIRONMENT "${environment}" SKIP_RETURN_CODE 5)
