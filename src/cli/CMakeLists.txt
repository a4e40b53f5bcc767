find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

fnf_layer(cli fnf_launch fnf_ceremony fnf_gateway fnf_load fnf_sim)
target_compile_definitions(fnf_cli PRIVATE FNF_VERSION="${PROJECT_VERSION}")
# The optimiser is very slow on the two header-only libraries. With none at all, though, the linker
# would give every layer the unoptimised copies of std::string's functions that are made here.
target_compile_options(fnf_cli PRIVATE -O1)
target_link_libraries(fnf_cli PRIVATE $<BUILD_INTERFACE:CLI11::CLI11>
                                      $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
