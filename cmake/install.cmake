# What `cmake --install` installs, and the Debian package that CPack makes of it.
include(GNUInstallDirs)
set(etc ${PROJECT_SOURCE_DIR}/etc)
set(examples ${CMAKE_INSTALL_DATADIR}/latticegate/examples)

# As Debian wants it: without the time stamp that file(ARCHIVE_CREATE) would add.
function(compress name)
    execute_process(COMMAND gzip -9 --no-name --keep --force ${PROJECT_BINARY_DIR}/${name}
                    COMMAND_ERROR_IS_FATAL ANY)
endfunction()

install(TARGETS latticegate)
install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)
# The program has its own copy of these. They are installed for users to start theirs from.
install(FILES ${etc}/lattice.toml ${etc}/dimensions.toml DESTINATION ${examples})
install(DIRECTORY ${etc}/crosswalks ${etc}/presets ${etc}/profiles ${etc}/rules ${etc}/examples/ DESTINATION ${examples})

configure_file(${etc}/latticegate.1.in latticegate.1 @ONLY)
compress(latticegate.1)
install(FILES ${PROJECT_BINARY_DIR}/latticegate.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

# Debian requires an address and a changelog. The project has no address, so whoever distributes
# the package should give theirs.
set(CPACK_PACKAGE_CONTACT "The latticegate project <latticegate@example.org>"
    CACHE STRING "The maintainer of the Debian package")
string(TIMESTAMP package_date "%a, %d %b %Y 00:00:00 +0000" UTC)
configure_file(${etc}/debian/changelog.in changelog @ONLY)
compress(changelog)
install(FILES ${PROJECT_BINARY_DIR}/changelog.gz TYPE DOC)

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
set(CPACK_PACKAGE_DESCRIPTION
    "Searches many library catalogues with one query. It translates the query for
each catalogue, merges the answers, and says what each translation cost in
accuracy. It serves a search page, JSON, SRU, Z39.50 and the Pazpar2 protocol.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Beside the libraries: the roots for TLS, and /bin/kill for the unit's reload.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "ca-certificates, procps")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(WRITE ${PROJECT_BINARY_DIR}/conffiles "/etc/latticegate/latticegate.toml\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_BINARY_DIR}/conffiles ${etc}/debian/postinst ${etc}/debian/prerm ${etc}/debian/postrm)
include(CPack)
