# Writes COPY: the source ORIGINAL, with the replacements that bugs.cmake lists for FILE.
cmake_minimum_required(VERSION 3.25)

function(plant file old new)
  if(NOT file STREQUAL FILE)
    return()
  endif()
  string(FIND "${text}" "${old}" first)
  string(FIND "${text}" "${old}" last REVERSE)
  if(first EQUAL -1 OR NOT first EQUAL last)
    message(FATAL_ERROR "src/${file} must hold this text exactly once:\n  ${old}\n"
                        "Make tests/planted/bugs.cmake plant the same bug in the new code.")
  endif()
  string(REPLACE "@OLD@" "${old}" new "${new}")
  string(REPLACE "${old}" "${new}" text "${text}")
  set(text "${text}" PARENT_SCOPE)
endfunction()

file(READ ${ORIGINAL} text)
include(${CMAKE_CURRENT_LIST_DIR}/bugs.cmake)
file(WRITE ${COPY} "#include \"planted/switch.h\"\n${text}")
