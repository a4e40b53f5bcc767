file(GLOB sources CONFIGURE_DEPENDS targets/*.cc)
add_library(fuzz_targets STATIC ${sources})
fnf_configure(fuzz_targets)
target_include_directories(fuzz_targets PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(fuzz_targets PUBLIC fnf_sim fnf_gateway fnf_ceremony)

if(FNF_SANITIZE MATCHES fuzzer)
  add_executable(fnf_fuzz driver/main.cc)
  target_link_options(fnf_fuzz PRIVATE -fsanitize=fuzzer)
else()
  target_compile_options(fuzz_targets PRIVATE -O0)
  add_library(fnf_fuzz OBJECT driver/main.cc)  # Only to be checked.
endif()
fnf_configure(fnf_fuzz)
target_link_libraries(fnf_fuzz PRIVATE fuzz_targets)

fnf_tests(fuzz TIER test fuzz_targets)
target_compile_definitions(fuzz_test PRIVATE FNF_CORPUS="${CMAKE_CURRENT_SOURCE_DIR}/corpus")
