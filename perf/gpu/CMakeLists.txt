# `gpu_resources` tabulates what the compiler gives each kernel. It needs no GPU.

if("CUDA" IN_LIST Kokkos_DEVICES)
  set(remarks -Xptxas=-v)
else()
  set(remarks -Rpass-analysis=kernel-resource-usage)
endif()
get_property(launcher GLOBAL PROPERTY RULE_LAUNCH_COMPILE)

foreach(type Euler GlmMhd)
  foreach(dimension 2 3)
    set(name ${type}_${dimension}d)
    configure_file(kernels.cpp.in ${name}.cpp @ONLY)
    add_executable(${name} EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
    crkfr_kernel_target(${name})
    target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
    target_compile_options(${name} PRIVATE ${remarks})
    set_target_properties(
      ${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} RULE_LAUNCH_COMPILE
      "\"${CMAKE_CURRENT_SOURCE_DIR}/keep-log\" \"${CMAKE_CURRENT_BINARY_DIR}/${name}.log\" ${launcher}")
    list(APPEND programs $<TARGET_FILE:${name}>)
  endforeach()
endforeach()

add_custom_target(gpu_resources COMMAND ${CRKFR_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/resources.py ${programs} VERBATIM)
