fnf_layer(engine fnf_protocol fnf_execution fnf_storage fnf_transfer)
target_compile_definitions(fnf_engine PRIVATE FNF_VERSION="${PROJECT_VERSION}")
