find_package(nlohmann_json REQUIRED)
find_package(OpenSSL 3 REQUIRED)
fnf_tests(process fnf_launch nlohmann_json::nlohmann_json OpenSSL::SSL)
target_sources(process_test PRIVATE ../net/raw_client.cc ../net/support.cc)
target_compile_definitions(process_test PRIVATE FNF_PROGRAM="$<TARGET_FILE:fnf>"
                                                FNF_COUNTER_PROGRAM="$<TARGET_FILE:counter>")
add_dependencies(process_test fnf counter)
set_source_files_properties(harness.cc PROPERTIES COMPILE_DEFINITIONS
                                                  FNF_SANITIZED=$<BOOL:${FNF_SANITIZE}>)
