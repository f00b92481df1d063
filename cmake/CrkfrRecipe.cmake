# The recipe by which the command builds others on demand. CMake itself works out its commands: a
# target that is set up like such a command is "built" by a script that only records them.

include(GNUInstallDirs)

file(CONFIGURE OUTPUT recorded.cpp CONTENT "int main() {}\n")
add_executable(crkfr_recorded ${CMAKE_CURRENT_BINARY_DIR}/recorded.cpp)
crkfr_command_kernel_target(crkfr_recorded)
target_link_libraries(crkfr_recorded PRIVATE crkfr_command crkfr_catalogue)
set(recorder "\"${PROJECT_SOURCE_DIR}/cmake/record-command.sh\"")
get_property(link_launcher GLOBAL PROPERTY RULE_LAUNCH_LINK)
set_target_properties(
  crkfr_recorded
  PROPERTIES RULE_LAUNCH_COMPILE "${recorder} ${CRKFR_KOKKOS_LAUNCHER}"
             RULE_LAUNCH_LINK "${recorder} ${link_launcher}"
             CXX_COMPILER_LAUNCHER ""
             CXX_LINKER_LAUNCHER ""
             CXX_SCAN_FOR_MODULES OFF
             UNITY_BUILD OFF
             RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

set(compilers ${CMAKE_CXX_COMPILER})
if(Kokkos_CXX_COMPILER_ID STREQUAL "NVIDIA")
  find_program(CRKFR_NVCC nvcc HINTS $ENV{CUDA_ROOT}/bin REQUIRED)
  list(APPEND compilers ${CRKFR_NVCC})
endif()

set(libraries crkfr_command crkfr_catalogue crkfr_backend crkfr_input crkfr_run crkfr_host)
if(CRKFR_ENABLE_P4EST)
  list(APPEND libraries crkfr_p4est)
endif()
list(TRANSFORM libraries REPLACE ".+" "$<TARGET_FILE:\\0>")
set(header_folders core kernels physics apps apps/run)
list(TRANSFORM header_folders REPLACE ".+" "${PROJECT_SOURCE_DIR}/\\0/include")
list(TRANSFORM header_folders APPEND "/*.hpp" OUTPUT_VARIABLE patterns)
file(GLOB_RECURSE headers ${patterns})

set(recipe ${PROJECT_BINARY_DIR}/share/crkfr/recipe)
set(installed_recipe ${CMAKE_CURRENT_BINARY_DIR}/recipe)
set(installed_kokkos ${CMAKE_INSTALL_LIBDIR}/crkfr/kokkos)
file(GENERATE OUTPUT recipe-settings.cmake CONTENT "
set(version ${PROJECT_VERSION})
set(compilers [[${compilers}]])
set(compiler_id ${CMAKE_CXX_COMPILER_ID})
set(compile_record [[$<TARGET_OBJECTS:crkfr_recorded>]])
set(link_record [[$<TARGET_FILE:crkfr_recorded>]])
set(libraries [[${libraries}]])
set(header_folders [[${header_folders}]])
set(own_kokkos [[${CRKFR_OWN_KOKKOS}]])
set(installed_headers [[${CMAKE_INSTALL_INCLUDEDIR}]])
set(installed_libraries [[${CMAKE_INSTALL_LIBDIR}]])
set(installed_kokkos [[${installed_kokkos}]])
set(for_build_tree [[${recipe}]])
set(for_installation [[${installed_recipe}]])
")
set(settings ${CMAKE_CURRENT_BINARY_DIR}/recipe-settings.cmake)
set(script ${PROJECT_SOURCE_DIR}/cmake/write-recipe.cmake)
add_custom_command(
  OUTPUT ${recipe} ${installed_recipe}
  COMMAND ${CMAKE_COMMAND} -DSETTINGS=${settings} -P ${script}
  DEPENDS crkfr_recorded ${headers} ${settings} ${script}
  VERBATIM)
add_custom_target(crkfr_recipe DEPENDS ${recipe})
install(FILES ${installed_recipe} DESTINATION share/crkfr)

# The Kokkos in the cache belongs to whoever built crkfr, so an installation takes its own copy.
if(CRKFR_OWN_KOKKOS)
  file(REAL_PATH ${CRKFR_OWN_KOKKOS} kokkos_folder)
  install(
    DIRECTORY ${kokkos_folder}/
    DESTINATION ${installed_kokkos}
    USE_SOURCE_PERMISSIONS
    REGEX "/(cmake|complete|hpcbind)$" EXCLUDE)
endif()
