find_package(benchmark REQUIRED)

set(CRKFR_PERF_SYSTEMS "glm_mhd:2"
    CACHE STRING "Systems that the suite also compiles for float, for one lane and to count flops")

set(type_euler Euler)
set(type_glm_mhd GlmMhd)
set(target_float "Target<float>")
set(target_one_lane "OneLane<double, Degrees<3>>")
set(target_counted "OneLane<Counted, Degrees<>>")
set(kinds float counted)
if(NOT CRKFR_GPU)
  list(APPEND kinds one_lane)
endif()

foreach(system IN LISTS CRKFR_PERF_SYSTEMS)
  string(REPLACE ":" ";" system ${system})
  list(POP_FRONT system equation dimension)
  set(type ${type_${equation}})
  foreach(kind IN LISTS kinds)
    set(name ${equation}_${dimension}d_${kind})
    set(target ${target_${kind}})
    set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
    configure_file(variant.cpp.in ${source} @ONLY)
    list(APPEND sources ${source})
    if(kind STREQUAL counted)
      set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${CRKFR_QUICK_OPTIMISATION}")
    endif()
    string(APPEND declarations "app::EquationEntry ${name}();\n")
    string(APPEND calls "{\"${kind}\", ${name}()}, ")
  endforeach()
endforeach()
configure_file(variants.cpp.in variants.cpp @ONLY)

add_library(crkfr_variants STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/variants.cpp probes.cpp counted.cpp)
crkfr_kernel_target(crkfr_variants)
target_link_libraries(crkfr_variants PUBLIC crkfr_app_interface)
target_include_directories(crkfr_variants PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

add_custom_target(
  crkfr_commit
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/commit.hpp
          "-DCOMPILER=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
          -P ${CMAKE_CURRENT_SOURCE_DIR}/commit.cmake
  BYPRODUCTS commit.hpp
  VERBATIM)

add_executable(crkfr_perf main.cpp measurement.cpp workloads.cpp)
crkfr_own_target(crkfr_perf)
add_dependencies(crkfr_perf crkfr_commit)
set_target_properties(crkfr_perf PROPERTIES OUTPUT_NAME crkfr-perf)
target_compile_options(crkfr_perf PRIVATE -O1)
target_include_directories(crkfr_perf PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(crkfr_perf PRIVATE crkfr_variants crkfr_equations crkfr_backend crkfr_run benchmark::benchmark)

if(CRKFR_GPU)
  add_subdirectory(gpu)
endif()
