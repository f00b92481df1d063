# Flags for our own targets. None of them reaches a project that links crkfr.

option(CRKFR_NATIVE "Compile kernels for this machine's vector instructions" ON)
option(CRKFR_WERROR "Treat warnings as errors" OFF)

function(crkfr_own_target target)
  set_target_properties(
    ${target} PROPERTIES CXX_EXTENSIONS OFF RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${CRKFR_WERROR}>:-Werror>)
endfunction()

# For targets that instantiate kernels.
function(crkfr_kernel_target target)
  crkfr_own_target(${target})
  target_link_libraries(${target} PUBLIC crkfr::crkfr)
  if(CRKFR_NATIVE AND NOT CRKFR_GPU)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
  # Nothing reads errno, and setting it keeps square roots out of vector code.
  target_compile_options(${target} PRIVATE -fno-math-errno)
  # The kernels unroll and vectorise by themselves; -O3 only doubles their compile time.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)
endfunction()
