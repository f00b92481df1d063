# A project of its own: build it against an installed crkfr, or give CRKFR_GIT_URL to fetch one.
cmake_minimum_required(VERSION 3.21)
project(crkfr_examples LANGUAGES CXX)
set(CMAKE_CXX_EXTENSIONS OFF)

if(CRKFR_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(crkfr GIT_REPOSITORY ${CRKFR_GIT_URL} GIT_TAG HEAD)
  FetchContent_MakeAvailable(crkfr)
else()
  find_package(crkfr REQUIRED OPTIONAL_COMPONENTS command)
endif()

foreach(example new_equation own_time_loop own_forest own_mesh implicit_solve)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE crkfr::crkfr crkfr::native)
endforeach()

if(TARGET crkfr::command)
  add_executable(own_command own_command.cpp)
  target_link_libraries(own_command PRIVATE crkfr::crkfr crkfr::native crkfr::command)
endif()
