find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(fnf ${sources})
fnf_configure(fnf)
target_compile_definitions(fnf PRIVATE FNF_VERSION="${PROJECT_VERSION}")
# The optimiser is very slow on the two header-only libraries. With none at all, though, the linker
# would give every layer the unoptimised copies of std::string's functions that are made here.
target_compile_options(fnf PRIVATE -O1)
target_link_libraries(fnf PRIVATE fnf_launch fnf_load fnf_sim CLI11::CLI11 nlohmann_json::nlohmann_json)

# Optional, and only for this program: a library must leave the choice of allocator to its users.
find_library(FNF_MIMALLOC_LIBRARY mimalloc)
if(FNF_MIMALLOC_LIBRARY AND NOT FNF_SANITIZE)
  target_link_libraries(fnf PRIVATE ${FNF_MIMALLOC_LIBRARY})
endif()
