find_package(fmt REQUIRED)
find_package(muparser REQUIRED)
find_package(tomlplusplus REQUIRED)

# Case files to run requests. It links no Kokkos, which keeps toml++ away from nvcc.
add_library(
  crkfr_input STATIC
  boundary_section.cpp
  case.cpp
  curved/curved_points.cpp
  curved/curved_section.cpp
  curved/survey.cpp
  document.cpp
  equation_section.cpp
  equilibrium_section.cpp
  formula_checker.cpp
  formulas.cpp
  gridded/esri_grid.cpp
  gridded/gridded_field.cpp
  mesh_section.cpp
  names.cpp
  node.cpp
  refinement_section.cpp
  scheme_section.cpp
  table.cpp
  text.cpp
  tokens.cpp
  typed/code.cpp
  typed/custom_equation.cpp
  typed/demand.cpp
  typed/graph.cpp
  typed/mirrors.cpp
  typed/physics_checker.cpp
  typed/program.cpp
  typed/source_section.cpp
  typed/spectrum.cpp
  typed/term_parser.cpp
  typed/unsteady.cpp
  typed/variables.cpp)
target_include_directories(crkfr_input PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/apps>)
target_link_libraries(
  crkfr_input
  PUBLIC crkfr_run
  PRIVATE fmt::fmt muparser::muparser tomlplusplus::tomlplusplus)
target_compile_options(crkfr_input PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_compile_definitions(crkfr_input PRIVATE CRKFR_ENABLE_P4EST=$<BOOL:${CRKFR_ENABLE_P4EST}>)
crkfr_own_target(crkfr_input)
set_target_properties(crkfr_input PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
set_source_files_properties(formulas.cpp gridded/esri_grid.cpp gridded/gridded_field.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
