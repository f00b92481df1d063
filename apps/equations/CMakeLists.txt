# Each equation with its highest dimension, those that take longest to compile first.
set(catalogue multi_ion_mhd:3 glm_mhd:3 two_phase:3 shear_shallow_water:2 ten_moment:2 reactive_euler:2
              euler:3 shallow_water:2 burgers:3 quartic:2 variable_advection:3 advection:3 jin_xin:1)
# These are built on demand, unless CRKFR_MORE_SYSTEMS names them.
set(seldom_used two_phase:3)
# So are the kernels for curved meshes, but for these.
set(often_curved euler:2)
list(TRANSFORM catalogue REPLACE ":.*" "" OUTPUT_VARIABLE known)

set(CRKFR_EQUATIONS "${known}" CACHE STRING "Equations in the command; it builds others on demand")
set(CRKFR_DIMENSIONS "1;2;3" CACHE STRING "Dimensions in the command")
set(CRKFR_MORE_SYSTEMS "" CACHE STRING "Single systems to add to those, as euler:3 or euler:3:curved")
set(CRKFR_TUNED_DEGREES "1;2;3" CACHE STRING "Degrees with a stage kernel of their own; all degrees run")
set(CRKFR_REAL "double" CACHE STRING "Precision of the command: double or float")

foreach(equation IN LISTS CRKFR_EQUATIONS)
  if(NOT equation IN_LIST known)
    message(FATAL_ERROR "CRKFR_EQUATIONS names '${equation}', which is not one of: ${known}")
  endif()
endforeach()

# Adds the file in which `offer` instantiates kernels, and declares its function.
macro(add_kernels function offer_name)
  set(name ${function})
  set(offer ${offer_name})
  configure_file(entry.cpp.in ${name}.cpp @ONLY)
  list(APPEND sources ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  string(APPEND declarations "EquationEntry ${name}();\n")
endmacro()

set(complete 1)
foreach(item IN LISTS catalogue)
  string(REPLACE ":" ";" item ${item})
  list(POP_FRONT item equation highest)
  foreach(dimension RANGE ${highest} 1 -1)
    string(PREPEND descriptions "${equation}<${dimension}, Described>(), ")
    set(system ${equation}:${dimension})
    set(is_usual OFF)
    if(equation IN_LIST CRKFR_EQUATIONS AND dimension IN_LIST CRKFR_DIMENSIONS AND NOT system IN_LIST seldom_used)
      set(is_usual ON)
    endif()
    set(plain ${equation}_${dimension}d)
    if((is_usual AND system IN_LIST often_curved) OR ${system}:curved IN_LIST CRKFR_MORE_SYSTEMS)
      add_kernels(${plain}_curved CompiledCurved)
      add_kernels(${plain} Compiled)
      string(PREPEND calls "detail::with_curved(detail::${plain}(), detail::${plain}_curved()), ")
    elseif(is_usual OR system IN_LIST CRKFR_MORE_SYSTEMS)
      add_kernels(${plain} Compiled)
      string(PREPEND calls "detail::${plain}(), ")
    elseif(NOT system IN_LIST seldom_used)
      set(complete 0)
    endif()
  endforeach()
endforeach()
configure_file(built_in.cpp.in built_in.cpp @ONLY)
configure_file(catalogue.cpp.in catalogue.cpp @ONLY)

# For targets that name CommandTarget.
function(crkfr_command_kernel_target target)
  crkfr_kernel_target(${target})
  target_link_libraries(${target} PUBLIC crkfr_app_interface)
  list(JOIN CRKFR_TUNED_DEGREES "," degrees)
  target_compile_definitions(${target} PRIVATE CRKFR_REAL=${CRKFR_REAL} "CRKFR_TUNED_DEGREES=${degrees}")
endfunction()

add_library(crkfr_backend STATIC backend.cpp)
add_library(crkfr_equations STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/built_in.cpp)
add_library(crkfr_catalogue STATIC ${CMAKE_CURRENT_BINARY_DIR}/catalogue.cpp)
foreach(target crkfr_backend crkfr_equations crkfr_catalogue)
  crkfr_command_kernel_target(${target})
endforeach()
target_include_directories(crkfr_catalogue PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
# Link it after any kernels, whose own copies of inline functions must be the ones that count.
target_compile_options(crkfr_catalogue PRIVATE ${CRKFR_QUICK_OPTIMISATION})

# Parsing Kokkos would be a third of each file's compile time.
if(NOT CRKFR_GPU)
  target_precompile_headers(crkfr_equations PRIVATE <Kokkos_Core.hpp> <KokkosBatched_Trsv_Decl.hpp>)
  set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/built_in.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endif()

add_executable(crkfr_link_check EXCLUDE_FROM_ALL link_check.cpp)
target_link_libraries(crkfr_link_check PRIVATE crkfr_equations crkfr_backend)
crkfr_own_target(crkfr_link_check)

set(CRKFR_HAS_ALL_EQUATIONS ${complete} CACHE INTERNAL "Whether the lists above leave nothing out")
