find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
fnf_layer(base Threads::Threads)
target_link_libraries(fnf_base PRIVATE spdlog::spdlog $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
