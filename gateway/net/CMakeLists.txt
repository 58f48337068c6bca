find_package(OpenSSL 3 REQUIRED)

latticegate_library(net
    PUBLIC lg_lattice
    PRIVATE Threads::Threads OpenSSL::SSL Boost::url)
