// Loads a configuration that a test writes out.
#pragma once

#include <doctest/doctest.h>

#include "dbconf/load.hpp"
#include "tests/support/scratch_folder.hpp"

namespace latticegate::test {

using Files = std::map<std::string, std::string>;

inline const std::string z3950_url = "url = 'z3950://127.0.0.1/db'\n";
inline const std::string sru_url = "url = 'http://127.0.0.1/db'\n";
inline const std::string file_url = "url = 'file:../own.mrc'\n";

struct Loaded {
    explicit Loaded(const Files& files) {
        folder.write("own.mrc", "");
        for (const auto& [name, content] : files) folder.write(name, content);
        Problems problems;
        config = dbconf::load_config(folder.path(), problems);
        for (const Problem& problem : problems) {
            messages.push_back(problem.text().substr(folder.path().string().size() + 1));
            report += messages.back() + '\n';
        }
    }

    [[nodiscard]] const dbconf::Database& database() const {
        REQUIRE(report == "");
        return *config.databases.at(0);
    }

    /// The files have exactly one mistake, reported at `place` in words that include `words`.
    void check_mistake(const std::string& place, const std::string& words) const {
        INFO(report);
        INFO(words);
        CHECK(messages.size() == 1);
        CHECK(report.starts_with(place + ": "));
        CHECK(report.find(words) != std::string::npos);
    }

    ScratchFolder folder;
    dbconf::Config config;
    std::vector<std::string> messages;  // With paths that start at the folder.
    std::string report;
};

inline Loaded load_database(const std::string& text) {
    return Loaded(Files{{"databases/met.toml", text}});
}

}  // namespace latticegate::test
