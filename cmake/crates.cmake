# The target blst::blst: the system's blst if there is one, or else our crate, built by cargo. Only
# that has key tables, without which checking an Ed25519 signature takes longer.

find_path(FNF_BLST_INCLUDE_DIR blst.h)
find_library(FNF_BLST_LIBRARY blst)
add_library(blst::blst INTERFACE IMPORTED GLOBAL)

if(FNF_BLST_INCLUDE_DIR AND FNF_BLST_LIBRARY)
  target_include_directories(blst::blst INTERFACE ${FNF_BLST_INCLUDE_DIR})
  target_link_libraries(blst::blst INTERFACE ${FNF_BLST_LIBRARY})
  return()
endif()

find_program(FNF_CARGO cargo HINTS $ENV{CARGO_HOME}/bin $ENV{HOME}/.cargo/bin)
if(NOT FNF_CARGO)
  message(FATAL_ERROR "Found neither blst nor cargo to build it with. Install cargo "
                      "(on Debian 12, the package cargo-web).")
endif()

set(cargo_folder ${PROJECT_BINARY_DIR}/blst)
if(NOT "$ENV{FNF_BLST_BUILD_DIR}" STREQUAL "")
  set(cargo_folder $ENV{FNF_BLST_BUILD_DIR})
endif()
set(FNF_BLST_BUILD_DIR ${cargo_folder} CACHE PATH "Where cargo builds blst; builds may share it")

# The results are copied out, so that a build sharing cargo's folder never disturbs this one.
set(crate ${CMAKE_CURRENT_LIST_DIR}/crates)
set(results ${CMAKE_CURRENT_BINARY_DIR}/blst)
file(MAKE_DIRECTORY ${results})
add_custom_command(
  OUTPUT ${results}/libfnf_crates.a ${results}/blst.h ${results}/blst_aux.h
  COMMAND ${CMAKE_COMMAND} -E env FNF_BLST_INCLUDE_DIR=${FNF_BLST_BUILD_DIR}/include
          ${FNF_CARGO} build --quiet --locked --release --target-dir ${FNF_BLST_BUILD_DIR}
  COMMAND ${CMAKE_COMMAND} -E copy ${FNF_BLST_BUILD_DIR}/release/libfnf_crates.a
          ${FNF_BLST_BUILD_DIR}/include/blst.h ${FNF_BLST_BUILD_DIR}/include/blst_aux.h ${results}
  DEPENDS ${crate}/Cargo.toml ${crate}/Cargo.lock ${crate}/build.rs ${crate}/lib.rs
          ${crate}/key_table.rs
  WORKING_DIRECTORY ${crate}
  COMMENT "Building blst and curve25519-dalek with cargo"
  VERBATIM)
add_custom_target(fnf_crates DEPENDS ${results}/libfnf_crates.a)

add_dependencies(blst::blst fnf_crates)
target_include_directories(blst::blst INTERFACE ${results})
target_link_libraries(blst::blst INTERFACE ${results}/libfnf_crates.a ${CMAKE_DL_LIBS})
target_compile_definitions(blst::blst INTERFACE FNF_KEY_TABLES)
