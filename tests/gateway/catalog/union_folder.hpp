// A configuration with harvested databases in a scratch folder, and ways to look into its
// catalogue.
#pragma once

#include <doctest/doctest.h>

#include "converters/origin.hpp"
#include "dbconf/load.hpp"
#include "dbconf/read/union_settings.hpp"
#include "gateway/catalog/union/union_catalog.hpp"
#include "gateway/catalog/union/updater.hpp"
#include "tests/support/marc.hpp"
#include "tests/support/scratch_folder.hpp"

namespace latticegate::test {

inline const catalog::Checkpoint unhurried = [] {};

inline lattice::Query containing(lattice::AttributeId attribute, const std::string& text) {
    return lattice::Query({attribute, {.text = text}});
}

inline std::string titled(const std::string& title) { return iso2709(book("id", title)); }

/// Its sources are the servers "a" and "b", and the repository "repo".
struct UnionFolder {
    using Chosen = std::vector<std::pair<std::string, std::string>>;

    UnionFolder() {
        describe("a");
        describe("b");
        change("databases/repo.toml", "url = 'http://127.0.0.1:1/oai'\nprotocol = 'oai'\n");
    }

    void describe(const std::string& id, const std::string& keys = {}) {
        change("databases/" + id + ".toml",
               "url = 'http://127.0.0.1:1/sru'\nharvest = true\nquery = 'x'\n" + keys);
    }

    void change(const std::string& name, const std::string& content) {
        folder.write(name, content);
        reload();
    }

    void reload() {
        Problems problems;
        config = dbconf::load_config(folder.path(), problems);
        throw_if_any(problems);
    }

    [[nodiscard]] std::filesystem::path file() const { return config.union_catalog->file; }

    /// Commits records under the keys "1", "2", ...
    void fill(const std::string& source, const std::vector<std::string>& records) const {
        catalog::Updater updater(config);
        std::size_t key = 0;
        for (const std::string& bytes : records) updater.put(source, std::to_string(++key), bytes);
        updater.mark_complete(source);
        updater.commit();
    }

    /// The handles of the hits, each with a space after it.
    [[nodiscard]] std::string found(const lattice::Query& query = {}) const {
        const catalog::UnionCatalog reader(config);
        const catalog::Hits hits = reader.find(query, scope, unhurried);
        return handles(reader.records(hits, hits.numbers.numbers(), unhurried).value());
    }

    [[nodiscard]] static std::string handles(const catalog::Fetched& fetched) {
        std::string text;
        for (const converters::Record& record : fetched.records) (text += handle_of(record)) += ' ';
        return text;
    }

    [[nodiscard]] catalog::Browsed browse(const Chosen& chosen = {},
                                          const lattice::Query& query = {}) const {
        return catalog::UnionCatalog(config).browse({chosen, query, 50, 0, 10}, scope, unhurried);
    }

    /// The next level of a dimension, as "value=count ...".
    [[nodiscard]] std::string counts(const std::string& name, const Chosen& chosen = {},
                                     const lattice::Query& query = {}) const {
        std::string text;
        for (const catalog::BrowseDimension& dimension : browse(chosen, query).dimensions) {
            if (dimension.name != name) continue;
            for (const auto& [value, count] : dimension.values)
                text.append(value).append("=").append(std::to_string(count)).append(" ");
        }
        return text;
    }

    ScratchFolder folder;
    dbconf::Config config;
    catalog::Scope scope{"a", "b", "repo"};
};

}  // namespace latticegate::test
