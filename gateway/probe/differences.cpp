// Compares a database's file with what its server turned out to do.
#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "dbconf/files/toml_text.hpp"
#include "gateway/probe/report.hpp"

namespace latticegate::probe {
namespace {

using dbconf::Database;
using dbconf::toml_string;
using State = Index::State;

class Comparison {
public:
    Comparison(const Database& file, const Findings& findings, const lattice::Lattice& lattice)
        : file_(file), findings_(findings), server_(findings.database), lattice_(lattice) {}

    [[nodiscard]] std::vector<Difference> take() {
        for (const Index& index : findings_.indexes) compare(index);
        compare_operator("and", file_.schema.has_and, findings_.has_and);
        compare_operator("or", file_.schema.has_or, findings_.has_or);
        compare_operator("not", file_.schema.has_not, findings_.has_not);
        compare_queries();
        compare_records();
        compare_order();
        std::stable_partition(list_.begin(), list_.end(), [](const auto& d) { return d.harmful; });
        return std::move(list_);
    }

private:
    void wrong(std::string text) { list_.push_back({true, std::move(text)}); }
    void more(std::string text) { list_.push_back({false, std::move(text)}); }

    void compare(const Index& index) {
        const auto& fields = file_.schema.fields;
        const std::string name = toml_string(index.field.name);
        const auto own = std::find_if(fields.begin(), fields.end(), [&index](const auto& field) {
            return field.name == index.field.name;
        });
        if (own == fields.end()) {
            if (index.state != State::confirmed) return;
            return more(fmt::format("the server has the index {}, which the file lacks; add {}",
                                    name, dbconf::field_entry(index.field, lattice_)));
        }
        if (index.state == State::refused) {
            return wrong(
                fmt::format("the server refuses the field {} ({}); remove it", name, index.remark));
        }
        if (index.state == State::ignored || index.state == State::finds_nothing ||
            index.field.attribute != own->attribute) {
            return wrong(
                fmt::format("the field {} does not search {}: {}; remove it, or correct "
                            "its attribute",
                            name, lattice_[own->attribute].name, index.remark));
        }
        lattice::Field mended = *own;
        if (const lattice::Abilities lacking = own->abilities & index.fails) {
            mended.abilities &= ~lacking;
            wrong(fmt::format("the field {} lacks {}; write {}", name, feature_names(lacking),
                              dbconf::field_entry(mended, lattice_)));
        }
        if (const lattice::Abilities unused = index.works & ~own->abilities) {
            mended.abilities |= unused;
            more(fmt::format("the field {} also has {}; write {}", name, feature_names(unused),
                             dbconf::field_entry(mended, lattice_)));
        }
    }

    void compare_operator(std::string_view name, bool claimed, Support found) {
        if (claimed && found == Support::no) {
            wrong(fmt::format("the operator \"{}\" does not work; list the others in operators",
                              name));
        } else if (!claimed && found == Support::yes) {
            more(fmt::format("the operator \"{}\" works; add it to operators", name));
        }
    }

    void compare_queries() {
        if (file_.sru_version != server_.sru_version) {
            wrong(fmt::format("the server refuses SRU {}; write sru_version = {}",
                              file_.sru_version, toml_string(server_.sru_version)));
        }
        if (file_.http.post != server_.http.post) {
            wrong(fmt::format("the server refuses the method; write method = \"{}\"",
                              server_.http.post ? "post" : "get"));
        }
        if (file_.schema.words_together && findings_.words_together == Support::no) {
            wrong("several words in one term do not find all of them; remove multiword");
        }
        if (file_.query_charset != server_.query_charset) {
            wrong(fmt::format("\"{}\" is not found in {}; write query_charset = {}",
                              findings_.charset_word, file_.query_charset,
                              toml_string(server_.query_charset)));
        }
        if (server_.no_hits.size() > file_.no_hits.size()) {
            wrong(fmt::format("a search without hits gives a diagnostic; add {} to no_hits",
                              no_hits_entry(server_.no_hits.back())));
        }
        if (file_.schema.trusted && !server_.schema.trusted) {
            wrong("the server finds records for nonsense; write trusted = false");
        }
        // isbn_hyphens is a rule once the file is read, so only a file without rules surely lacks
        // it.
        if (findings_.isbn_hyphens && !file_.rules) {
            wrong("an ISBN is found only with its hyphens; write isbn_hyphens = true");
        }
    }

    void compare_records() {
        if (findings_.own_syntax == Support::no) {
            wrong(findings_.syntaxes.empty()
                      ? "no record could be read in any syntax; set syntax, or add a crosswalk"
                      : fmt::format("no record comes as {}; write syntax = {}",
                                    file_.syntaxes.empty() ? "marc21" : file_.syntaxes.front(),
                                    toml_string(findings_.syntaxes.front())));
        }
        if (file_.z3950.piggyback != server_.z3950.piggyback) {
            wrong("no records come with a search; write piggyback = false");
        }
        // The file's code page is kept if the bytes are in any, since they cannot tell which.
        const std::string& own = file_.reading.charset;
        const std::string& found = findings_.record_charset;
        if (!own.empty() && !found.empty() && own != found && own != server_.reading.charset) {
            wrong(
                fmt::format("charset is {}, but the records are {}; remove it, so that the bytes "
                            "decide",
                            own, found));
        }
        if (findings_.page_is_capped && file_.chunk > findings_.largest_page) {
            more(fmt::format("the server's page cap is {0}; write chunk = {0}",
                             findings_.largest_page));
        }
    }

    void compare_order() {
        if (file_.relevance && findings_.relevance == Support::no) {
            wrong("the server refuses to rank its hits, or finds others; remove relevance");
        } else if (!file_.relevance && server_.relevance) {
            more("the server ranks its hits; write relevance = true");
        }
        const bool needs_other_method =
            !server_.sort_fields.empty() && file_.sorts_by_keys != server_.sorts_by_keys;
        if (needs_other_method) {
            list_.push_back({!file_.sort_fields.empty(),
                             fmt::format("the server sorts by {0}; write sort_method = \"{0}\"",
                                         sort_method_of(server_))});
        }
        compare_table("sort", "sort", &Database::sort_fields, findings_.own_sorts);
        compare_table("facets", "count its hits", &Database::facet_fields, findings_.own_facets);
    }

    void compare_table(std::string_view table, std::string_view verb,
                       FieldsByKey Database::* member,
                       const std::map<std::string, Support>& own_results) {
        const FieldsByKey& own = file_.*member;
        const FieldsByKey& found = server_.*member;
        for (const auto& [key, result] : own_results) {
            const auto working = found.find(key);
            const bool is_confirmed = working != found.end() && working->second == own.at(key);
            if (result != Support::no || is_confirmed) continue;
            const std::string way_out = working == found.end()
                                            ? fmt::format("remove it from [{}]", table)
                                            : fmt::format("write {} = {} in [{}]", key,
                                                          toml_string(working->second), table);
            wrong(fmt::format("the server does not {} by {} with {}; {}", verb, key,
                              toml_string(own.at(key)), way_out));
        }
        for (const auto& [key, field] : found) {
            if (own.contains(key)) continue;
            more(fmt::format("the server can {0} by {1}; add {1} = {2} to [{3}]", verb, key,
                             toml_string(field), table));
        }
    }

    const Database& file_;
    const Findings& findings_;
    const Database& server_;
    const lattice::Lattice& lattice_;
    std::vector<Difference> list_;
};

}  // namespace

std::vector<Difference> differences(const Database& file, const Findings& findings,
                                    const lattice::Lattice& lattice) {
    return Comparison(file, findings, lattice).take();
}

}  // namespace latticegate::probe
