fnf_layer(gateway fnf_client fnf_apps)
target_compile_definitions(fnf_gateway PRIVATE FNF_VERSION="${PROJECT_VERSION}")
