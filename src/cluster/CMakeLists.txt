find_package(tomlplusplus REQUIRED)
fnf_layer(cluster fnf_crypto fnf_protocol)
target_link_libraries(fnf_cluster PRIVATE fnf_storage_base tomlplusplus::tomlplusplus)
