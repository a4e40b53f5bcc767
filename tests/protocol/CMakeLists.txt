fnf_tests(protocol fnf_protocol)

add_test(NAME Layers.TheCoreCannotIncludePolicy
         COMMAND ${CMAKE_COMMAND} -DRULE=${PROJECT_SOURCE_DIR}/cmake/check-includes.cmake
                 -DWORK=${CMAKE_CURRENT_BINARY_DIR}/includes
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/includes_test.cmake)
set_tests_properties(Layers.TheCoreCannotIncludePolicy PROPERTIES LABELS check/protocol)
