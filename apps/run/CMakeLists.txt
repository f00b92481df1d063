add_library(crkfr_run INTERFACE)
target_include_directories(crkfr_run INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(crkfr_run INTERFACE crkfr_app_interface)
