find_package(spdlog REQUIRED)
fnf_layer(base Threads::Threads)
target_link_libraries(fnf_base PRIVATE spdlog::spdlog)
