find_package(OpenSSL 3 REQUIRED)

latticegate_library(net
    PUBLIC lg_base
    PRIVATE Threads::Threads OpenSSL::SSL Boost::url
    APART http_parser.cpp)

if(LATTICEGATE_SANITIZE MATCHES thread AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # Asio uses fences, which g++ warns that ThreadSanitizer does not follow.
    target_compile_options(lg_net PRIVATE -Wno-tsan)
endif()
