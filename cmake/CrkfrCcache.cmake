# Compiles through ccache if it is installed, with settings that let checkouts share their objects.

find_program(CRKFR_CCACHE ccache)
if(NOT CRKFR_CCACHE OR CMAKE_CXX_COMPILER_LAUNCHER)
  return()
endif()

set(environment env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1
                CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime)
if(NOT "CUDA" IN_LIST Kokkos_DEVICES)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${environment} ${CRKFR_CCACHE})
  return()
endif()

# Kokkos's launcher passes over a command that does not begin with the compiler. So ccache goes
# behind it, under the name of nvcc.
set(disguise ${PROJECT_BINARY_DIR}/ccache)
file(MAKE_DIRECTORY ${disguise})
file(CREATE_LINK ${CRKFR_CCACHE} ${disguise}/nvcc SYMBOLIC)
get_property(launcher GLOBAL PROPERTY RULE_LAUNCH_COMPILE)
list(JOIN environment "\" \"" quoted)
set_property(GLOBAL PROPERTY RULE_LAUNCH_COMPILE "\"${quoted}\" \"PATH=${disguise}:$ENV{PATH}\" ${launcher}")
