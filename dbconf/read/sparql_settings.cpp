#include "dbconf/read/sparql_settings.hpp"

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/npos.hpp"
#include "base/settings.hpp"
#include "converters/rdf/prefixes.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/value_fields.hpp"

namespace latticegate::dbconf {
namespace {

namespace rdf = converters::rdf;
constexpr std::string_view own_iri = "@id";

[[noreturn]] void refuse_name(const std::string& message) {
    throw Error(Fault::bad_configuration, message);
}

bool is_bare_iri(std::string_view text) {
    const std::size_t colon = text.find(':');
    return colon != npos && !text.starts_with('<') &&
           (text.substr(colon).starts_with("://") || text.starts_with("urn:"));
}

/// Reads IRIs and paths. Its functions throw Error(bad_configuration).
class PrefixedNames {
public:
    explicit PrefixedNames(const Setting* declared) {
        for (const rdf::Prefix& prefix : rdf::common_prefixes())
            prefixes_[prefix.name] = prefix.iri;
        if (declared == nullptr) return;
        for (const Setting& entry : declared->entries()) {
            std::string iri = entry.text().value_or("urn:");
            if (iri.starts_with('<') && iri.ends_with('>')) iri = iri.substr(1, iri.size() - 2);
            if (!rdf::is_absolute_iri(iri)) {
                entry.complain(fmt::format(
                    R"("{}" is no IRI; write one such as "http://example.org/terms/")", iri));
            }
            prefixes_[entry.key().substr(0, entry.key().find(':'))] = iri;
        }
    }

    [[nodiscard]] std::string iri(std::string_view name) const {
        name = trim(name);
        std::string full(name);
        if (name.starts_with('<') && name.ends_with('>')) {
            full = name.substr(1, name.size() - 2);
        } else if (name.find(':') != npos && !name.starts_with('<') && !is_bare_iri(name)) {
            full = expanded(name);
        }
        if (rdf::is_absolute_iri(full)) return full;
        refuse_name(fmt::format(
            R"("{}" is no IRI; write one in full, or as a name such as "dc:title")", name));
    }

    [[nodiscard]] std::vector<SparqlStep> path(std::string_view text) const {
        if (text == own_iri) return {};
        if (is_bare_iri(text) && text.find("://") != text.rfind("://")) {
            refuse_name(R"(in a path, each IRI stands in brackets: "<http://...>/<http://...>")");
        }
        std::vector<SparqlStep> steps;
        for (bool more = true; more;) {
            text = trim(text);
            const bool inverse = text.starts_with('^');
            if (inverse) text.remove_prefix(1);
            const std::size_t end =
                is_bare_iri(text) ? npos
                                  : text.find('/', text.starts_with('<') ? text.find('>') : 0);
            const std::string_view name = trim(text.substr(0, end));
            if (name.ends_with('*') || name.ends_with('+') || name.ends_with('?') ||
                name.find('|') != npos) {
                refuse_name(
                    R"(a path has only "/" and "^"; give each alternative a field of its own)");
            }
            steps.push_back({iri(name == "a" ? "rdf:type" : name), inverse});
            more = end != npos;
            text.remove_prefix(more ? end + 1 : 0);
        }
        return steps;
    }

private:
    [[nodiscard]] std::string expanded(std::string_view name) const {
        const std::string prefix(name.substr(0, name.find(':')));
        if (const auto found = prefixes_.find(prefix); found != prefixes_.end()) {
            return found->second + std::string(name.substr(prefix.size() + 1));
        }
        std::vector<std::string> known;
        known.reserve(prefixes_.size());
        for (const auto& entry : prefixes_) known.push_back(entry.first);
        const std::string meant = nearest(prefix, known);
        refuse_name(
            fmt::format(R"(unknown prefix "{0}"; {1}add [prefixes] with {0} = "http://...")",
                        prefix, meant.empty() ? "" : fmt::format("write \"{}\", or ", meant)));
    }

    std::map<std::string, std::string> prefixes_;
};

std::vector<std::string> read_iris(const Setting* list, const PrefixedNames& names) {
    std::vector<std::string> iris;
    for (const Setting* item : list != nullptr ? list->items() : std::vector<const Setting*>()) {
        try {
            if (const auto text = filled_text(*item)) iris.push_back(names.iri(*text));
        } catch (const Error& error) {
            item->complain(error.what());
        }
    }
    return iris;
}

std::vector<std::string> read_languages(const Setting& list) {
    std::vector<std::string> tags;
    for (const Setting* item : list.items()) {
        const auto tag = item->text();
        if (tag && !rdf::is_language_tag(*tag)) {
            item->complain(fmt::format(R"("{}" is no language tag; write one such as "en")", *tag));
        }
        tags.push_back(ascii_lower(tag.value_or("")));
    }
    return tags;
}

template <auto member>
KeyValue sparql_value(const Database& database) {
    return (*sparql_of(database)).*member;
}

/// Prefixes matter only through the paths of the fields that they are part of.
KeyValue paths_value(const Database& database) {
    const auto sparql = sparql_of(database);
    KeyValue value;
    for (const auto& [field, attribute, path] : sparql->properties) {
        append_to(value, field, attribute, path.size());
        for (const auto& [property, inverse] : path) append_to(value, property, inverse);
    }
    return value;
}

}  // namespace

std::vector<DatabaseKey> sparql_keys() {
    using enum PartOf;
    const auto classes = sparql_value<&SparqlSettings::classes>;
    const auto graphs = sparql_value<&SparqlSettings::graphs>;
    const auto languages = sparql_value<&SparqlSettings::languages>;
    return {
        {"class", Secret::no, portable::yes, results | harvest, classes},
        {"graph", Secret::no, portable::yes, results | harvest, graphs},
        {"prefixes", Secret::no, portable::yes, results | harvest, paths_value},
        {"languages", Secret::no, portable::yes, results | harvest, languages},
    };
}

void read_sparql(const DatabaseFile& file, Database& database) {
    const Setting& root = file.root;
    const lattice::Lattice* lattice = file.lattice;
    const PrefixedNames names(root.find("prefixes"));
    SparqlSettings sparql{.classes = read_iris(root.find("class"), names),
                          .graphs = read_iris(root.find("graph"), names)};
    if (const Setting* list = root.find("languages")) sparql.languages = read_languages(*list);
    if (root.find("method") == nullptr) database.http.post = true;  // Patterns are long.
    if (lattice == nullptr) return;

    add_id_field(std::string(own_iri), *lattice, database.schema);
    const Setting* fields = root.find("fields");
    for (const lattice::Field& field : database.schema.fields) {
        try {
            sparql.properties.push_back(
                {field.name, (*lattice)[field.attribute].name, names.path(field.name)});
        } catch (const Error& error) {
            const Setting* entry = fields != nullptr ? fields->find(field.name) : nullptr;
            (entry != nullptr ? *entry : root).complain(error.what());
        }
    }
    read_as_values(root, *lattice, database);
    set_protocol_settings(database, std::move(sparql));
}

}  // namespace latticegate::dbconf
