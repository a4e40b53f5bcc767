# usage: cmake -DFOLDER=src/protocol "-DPARTS=first;second;..." -P check-includes.cmake
# Fails if a file in one of the parts includes a protocol header from outside that part and the
# parts before it.
cmake_minimum_required(VERSION 3.25)

set(allowed "")
foreach(part ${PARTS})
  list(APPEND allowed ${part})
  list(JOIN allowed "|" pattern)
  file(GLOB_RECURSE files ${FOLDER}/${part}/*.h ${FOLDER}/${part}/*.cc)
  foreach(file ${files})
    file(STRINGS ${file} includes REGEX "^ *# *include *[\"<](protocol/|\\.\\.)")
    list(FILTER includes EXCLUDE REGEX "[\"<]protocol/(${pattern})/[^./][^/]*$")
    if(includes)
      message(SEND_ERROR "${file} is in the part '${part}', which may not have: ${includes}")
    endif()
  endforeach()
endforeach()
