# Each class of tests is one test here. A class whose name begins with Long is in the tier long.
set(python ${PROJECT_SOURCE_DIR}/build/venv/bin/python)
file(GLOB modules CONFIGURE_DEPENDS *_test.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})
foreach(path ${modules})
  get_filename_component(module ${path} NAME_WE)
  # These build against the package, which a sanitizer's objects do not suit.
  if(FNF_SANITIZE AND module MATCHES "^(package|docs|linking)_test$")
    continue()
  endif()
  file(STRINGS ${path} classes REGEX "^class [A-Za-z0-9]+\\(.*Case\\):")
  list(TRANSFORM classes REPLACE "^class ([A-Za-z0-9]+).*" "\\1")
  foreach(class ${classes})
    set(tier test)
    if(class MATCHES "^Long" OR class IN_LIST FNF_SLOW_OUTSIDE)
      set(tier long)
    endif()
    add_test(NAME Outside.${class} COMMAND ${python} -B -m unittest -v ${module}.${class}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(Outside.${class} PROPERTIES LABELS ${tier}/outside
                         TIMEOUT ${FNF_LONG_TEST_TIMEOUT}
                         ENVIRONMENT "FNF_BUILD=${PROJECT_BINARY_DIR};FNF_SANITIZE=${FNF_SANITIZE}"
                         SKIP_REGULAR_EXPRESSION "OK \\(skipped")
  endforeach()
endforeach()
