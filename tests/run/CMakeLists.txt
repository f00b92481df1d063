add_executable(crkfr_test_run test_run.cpp)
target_include_directories(crkfr_test_run PRIVATE ${PROJECT_SOURCE_DIR}/apps/run/src)
target_link_libraries(crkfr_test_run PRIVATE crkfr_run crkfr_test_main)
add_test(NAME run.units COMMAND crkfr_test_run)

add_executable(crkfr_toy_run toy_run.cpp)
target_link_libraries(crkfr_toy_run PRIVATE crkfr_run)

foreach(target crkfr_test_run crkfr_toy_run)
  crkfr_own_target(${target})
  target_compile_options(${target} PRIVATE -O0)
endforeach()
