# Writes OUTPUT, a header that names the compiler and the commit of SOURCE, if either has changed.
execute_process(
  COMMAND git describe --always --dirty --abbrev=12
  WORKING_DIRECTORY ${SOURCE}
  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT [[
#pragma once
inline constexpr const char* commit = "@commit@";
inline constexpr const char* compiler = "@COMPILER@";
]] @ONLY)
