# The mutated copies are linked as objects, so the linker never takes their originals from the
# layers' archives.

add_library(planted_copies OBJECT)
foreach(file ${FNF_PLANTED_FILES})
  set(original ${PROJECT_SOURCE_DIR}/src/${file})
  set(copy ${CMAKE_CURRENT_BINARY_DIR}/${file})
  add_custom_command(
    OUTPUT ${copy}
    COMMAND ${CMAKE_COMMAND} -DFILE=${file} -DORIGINAL=${original} -DCOPY=${copy}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/mutate.cmake
    DEPENDS ${original} bugs.cmake mutate.cmake
    COMMENT "Planting bugs in a copy of src/${file}"
    VERBATIM)
  target_sources(planted_copies PRIVATE ${copy})
endforeach()
fnf_configure(planted_copies)
target_include_directories(planted_copies PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(planted_copies PRIVATE -Wno-misleading-indentation)
target_link_libraries(planted_copies PUBLIC fnf_sim)
set_target_properties(planted_copies PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

fnf_tests(planted TIER test planted_copies)
