find_package(Catch2 2 REQUIRED)

set(CRKFR_REFERENCE_DIR "" CACHE PATH "Folder of outside reference data; tests skip without it")

# Catch2's main takes long to compile, so all tests share one.
add_library(crkfr_test_main STATIC main.cpp)
target_link_libraries(crkfr_test_main PUBLIC Catch2::Catch2)
target_compile_options(crkfr_test_main PRIVATE -O0)

add_executable(crkfr_test_core core/test_core.cpp)
target_link_libraries(crkfr_test_core PRIVATE crkfr_test_main crkfr_host)
target_compile_options(crkfr_test_core PRIVATE -O0)
crkfr_own_target(crkfr_test_core)
add_test(NAME core COMMAND crkfr_test_core)

add_executable(crkfr_test_physics physics/test_physics.cpp)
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
  if(CRKFR_HAS_ALL_EQUATIONS)
    add_subdirectory(validation)
  endif()
  if(TARGET crkfr_perf)
    add_subdirectory(perf)
  endif()
endif()
