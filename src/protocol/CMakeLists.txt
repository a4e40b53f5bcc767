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

fnf_layer(protocol fnf_base fnf_crypto)
target_link_libraries(fnf_protocol PRIVATE fnf_wire_generated)
