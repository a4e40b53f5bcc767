find_package(prometheus-cpp REQUIRED)
fnf_layer(node fnf_engine fnf_cluster fnf_ceremony fnf_net)
target_link_libraries(fnf_node PRIVATE prometheus-cpp::core)
