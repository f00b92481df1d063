# Flags for our own targets. None of them reaches a project that links crkfr::crkfr.

option(CRKFR_NATIVE "Compile kernels for this machine's vector instructions" ON)
option(CRKFR_WERROR "Treat warnings as errors" OFF)

# What makes kernels fast on a CPU. A project opts in by linking crkfr::native.
add_library(crkfr_native INTERFACE)
add_library(crkfr::native ALIAS crkfr_native)
if(NOT CRKFR_GPU)
  # Nothing reads errno, and setting it keeps square roots out of vector code.
  target_compile_options(crkfr_native INTERFACE -march=native -fno-math-errno)
endif()

# For kernels that are not timed. nvcc takes only one -O, and that of the build type is there.
if(NOT CRKFR_GPU)
  set(CRKFR_QUICK_OPTIMISATION -Og)
elseif("HIP" IN_LIST Kokkos_DEVICES)
  set(CRKFR_QUICK_OPTIMISATION -O1)
endif()

function(crkfr_own_target target)
  set_target_properties(
    ${target} PROPERTIES CXX_EXTENSIONS OFF RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${CRKFR_WERROR}>:-Werror>)
  # hipcc compiles every file for the device too, and that of ROCm 5.2 crashes on some host code.
  if("HIP" IN_LIST Kokkos_DEVICES)
    target_compile_options(${target} PRIVATE $<$<NOT:$<BOOL:$<TARGET_PROPERTY:CRKFR_HAS_KERNELS>>>:-xc++>)
  endif()
endfunction()

# For targets that instantiate kernels.
function(crkfr_kernel_target target)
  crkfr_own_target(${target})
  set_target_properties(${target} PROPERTIES CRKFR_HAS_KERNELS ON)
  target_link_libraries(${target} PRIVATE crkfr::crkfr $<$<BOOL:${CRKFR_NATIVE}>:crkfr::native>)
  # The kernels unroll and vectorise by themselves; -O3 only adds to their compile time.
  if(NOT CRKFR_GPU)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)
  endif()
endfunction()
