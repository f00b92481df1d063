include(GNUInstallDirs)

# The first python3 on the path is often a private one without the system's packages.
if(NOT CRKFR_PYTHON)
  find_program(python_on_path python3 NO_CACHE)
  set(python /usr/bin/python3)
  execute_process(COMMAND ${python} -c "import h5py, matplotlib" RESULT_VARIABLE lacking ERROR_QUIET)
  if(lacking AND python_on_path)
    set(python ${python_on_path})
  endif()
  set(CRKFR_PYTHON ${python} CACHE FILEPATH "Python with h5py and matplotlib, for crkfr-plot")
endif()

set(package_folder ${CMAKE_CURRENT_SOURCE_DIR})
configure_file(crkfr-plot.in ${PROJECT_BINARY_DIR}/bin/crkfr-plot @ONLY)

file(RELATIVE_PATH package_folder ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/crkfr/python)
configure_file(crkfr-plot.in crkfr-plot @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/crkfr-plot TYPE BIN)
install(
  DIRECTORY crkfr_plot
  DESTINATION ${CMAKE_INSTALL_DATADIR}/crkfr/python
  PATTERN __pycache__ EXCLUDE)
