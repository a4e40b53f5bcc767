find_package(OpenSSL 3 REQUIRED)
find_path(FNF_ASIO_INCLUDE_DIR asio.hpp REQUIRED)
fnf_layer(net fnf_base fnf_crypto)
target_include_directories(fnf_net SYSTEM PRIVATE ${FNF_ASIO_INCLUDE_DIR})
target_link_libraries(fnf_net PRIVATE OpenSSL::SSL)
# g++ warns that ThreadSanitizer ignores fences. Asio's only back up its mutexes, which are seen.
if(FNF_SANITIZE MATCHES thread AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(reactor.cc PROPERTIES COMPILE_OPTIONS -Wno-tsan)
endif()
