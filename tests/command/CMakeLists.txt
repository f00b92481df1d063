if(TARGET crkfr_executable)
  add_test(NAME command COMMAND /usr/bin/python3 -m pytest -q -p no:cacheprovider
                                ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(
    command PROPERTIES ENVIRONMENT "CRKFR=$<TARGET_FILE:crkfr_executable>;PYTHONDONTWRITEBYTECODE=1")
endif()
