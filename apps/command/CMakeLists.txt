find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

add_library(
  crkfr_command STATIC
  command.cpp
  demand/cache.cpp
  demand/handover.cpp
  demand/process.cpp
  demand/recipe.cpp
  options.cpp
  reports.cpp
  shipped_cases.cpp)
set_target_properties(crkfr_command PROPERTIES UNITY_BUILD ON)
set_source_files_properties(options.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(
  crkfr_command
  PUBLIC crkfr_app_interface
  PRIVATE crkfr_backend crkfr_input crkfr_run fmt::fmt $<BUILD_INTERFACE:CLI11::CLI11>)
# Kokkos's launcher for nvcc strips the quotes from a string on the command line.
file(CONFIGURE OUTPUT version.hpp CONTENT "#define CRKFR_VERSION \"${PROJECT_VERSION}\"\n")
target_include_directories(crkfr_command PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
# Nothing here runs for more than a moment, and CLI11 is slow to optimise.
target_compile_options(crkfr_command PRIVATE -O0)
crkfr_own_target(crkfr_command)

# What a project links to give its own equations the command.
add_library(crkfr::command ALIAS crkfr_command)

include(CrkfrRecipe)

add_executable(crkfr_executable main.cpp)
target_link_libraries(crkfr_executable PRIVATE crkfr_equations)
set_target_properties(crkfr_executable PROPERTIES OUTPUT_NAME crkfr)

# The command without any kernels, for a quick start. It builds those that a case needs.
add_executable(crkfr_starter EXCLUDE_FROM_ALL main.cpp)
target_compile_definitions(crkfr_starter PRIVATE CRKFR_WITHOUT_KERNELS)

foreach(target crkfr_executable crkfr_starter)
  target_link_libraries(${target} PRIVATE crkfr_command crkfr_catalogue)
  crkfr_own_target(${target})
  add_dependencies(${target} crkfr_recipe)
endforeach()

# After `quickstart run`, the starter stands in the command's place.
install(CODE "
  if(NOT EXISTS [[$<TARGET_FILE:crkfr_equations>]])
    execute_process(COMMAND [[${CMAKE_COMMAND}]] --build [[${PROJECT_BINARY_DIR}]] --parallel 2
                            --target crkfr_executable COMMAND_ERROR_IS_FATAL ANY)
  endif()")
install(TARGETS crkfr_executable DESTINATION bin)

# The command looks for its cases in ../share/crkfr/cases, so the build tree gets that folder too.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/crkfr)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/apps/cases ${PROJECT_BINARY_DIR}/share/crkfr/cases SYMBOLIC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/apps/cases DESTINATION share/crkfr)
