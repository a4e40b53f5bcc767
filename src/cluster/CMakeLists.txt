find_package(tomlplusplus REQUIRED)
fnf_layer(cluster fnf_crypto)
target_link_libraries(fnf_cluster PRIVATE fnf_storage tomlplusplus::tomlplusplus)
