find_package(nlohmann_json REQUIRED)
find_package(OpenSSL 3 REQUIRED)

set(sanitized 0)
if(FNF_SANITIZE)
  set(sanitized 1)
endif()

add_library(process_harness STATIC harness/harness.cc harness/process.cc
                                   harness/recovery.cc harness/traitor_process.cc harness/values.cc)
fnf_configure(process_harness)
target_include_directories(process_harness PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(process_harness PUBLIC -O0)
target_link_libraries(process_harness PUBLIC fnf_launch GTest::gmock)
target_compile_definitions(process_harness PRIVATE FNF_PROGRAM="$<TARGET_FILE:fnf>"
                                                   FNF_SANITIZED=${sanitized})
set_source_files_properties(harness/traitor_process.cc PROPERTIES COMPILE_DEFINITIONS
                            FNF_TRAITOR_PROGRAM="$<TARGET_FILE:fnf_traitor>")
add_dependencies(process_harness fnf fnf_traitor)

fnf_tests(process TIER test process_harness nlohmann_json::nlohmann_json OpenSSL::SSL)
target_sources(process_test PRIVATE ../net/raw_client.cc ../net/support.cc)
target_compile_definitions(process_test PRIVATE FNF_PROGRAM="$<TARGET_FILE:fnf>"
                                                FNF_COUNTER_PROGRAM="$<TARGET_FILE:counter>"
                                                FNF_TEST_DATA="${PROJECT_SOURCE_DIR}/tests/data")
add_dependencies(process_test counter)
