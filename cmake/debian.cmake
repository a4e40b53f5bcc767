# The Debian package, which `make package` builds.

# The unit names /usr/bin/fnf, so it goes only where that is the program.
install(CODE "if(CMAKE_INSTALL_PREFIX MATCHES \"^/usr$|/_CPack_Packages/\")
  file(INSTALL \"${PROJECT_SOURCE_DIR}/packaging/fnf@.service\"
       DESTINATION \"\${CMAKE_INSTALL_PREFIX}/lib/systemd/system\")
endif()")

if(TARGET fnf_crates)
  set(blst_source ${FNF_CARGO})
else()
  set(blst_source ${FNF_BLST_INCLUDE_DIR}/blst.h)
endif()

# These steps need Debian's tools, so they run only when the package is made.
install(CODE "set(staged \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}\")
if(staged MATCHES \"/_CPack_Packages/\")
  file(INSTALL \"${PROJECT_SOURCE_DIR}/packaging/copyright\"
       DESTINATION \"\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_DOCDIR}\")
  execute_process(COMMAND \"${PROJECT_SOURCE_DIR}/packaging/collect-notices.sh\"
                          \"\${staged}/${CMAKE_INSTALL_DOCDIR}\" \"${blst_source}\"
                  COMMAND_ERROR_IS_FATAL ANY)
  execute_process(COMMAND gzip -9nf \"\${staged}/${CMAKE_INSTALL_MANDIR}/man1/fnf.1\"
                  COMMAND_ERROR_IS_FATAL ANY)
endif()")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The fnf project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Byzantine fault-tolerant replication in which every replica leads")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A replicated key-value server for Redis clients, and a C++ library.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "passwd, init-system-helpers (>= 1.54~)")
# For building against the library.
set(development libssl-dev libsodium-dev libprotobuf-dev librocksdb-dev libxxhash-dev
                libtomlplusplus-dev libspdlog-dev prometheus-cpp-dev)
list(JOIN development ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/postinst
                                       ${PROJECT_SOURCE_DIR}/packaging/prerm
                                       ${PROJECT_SOURCE_DIR}/packaging/postrm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
