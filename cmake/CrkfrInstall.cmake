# The installed CMake package, and CPack. The command and the plot tool install themselves.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/crkfr)

function(crkfr_export set)
  foreach(target IN LISTS ARGN)
    string(REGEX REPLACE "^crkfr_" "" name ${target})
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  endforeach()
  install(TARGETS ${ARGN} EXPORT ${set} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT ${set} NAMESPACE crkfr:: DESTINATION ${config_folder})
endfunction()

crkfr_export(crkfrTargets crkfr crkfr_host crkfr_native)
install(DIRECTORY core/include/ kernels/include/ physics/include/ TYPE INCLUDE)
if(CRKFR_ENABLE_P4EST)
  crkfr_export(crkfrP4estTargets crkfr_p4est)
  install(FILES cmake/FindCrkfrP4est.cmake DESTINATION ${config_folder})
endif()
if(CRKFR_BUILD_APPS)
  crkfr_export(crkfrCommandTargets crkfr_command crkfr_app_interface crkfr_backend crkfr_input crkfr_run)
  install(TARGETS crkfr_catalogue)
  install(DIRECTORY apps/include/ TYPE INCLUDE)
endif()
install(FILES LICENSE README.md CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

configure_file(cmake/crkfrConfig.cmake.in crkfrConfig.cmake @ONLY)
write_basic_package_version_file(crkfrConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/crkfrConfig.cmake ${PROJECT_BINARY_DIR}/crkfrConfigVersion.cmake
        DESTINATION ${config_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_CONTACT "The crkfr contributors")
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "python3-h5py, python3-matplotlib")
  # What a command that is built on demand takes.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
      "g++, libfmt-dev, libmuparser-dev, libtomlplusplus-dev, libhdf5-openmpi-dev, libopenmpi-dev")
  if(CRKFR_ENABLE_P4EST)
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", libp4est-dev")
  endif()
  include(CPack)
endif()
