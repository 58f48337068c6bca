# Installs the systemd unit and the configuration folder. It runs at install time, because both
# depend on the prefix, which `cmake --install --prefix` and CPack may change.
cmake_policy(VERSION 3.25)
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
cmake_path(ABSOLUTE_PATH bindir BASE_DIRECTORY "${prefix}")
if(prefix STREQUAL "/usr")
    set(confdir /etc/latticegate)
    set(unitdir /lib/systemd/system)
else()
    cmake_path(APPEND prefix etc/latticegate OUTPUT_VARIABLE confdir)
    cmake_path(APPEND prefix lib/systemd/system OUTPUT_VARIABLE unitdir)
endif()

configure_file("${service}/latticegate.service.in" "${scratch}/latticegate.service" @ONLY)
file(INSTALL "${scratch}/latticegate.service" DESTINATION "${unitdir}")
# Left here after `sudo cmake --install`, it would belong to root.
file(REMOVE "${scratch}/latticegate.service")

if(NOT EXISTS "$ENV{DESTDIR}${confdir}/latticegate.toml")
    file(INSTALL "${service}/latticegate.toml" DESTINATION "${confdir}")
endif()
file(MAKE_DIRECTORY "$ENV{DESTDIR}${confdir}/databases")
