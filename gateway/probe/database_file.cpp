// Writes findings as a commented database file.
#include <map>

#include <fmt/format.h>

#include "dbconf/files/toml_text.hpp"
#include "gateway/probe/report.hpp"

namespace latticegate::probe {
namespace {

using dbconf::toml_string;
using State = Index::State;

constexpr std::size_t comment_width = 98, most_untried = 30;

class FileText {
public:
    void line(std::string_view text = {}) { text_.append(text).push_back('\n'); }

    void comment(std::string_view text) {
        while (text.size() > comment_width) {
            const std::size_t space = text.rfind(' ', comment_width);
            if (space == std::string_view::npos || space == 0) break;
            line(dbconf::toml_comment(text.substr(0, space)));
            text.remove_prefix(space + 1);
        }
        line(dbconf::toml_comment(text));
    }

    void entry(std::string_view key, std::string_view value, std::string_view why = {}) {
        line(fmt::format("{} = {}{}", key, value,
                         why.empty() ? "" : "  " + dbconf::toml_comment(why)));
    }

    [[nodiscard]] std::string take() { return std::move(text_); }

private:
    std::string text_;
};

void write_address(FileText& file, const dbconf::Database& database,
                   const std::string& password_entry) {
    if (database.title != database.id) file.entry("title", toml_string(database.title));
    if (!database.description.empty()) file.comment(database.description);
    file.entry("url", toml_string(database.url));
    if (!database.user.empty()) file.entry("user", toml_string(database.user));
    if (!password_entry.empty()) {
        file.line(password_entry);
    } else if (!database.password.empty()) {
        file.comment("The password is not written here. Name a variable or a file that has it:");
        file.comment("password_env = \"CATALOGUE_PASSWORD\"");
    }
    if (database.protocol == dbconf::Protocol::z3950) {
        if (!database.z3950.piggyback) {
            file.entry("piggyback", "false", "No records come with a search.");
        }
        return;
    }
    if (!database.http.ca_file.empty()) {
        file.entry("ca_file", toml_string(database.http.ca_file.string()));
    }
    if (database.url.find("version=") == std::string::npos) {
        file.entry("sru_version", toml_string(database.sru_version));
    }
    if (database.http.post) file.entry("method", "\"post\"", "It refuses GET.");
}

void write_records(FileText& file, const Findings& findings) {
    const dbconf::Database& database = findings.database;
    const auto& offered = findings.syntaxes;
    if (!database.syntaxes.empty()) {
        file.entry("syntax", toml_string(database.syntaxes.front()),
                   offered.size() < 2
                       ? ""
                       : fmt::format("It also sends {}.",
                                     fmt::join(offered.begin() + 1, offered.end(), ", ")));
    }
    if (!database.reading.charset.empty()) {
        file.entry("charset", toml_string(database.reading.charset), "A guess from the bytes.");
    } else if (findings.record_charset == mixed_charsets) {
        file.comment("The records differ in their charset, so the bytes of each decide.");
    } else if (!findings.record_charset.empty()) {
        file.comment(
            fmt::format("charset = {}  # As the records were. Unset, the bytes of each decide.",
                        toml_string(findings.record_charset)));
    }
    if (findings.charset_word.empty()) {
        file.comment("query_charset = \"utf-8\"  # Not confirmed.");
    } else {
        file.entry("query_charset", toml_string(database.query_charset),
                   fmt::format("It finds \"{}\".", findings.charset_word));
    }
    if (findings.page_is_capped) {
        file.entry("chunk", std::to_string(database.chunk),
                   "The page cap: more did not come at once.");
    } else if (database.chunk != dbconf::Database().chunk) {
        file.entry("chunk", std::to_string(database.chunk), "The page cap, according to Explain.");
    } else if (findings.largest_page > 0) {
        file.comment(
            fmt::format("No page cap was met: {} records came at once.", findings.largest_page));
    }
}

void write_queries(FileText& file, const Findings& findings) {
    const lattice::Schema& schema = findings.database.schema;
    std::vector<std::string> operators;
    for (const auto& [has, name] :
         {std::pair(schema.has_and, "and"), {schema.has_or, "or"}, {schema.has_not, "not"}}) {
        if (has) operators.emplace_back(name);
    }
    const bool sure = findings.has_and != Support::unknown && findings.has_or != Support::unknown &&
                      findings.has_not != Support::unknown;
    file.entry("operators", dbconf::toml_list(operators), sure ? "" : "Not confirmed.");
    if (schema.words_together) file.entry("multiword", "\"all\"", "In place of and.");
    if (!schema.trusted)
        file.entry("trusted", "false", "Each record is checked against the query.");
    if (findings.isbn_hyphens) file.entry("isbn_hyphens", "true", "It needs the hyphens.");
    for (const dbconf::NoHits& entry : findings.database.no_hits) {
        file.entry("no_hits", '[' + no_hits_entry(entry) + ']',
                   "How it says that it found nothing.");
    }
}

void write_order_keys(FileText& file, const dbconf::Database& database) {
    if (database.relevance)
        file.entry("relevance", "true", "The same hits come in another order when asked to.");
    if (database.protocol == dbconf::Protocol::sru && !database.sort_fields.empty())
        file.entry("sort_method", toml_string(sort_method_of(database)));
    if (!database.sort_fields.empty() && database.sort_limit != dbconf::Database().sort_limit)
        file.entry("sort_limit", std::to_string(database.sort_limit),
                   "So many hits came in order.");
}

void write_order_tables(FileText& file, const dbconf::Database& database) {
    const auto table = [&file](std::string_view name, const auto& fields, std::string_view why) {
        if (fields.empty()) return;
        file.line();
        file.line(fmt::format("[{}]  {}", name, dbconf::toml_comment(why)));
        for (const auto& [key, field] : fields) file.entry(key, toml_string(field));
    };
    table("sort", database.sort_fields, "The records came in order, in both directions.");
    table("facets", database.facet_fields, "The counts are of whole values, and of all the hits.");
}

void write_fields(FileText& file, const Findings& findings, const lattice::Lattice& lattice) {
    file.line("[fields]");
    std::map<std::string, std::vector<std::string>> left_out;  // By the reason.
    std::vector<std::string> doubtful, untried;
    std::size_t unnamed = 0;
    for (const Index& index : findings.indexes) {
        const std::string entry = dbconf::field_entry(index.field, lattice);
        const std::string label = index.label.empty() ? "" : index.label + ": ";
        if (index.usable()) {
            file.line(fmt::format("{}  {}", entry, dbconf::toml_comment(label + index.remark)));
        } else if (index.state == State::refused) {
            left_out["refused"].push_back(index.field.name);
        } else if (index.state == State::doubtful) {
            doubtful.push_back(index.label.empty() ? entry
                                                   : fmt::format("{}  # {}", entry, index.label));
        } else if (index.state != State::untried) {
            left_out[index.remark].push_back(index.field.name);
        } else if (index.field.attribute != lattice::attr::top && untried.size() < most_untried) {
            untried.push_back(fmt::format("{}  # {}", entry, index.label));
        } else {
            ++unnamed;
        }
    }
    const auto section = [&file](std::string_view heading, const std::vector<std::string>& lines) {
        if (lines.empty()) return;
        file.line();
        file.comment(heading);
        for (const std::string& line : lines) file.line(dbconf::toml_comment(line));
    };
    section("These are accepted, but no search confirmed them:", doubtful);
    section("Explain lists these too. They were not tried, and their attributes are guesses:",
            untried);
    if (!left_out.empty() || unnamed > 0) file.line();
    for (const auto& [reason, names] : left_out) {
        file.comment(fmt::format("Left out ({}): {}.", reason, fmt::join(names, ", ")));
    }
    if (unnamed > 0) file.comment(fmt::format("Further indexes in Explain: {}.", unnamed));
}

}  // namespace

std::string_view sort_method_of(const dbconf::Database& database) {
    return database.sorts_by_keys ? "sortKeys" : "sortBy";
}

std::string no_hits_entry(const dbconf::NoHits& entry) {
    if (entry.message.empty()) return std::to_string(entry.number.value_or(1));
    return fmt::format("{{ {}message = {} }}",
                       entry.number ? fmt::format("diagnostic = {}, ", *entry.number) : "",
                       toml_string(entry.message));
}

std::string database_file(const Findings& findings, const lattice::Lattice& lattice,
                          const std::string& password_entry) {
    FileText file;
    file.comment(
        fmt::format("Written by \"latticegate probe\" from {} requests. Save it as "
                    "databases/NAME.toml.",
                    findings.requests));
    for (const std::string& warning : findings.warnings) file.comment("Note: " + warning + '.');
    file.line();
    write_address(file, findings.database, password_entry);
    write_records(file, findings);
    write_queries(file, findings);
    write_order_keys(file, findings.database);
    write_order_tables(file, findings.database);
    file.line();
    write_fields(file, findings, lattice);
    return file.take();
}

}  // namespace latticegate::probe
