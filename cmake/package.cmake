# The target fnf::fnf, which is all that other projects may name, and its installation.

add_library(fnf_package INTERFACE)
add_library(fnf::fnf ALIAS fnf_package)
target_link_libraries(fnf_package INTERFACE fnf_cli)
target_compile_features(fnf_package INTERFACE cxx_std_20)
set_target_properties(fnf_package PROPERTIES EXPORT_NAME fnf)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(archives ${CMAKE_INSTALL_LIBDIR}/fnf)
set(scripts ${CMAKE_INSTALL_LIBDIR}/cmake/fnf)

get_property(layer_targets GLOBAL PROPERTY FNF_LAYERS)
install(TARGETS fnf_package ${layer_targets} fnf_wire_generated EXPORT fnf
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
