find_package(nlohmann_json REQUIRED)
fnf_tests(crypto fnf_crypto blst::blst nlohmann_json::nlohmann_json ${FNF_SODIUM_LIBRARY})
target_compile_definitions(crypto_test
                           PRIVATE FNF_DEFAULT_VECTORS="${PROJECT_SOURCE_DIR}/../shared/vectors"
                                   FNF_PY_ECC_VECTORS="${PROJECT_SOURCE_DIR}/tests/data/bls-vectors")
