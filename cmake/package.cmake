# The three targets that other projects may name, and their installation.

function(fnf_public_target name)
  add_library(fnf_public_${name} INTERFACE)
  add_library(fnf::${name} ALIAS fnf_public_${name})
  target_link_libraries(fnf_public_${name} INTERFACE ${ARGN})
  target_compile_features(fnf_public_${name} INTERFACE cxx_std_20)
  set_target_properties(fnf_public_${name} PROPERTIES EXPORT_NAME ${name})
endfunction()

# Each includes the one before it. docs/api.md says which headers each one supports.
fnf_public_target(client fnf_apps fnf_client)
fnf_public_target(node fnf_node fnf_public_client)
fnf_public_target(fnf fnf_cli fnf_public_node)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(archives ${CMAKE_INSTALL_LIBDIR}/fnf)
set(scripts ${CMAKE_INSTALL_LIBDIR}/cmake/fnf)

get_property(layer_targets GLOBAL PROPERTY FNF_LAYERS)
install(TARGETS fnf_public_client fnf_public_node fnf_public_fnf ${layer_targets} fnf_wire_generated
        EXPORT fnf
        ARCHIVE DESTINATION ${archives} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS fnf)
install(DIRECTORY include/fnf TYPE INCLUDE)
install(EXPORT fnf NAMESPACE fnf:: FILE fnf-targets.cmake DESTINATION ${scripts})

install(FILES packaging/fnf.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME fnf)
install(FILES packaging/alerts.yml DESTINATION ${CMAKE_INSTALL_DATADIR}/fnf)
install(FILES packaging/fnf.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY docs/ TYPE DOC)

get_target_property(blst_links blst::blst INTERFACE_LINK_LIBRARIES)
if(TARGET fnf_crates)
  list(POP_FRONT blst_links built)
  install(FILES ${built} DESTINATION ${archives})
  list(PREPEND blst_links "\${PACKAGE_PREFIX_DIR}/${archives}/libfnf_crates.a")
endif()

configure_package_config_file(cmake/fnf-config.cmake.in fnf-config.cmake
                              INSTALL_DESTINATION ${scripts})
# Programs written against one release work with every later one.
write_basic_package_version_file(fnf-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/fnf-config.cmake ${PROJECT_BINARY_DIR}/fnf-config-version.cmake
        DESTINATION ${scripts})

include(cmake/debian.cmake)
