# The headers that join the parts of the command. They need no Kokkos.
add_library(crkfr_app_interface INTERFACE)
target_include_directories(crkfr_app_interface
                           INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(crkfr_app_interface INTERFACE crkfr_host)

add_subdirectory(run)
add_subdirectory(input)
add_subdirectory(equations)
add_subdirectory(command)
add_subdirectory(plot)
