# Not tests: their figures depend on the machine. They borrow the process tests' harness.
find_package(nlohmann_json REQUIRED)
add_executable(fnf_measure measure.cc recovery.cc)
fnf_configure(fnf_measure)
target_link_libraries(fnf_measure PRIVATE process_harness fnf_load nlohmann_json::nlohmann_json
                                          GTest::gtest_main)
