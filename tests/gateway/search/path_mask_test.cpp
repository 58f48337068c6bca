#include <doctest/doctest.h>

#include "dbconf/load.hpp"
#include "gateway/search/path_mask.hpp"

namespace latticegate::search {
namespace {

std::string shown(std::string text, std::optional<Fault> fault = {}) {
    dbconf::Config config = dbconf::default_config();
    config.folder = "/etc/lattice gate";
    dbconf::add_url_database(config, "file:/srv/our exports/own.mrc");
    PathMask(config).apply(text, fault);
    return text;
}

TEST_CASE("a client is told a file's name and none of its folders") {
    CHECK(shown("/srv/our exports/own.mrc: no such file") == "own.mrc: no such file");
    CHECK(shown("rule a (/etc/lattice gate/databases/a.lua:3)") == "rule a (a.lua:3)");
    CHECK(shown("sqlite:/srv/our exports/b.db cannot be read") == "sqlite:b.db cannot be read");
    CHECK(shown("cannot write \"/var/tmp/x\" or /opt/y", Fault::internal) ==
          "cannot write \"x\" or y");
    CHECK(shown(R"(socket "/run/our db/.s.PGSQL.5432" failed)", Fault::unreachable) ==
          R"(socket ".s.PGSQL.5432" failed)");
}

TEST_CASE("an address and a word with a slash are no paths") {
    for (const char* text :
         {"see http://host/a/b", "and/or", "a / b", "http://host/etc/lattice gate/x"}) {
        CHECK(shown(text, Fault::internal) == text);
    }
    CHECK(shown("it redirects to /sru/other", Fault::bad_response) == "it redirects to /sru/other");
}

}  // namespace
}  // namespace latticegate::search
