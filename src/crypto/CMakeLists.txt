include(${PROJECT_SOURCE_DIR}/cmake/crates.cmake)
find_package(OpenSSL 3 REQUIRED)
find_path(FNF_SODIUM_INCLUDE_DIR sodium.h REQUIRED)
find_library(FNF_SODIUM_LIBRARY sodium REQUIRED)

fnf_layer(crypto fnf_base)
target_include_directories(fnf_crypto SYSTEM PRIVATE ${FNF_SODIUM_INCLUDE_DIR})
target_link_libraries(fnf_crypto PRIVATE $<BUILD_INTERFACE:blst::blst> $<INSTALL_INTERFACE:fnf::blst>
                                         OpenSSL::Crypto ${FNF_SODIUM_LIBRARY})
