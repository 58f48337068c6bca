# What `cmake --install` installs, and the Debian package that CPack makes of it.
include(GNUInstallDirs)
set(etc ${PROJECT_SOURCE_DIR}/etc)
set(examples ${CMAKE_INSTALL_DATADIR}/latticegate/examples)

install(TARGETS latticegate)
install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)
# The program has its own copy of these. They are installed for users to start theirs from.
install(FILES ${etc}/lattice.toml ${etc}/dimensions.toml DESTINATION ${examples})
install(DIRECTORY ${etc}/crosswalks ${etc}/presets ${etc}/profiles ${etc}/rules ${etc}/examples/ DESTINATION ${examples})

configure_file(${etc}/latticegate.1.in latticegate.1 @ONLY)
file(ARCHIVE_CREATE OUTPUT ${PROJECT_BINARY_DIR}/latticegate.1.gz
     PATHS ${PROJECT_BINARY_DIR}/latticegate.1 FORMAT raw COMPRESSION GZip COMPRESSION_LEVEL 9)
install(FILES ${PROJECT_BINARY_DIR}/latticegate.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(CODE "set(service [[${etc}/service]])
              set(scratch [[${PROJECT_BINARY_DIR}]])
              set(bindir [[${CMAKE_INSTALL_BINDIR}]])
              include([[${CMAKE_CURRENT_LIST_DIR}/install_service.cmake]])")

set(CPACK_GENERATOR DEB)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The latticegate project")
set(CPACK_PACKAGE_DESCRIPTION
    "Searches many library catalogues with one query. It translates the query for
each catalogue, merges the answers, and says what each translation cost in
accuracy. It serves a search page, JSON, SRU, Z39.50 and the Pazpar2 protocol.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(WRITE ${PROJECT_BINARY_DIR}/conffiles "/etc/latticegate/latticegate.toml\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_BINARY_DIR}/conffiles ${etc}/debian/postinst ${etc}/debian/prerm ${etc}/debian/postrm)
include(CPack)
