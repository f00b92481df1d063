find_package(Catch2 2 REQUIRED)

set(CRKFR_REFERENCE_DIR "" CACHE PATH "Folder of outside reference data; tests skip without it")

# Catch2's main takes long to compile, so the tests that need no Kokkos share one.
add_library(crkfr_test_main STATIC main.cpp)
target_link_libraries(crkfr_test_main PUBLIC Catch2::Catch2)
target_compile_options(crkfr_test_main PRIVATE -O0)

if(CRKFR_BUILD_APPS)
  add_subdirectory(input)
  add_subdirectory(run)
  add_subdirectory(command)
endif()
