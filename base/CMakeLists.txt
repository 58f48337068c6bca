find_package(OpenSSL 3 REQUIRED)
find_package(tomlplusplus REQUIRED)

latticegate_library(base PUBLIC fmt::fmt PRIVATE Threads::Threads OpenSSL::Crypto tomlplusplus::tomlplusplus)

set(etc ${PROJECT_SOURCE_DIR}/etc)
set(folders crosswalks presets profiles rules matching stylesheets suggestions)
list(TRANSFORM folders REPLACE ".+" "${etc}/\\0/*")
file(GLOB shipped CONFIGURE_DEPENDS RELATIVE ${etc}
     ${etc}/lattice.toml ${etc}/dimensions.toml ${folders} ${etc}/vocabularies/*/*.rq)
latticegate_embed(lg_base shipped_files.inc ${etc} ${shipped})
