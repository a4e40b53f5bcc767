find_package(Protobuf REQUIRED)

# Generated code is a target of its own, outside our warnings.
protobuf_generate_cpp(wire_source wire_header wire.proto)
add_library(fnf_wire_generated STATIC ${wire_source})
target_include_directories(fnf_wire_generated SYSTEM
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(fnf_wire_generated PUBLIC protobuf::libprotobuf-lite)

fnf_layer(protocol fnf_base fnf_crypto)
target_link_libraries(fnf_protocol PRIVATE fnf_wire_generated)
