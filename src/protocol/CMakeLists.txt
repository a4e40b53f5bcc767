# From release 22 on Protobuf needs Abseil, which only its own package knows. Debian 12 does not
# ship that package, so CMake's module is the fallback. The installed package does the same.
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_package(Protobuf MODULE REQUIRED)
endif()

# Generated code is a target of its own, outside our warnings.
add_library(fnf_wire_generated STATIC)
protobuf_generate(TARGET fnf_wire_generated PROTOS messages/wire.proto)
target_include_directories(fnf_wire_generated SYSTEM
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(fnf_wire_generated PUBLIC protobuf::libprotobuf-lite)

# Each part is a library that depends only on the parts before it. Those up to `core` are the safety
# core, which knows nothing of policy.
set(parts messages schedule verify voting ordering epoch_change sync core policy)
set(below fnf_base fnf_crypto)
foreach(part ${parts})
  file(GLOB sources CONFIGURE_DEPENDS ${part}/*.cc)
  fnf_layer(${part} ${below} SOURCES ${sources})
  set(below fnf_${part})
endforeach()
target_link_libraries(fnf_messages PRIVATE fnf_wire_generated)
fnf_layer(protocol fnf_policy SOURCES replica.cc)

# The linker alone would not notice that a part includes a later part's header.
set(check_includes ${PROJECT_SOURCE_DIR}/cmake/check-includes.cmake)
file(GLOB_RECURSE files CONFIGURE_DEPENDS *.h *.cc)
add_custom_command(
  OUTPUT includes-checked
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR} "-DPARTS=${parts}" -P ${check_includes}
  COMMAND ${CMAKE_COMMAND} -E touch includes-checked
  DEPENDS ${files} ${check_includes}
  COMMENT "Checking that the safety core includes no policy"
  VERBATIM)
add_custom_target(fnf_includes_checked DEPENDS includes-checked)
add_dependencies(fnf_protocol fnf_includes_checked)
