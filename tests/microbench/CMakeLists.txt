# Not a test: its figures depend on the machine. They mean something only in an optimised build.
find_package(benchmark REQUIRED)
find_package(OpenSSL 3 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(fnf_microbench EXCLUDE_FROM_ALL ${sources})
add_dependencies(long_programs fnf_microbench)
fnf_configure(fnf_microbench)
target_include_directories(fnf_microbench PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(fnf_microbench PRIVATE fnf_crypto benchmark::benchmark OpenSSL::Crypto
                                             ${FNF_XXHASH_LIBRARY})
