// Imports the targets of Pazpar2's settings files.
#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/parse_number.hpp"
#include "base/percent.hpp"
#include "base/split.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/import/cclmap.hpp"
#include "dbconf/import/draft.hpp"
#include "dbconf/import/pazpar2_settings.hpp"
#include "dbconf/read/charset_name.hpp"
#include "dbconf/read/http_settings.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"

namespace latticegate::dbconf {
namespace {

using pazpar2::Set;

/// By the start of a setting's name.
constexpr auto advice = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"pz:xslt", "MARC, MODS, Dublin Core and PICA need no stylesheet; for others, set crosswalk"},
    {"pz:pqf_",
     "searches will find other records until a rule with no pattern adds this condition"},
    {"pz:recordfilter", "the records that it dropped will be shown"},
    {"pz:facetmap",
     "the gateway counts the records fetched; probe finds the server's own [facets]"},
    {"pz:termlist", "the gateway counts facets itself"},
    {"pz:limitmap", "the gateway sends a limit to the fields of its attribute"},
    {"pz:sort", "the gateway sorts the records fetched; probe finds the server's own [sort]"},
    {"pz:extendrecs", "the gateway fetches more as the pages need it"},
    {"pz:timeout", "set deadline in latticegate.toml"},
    {"pz:redis", "set redis in latticegate.toml"},
    {"pz:zproxy", "the server is asked directly"},
    {"pz:authentication_mode", "the login goes by HTTP Basic authentication"},
});

std::string why_not_carried(std::string_view name) {
    for (const auto& [start, words] : advice) {
        if (name.starts_with(start)) return fmt::format("left out; {}", words);
    }
    return "left out; it has no counterpart";
}

class Pazpar2Importer {
public:
    Pazpar2Importer(pazpar2::Target target, const lattice::Lattice& lattice)
        : target_(std::move(target)), lattice_(&lattice) {
        draft_.notes = target_.notes;
    }

    Imported run() {
        const Set id = take("pz:id"), name = take("pz:name");
        if (!name.value.empty()) draft_.set_text("title", name.value);
        try {
            add_address();
        } catch (const Error& error) {
            return {target_.id, target_.id, "", {{target_.file, 0, error.what()}}};
        }
        // The target's own name may have a login in it.
        const std::string shown = target_.id.substr(target_.id.rfind('@') + 1);
        draft_.origin = "Pazpar2's settings for " + shown;
        add_login();
        add_syntax();
        add_charsets();
        add_number("pz:maxrecs", "window", 100'000);
        add_number("pz:present_chunk", "chunk", 10'000);
        if (take("pz:piggyback").value == "0" && !is_sru()) draft_.set("piggyback", "false");
        if (take("pz:allow").value == "0") draft_.set("restricted", "true");
        if (is_sru()) add_parameters();
        add_fields();
        for (const Set& set : target_.sets) note(set, why_not_carried(set.name));
        return {id.value.empty() ? id_of(shown) : id.value, shown, draft_.text(), draft_.notes,
                !database_.password.empty()};
    }

private:
    [[nodiscard]] bool is_sru() const { return database_.protocol == Protocol::sru; }

    static std::string id_of(std::string target) {
        if (const std::size_t scheme = target.find("://"); scheme != std::string::npos)
            target.erase(0, scheme + 3);
        if (const std::size_t port = target.find(":210/"); port != std::string::npos)
            target.erase(port, 4);
        return ascii_lower(target.substr(0, target.find('?')));
    }

    void note(const Set& set, std::string_view message) {
        draft_.notes.push_back({set.file, 0, fmt::format("{}: {}", set.name, message)});
    }

    /// Takes the setting out of those that are left to be reported. Empty if there is none.
    Set take(std::string_view name) {
        const auto found = std::find_if(target_.sets.begin(), target_.sets.end(),
                                        [&](const Set& set) { return set.name == name; });
        if (found == target_.sets.end()) return {};
        Set set = std::move(*found);
        target_.sets.erase(found);
        return set;
    }

    /// Throws Error if the gateway cannot reach such a target.
    void add_address() {
        const Set own = take("pz:url"), sru = take("pz:sru"), version = take("pz:sru_version");
        const std::string method = ascii_lower(sru.value);
        std::string url = own.value.empty() ? target_.id : own.value;
        url = url.substr(0, url.find('#'));
        if (method == "solr" || url.starts_with("unix:") || url.starts_with("ssl:")) {
            throw Error(Fault::unreadable_input,
                        "the gateway speaks neither Solr nor Z39.50 over TLS or a local socket");
        }
        if (url.starts_with("tcp:")) url.erase(0, 4);
        if (url.find("://") == std::string::npos)
            url.insert(0, method.empty() ? "z3950://" : "http://");
        set_location(database_, url, {});
        if (database_.protocol != Protocol::z3950 && !is_sru())
            throw Error(Fault::unreadable_input, "its address is not that of a server");
        draft_.set_text("url", database_.url);
        if (!is_sru()) return;
        if (method == "post") {
            draft_.set_text("method", method);
        } else if (!method.empty() && method != "get") {
            note(sru, fmt::format("GET is used in place of \"{}\"", method));
        }
        if (version.value == "1.1" || version.value == "1.2" || version.value == "2.0") {
            draft_.set_text("sru_version", version.value);
        } else if (!version.value.empty()) {
            note(version, fmt::format("1.2 is used in place of \"{}\"", version.value));
        }
    }

    /// USER/PASSWORD, USER PASSWORD or USER GROUP PASSWORD.
    void add_login() {
        const Set login = take("pz:authentication");
        std::string_view rest = login.value;
        if (!rest.empty()) {
            const auto spaces = std::count(rest.begin(), rest.end(), ' ');
            database_.user = take_until(rest, spaces > 0 ? " " : "/");
            const std::string_view group = spaces > 1 && !is_sru() ? take_until(rest, " ") : "";
            if (!trim(group).empty()) draft_.set_text("group", group);
            database_.password = rest;
        }
        if (database_.user.empty() && database_.password.empty()) return;
        draft_.set_text("user", database_.user);
        if (!database_.password.empty()) draft_.set_text("password", database_.password);
    }

    void add_syntax() {
        std::string syntax = ascii_lower(take("pz:requestsyntax").value);
        const std::string elements = take("pz:elements").value;
        if (syntax == "usmarc" || syntax == "tmarc" || syntax == "marc") syntax = "marc21";
        if (is_sru()) {
            // Here the element set is the schema, unless it comes from defaults for Z39.50.
            if (syntax == "xml") syntax.clear();
            if (!elements.empty() && elements != "F" && elements != "B") syntax = elements;
        }
        if (!syntax.empty()) draft_.set_text("syntax", syntax);
        if (!is_sru() && !elements.empty()) draft_.set_text("element_set", elements);
    }

    std::string charset_of(const Set& set, std::string_view name) {
        if (name.empty()) return {};
        const auto known = charset_named(name);
        if (!known) note(set, fmt::format("left out; the charset \"{}\" is not known", name));
        return known.value_or("");
    }

    void add_charsets() {
        const Set native = take("pz:nativesyntax"), query = take("pz:queryencoding");
        const std::vector<std::string_view> parts = split_list(native.value, "; ");
        const std::string of_records = charset_of(native, parts.size() > 1 ? parts[1] : "");
        if (!of_records.empty()) draft_.set_text("charset", of_records);

        const Set negotiation = is_sru() ? Set() : take("pz:negotiation_charset");
        const std::string proposed = charset_of(negotiation, negotiation.value);
        std::string of_terms = charset_of(query, query.value);
        if (of_terms.empty()) of_terms = proposed;
        if (!of_terms.empty()) draft_.set_text("query_charset", of_terms);
        if (proposed.empty()) return;
        draft_.set("negotiate_charset", "true");
        if (proposed != of_terms) note(negotiation, "the charset of the terms is proposed instead");
    }

    void add_number(std::string_view name, std::string_view key, int most) {
        const Set set = take(name);
        if (set.value.empty() || set.value == "0") return;
        const int number = parse_number<int>(set.value).value_or(0);
        if (number < 1 || number > most)
            return note(set, fmt::format("left out; {} takes a number from 1 to {}", key, most));
        draft_.set(key, std::to_string(number));
    }

    void add_parameters() {
        const Set extra = take("pz:extra_args");
        std::map<std::string, std::vector<std::string>> parameters;
        for (const std::string_view pair : split_list(extra.value, "&")) {
            const std::size_t equals = std::min(pair.find('='), pair.size());
            const std::string name = percent_decode(pair.substr(0, equals));
            std::string value(pair.substr(std::min(equals + 1, pair.size())));
            std::replace(value.begin(), value.end(), '+', ' ');
            if (const std::string_view way_out = parameter_objection(name); !way_out.empty()) {
                note(extra, fmt::format("the parameter \"{}\" is left out; {}", name, way_out));
            } else {
                parameters[toml_key(name)].push_back(percent_decode(value));
            }
        }
        for (const auto& [key, values] : parameters) {
            draft_.set("parameters." + key,
                       values.size() == 1 ? toml_string(values.front()) : toml_list(values));
        }
    }

    void add_fields() {
        constexpr std::string_view prefix = "pz:cclmap:";
        std::vector<lattice::Field> fields;
        for (const Set& set : target_.sets) {
            if (!set.name.starts_with(prefix) || set.value.empty()) continue;
            auto [field, notes] = pazpar2::map_qualifier(set.name.substr(prefix.size()), set.value,
                                                         database_.protocol, *lattice_);
            for (const std::string& words : notes)
                note(set, fmt::format("\"{}\": {}", set.value, words));
            if (!field) continue;
            const std::string& name = field->name;
            const auto same = std::find_if(fields.begin(), fields.end(),
                                           [&](const auto& other) { return other.name == name; });
            if (same == fields.end()) {
                fields.push_back(std::move(*field));
            } else if (same->attribute == field->attribute) {
                same->abilities |= field->abilities;
            } else {
                note(set, fmt::format("left out, as {} already has an attribute", name));
            }
        }
        std::erase_if(target_.sets, [&](const Set& set) { return set.name.starts_with(prefix); });
        for (const lattice::Field& field : fields)
            draft_.fields.push_back(field_entry(field, *lattice_));
        if (!fields.empty()) return;
        note({.name = "pz:cclmap", .file = target_.file},
             "none was imported, so the usual fields are assumed; name the file of defaults too");
    }

    pazpar2::Target target_;
    const lattice::Lattice* lattice_;
    Database database_;  // Only its location and login.
    Draft draft_;
};

}  // namespace

std::vector<Imported> import_pazpar2(const std::vector<ForeignFile>& files,
                                     const lattice::Lattice& lattice) {
    std::vector<pazpar2::Target> targets = pazpar2::read_targets(files);
    std::vector<Imported> all;
    all.reserve(targets.size());
    for (pazpar2::Target& target : targets)
        all.push_back(Pazpar2Importer(std::move(target), lattice).run());
    return all;
}

}  // namespace latticegate::dbconf
