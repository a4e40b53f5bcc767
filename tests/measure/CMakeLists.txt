# Not tests: their figures depend on the machine. They borrow the process tests' harness.
find_package(nlohmann_json REQUIRED)
add_executable(fnf_measure EXCLUDE_FROM_ALL bucket_load.cc measure.cc recovery.cc under_attack.cc)
add_dependencies(long_programs fnf_measure)
# It shares the processors with the replicas, and the harness turns the optimiser off.
set_source_files_properties(bucket_load.cc PROPERTIES COMPILE_OPTIONS -O2)
fnf_configure(fnf_measure)
target_link_libraries(fnf_measure PRIVATE process_harness fnf_load nlohmann_json::nlohmann_json
                                          GTest::gtest_main)
