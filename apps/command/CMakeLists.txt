find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

add_library(crkfr_command STATIC command.cpp options.cpp reports.cpp shipped_cases.cpp)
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

add_executable(crkfr_executable main.cpp)
target_link_libraries(crkfr_executable PRIVATE crkfr_command crkfr_equations)
crkfr_own_target(crkfr_executable)
set_target_properties(crkfr_executable PROPERTIES OUTPUT_NAME crkfr)
install(TARGETS crkfr_executable DESTINATION bin)

# The command looks for its cases in ../share/crkfr/cases, so the build tree gets that folder too.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/crkfr)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/apps/cases ${PROJECT_BINARY_DIR}/share/crkfr/cases SYMBOLIC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/apps/cases DESTINATION share/crkfr)
