#include "gateway/mapper/edit/database_edits.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "converters/custom_format.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/read/keys.hpp"
#include "gateway/mapper/edit/path_stylesheet.hpp"
#include "gateway/mapper/edit/toml_document.hpp"
#include "lattice/rules/parser.hpp"
#include "lattice/rules/rule_set.hpp"

namespace latticegate::mapper {
namespace {

using lattice::Lattice;
using Texts = std::vector<std::string>;

constexpr std::string_view rules_heading =
    "# The rules that the mapper at /admin keeps. They may be edited here too.\n";

[[noreturn]] void refuse(const std::string& message) {
    throw Error(Fault::bad_parameter, printable(message));
}

std::string from_databases(const std::string& file) { return "../" + file; }

const Mapping* find_source(const Mappings& mappings, const std::string& source) {
    const auto found = std::find_if(mappings.begin(), mappings.end(),
                                    [&](const Mapping& one) { return one.source == source; });
    return found != mappings.end() ? &*found : nullptr;
}

class DatabaseEditor {
public:
    DatabaseEditor(dbconf::Changes& changes, const dbconf::Database& database)
        : changes_(changes),
          database_(database),
          files_(database.id),
          document_(changes.read(files_.description).value_or(""), files_.description) {}

    void finish() { changes_.write(files_.description, document_.text()); }

    /// An empty text removes the key.
    void set_text(const std::string& key, const std::string& text) {
        if (text.empty()) return document_.erase({key});
        if (text_at(document_.root(), key) != text) document_.set({key}, dbconf::toml_string(text));
    }

    void set_indexes(const Mappings& wanted, const Lattice& before, const Lattice& after) {
        const Mappings present = index_mappings(database_, before);
        if (wanted == present) return;
        if (wanted.empty()) refuse("no index is mapped, so nothing could be searched; map one");
        if (document_.root().find("fields") == nullptr) spell_out_profile(before);
        for (const Mapping& mapping : wanted) {
            const Mapping* old = find_source(present, mapping.source);
            if (old != nullptr && old->attribute == mapping.attribute) continue;
            const bool renamed =
                old != nullptr && after.find(old->attribute) == after.find(mapping.attribute);
            set_index(mapping, renamed);
        }
        for (const Mapping& old : present) {
            if (find_source(wanted, old.source) == nullptr) document_.erase({"fields", old.source});
        }
    }

    void set_paths(Mappings wanted, const Lattice& lattice) {
        if (wanted == path_mappings(database_)) return;
        const std::string key = document_.root().find("stylesheet") ? "stylesheet" : "crosswalk";
        if (wanted.empty()) {
            document_.erase({key});
            return document_.erase({"record_element"});
        }
        for (Mapping& mapping : wanted) {
            const std::string& name = mapping.attribute;
            const auto id = lattice.find(name) ? lattice.find(name) : lattice.find_any(name);
            if (!id) {
                refuse(fmt::format(R"({} is mapped to the unknown attribute "{}"{})",
                                   mapping.source, name, suggestion(name, lattice.names())));
            }
            mapping.attribute = lattice[*id].name;
        }
        changes_.write(files_.stylesheet, path_stylesheet(wanted));
        set_text(key, from_databases(files_.stylesheet));
        // With a stylesheet an SRU database must name a schema: the one that it was asked for.
        const bool names_schema =
            document_.root().find("syntax") != nullptr ||
            ascii_lower(database_.url).find("recordschema=") != std::string::npos;
        if (database_.protocol == dbconf::Protocol::sru && !names_schema)
            set_text("syntax", "marcxml");
    }

    void set_record_element(const std::string& name) {
        const Setting root = document_.root();
        if (root.find("crosswalk") != nullptr || root.find("stylesheet") != nullptr)
            set_text("record_element", name);
    }

    void set_rules(const Texts& wanted) {
        const Texts present = own_rules(changes_, database_.id);
        if (wanted == present) return;
        std::string text(rules_heading);
        for (const std::string& rule : wanted) {
            if (!contains(present, rule)) check_names_no_file(rule);
            text.append(trim(rule)).append("\n");
        }
        changes_.write(files_.rules, std::move(text));
        const Setting root = document_.root();
        Texts named = texts_of(root.find("rules"));
        const bool is_named = std::any_of(named.begin(), named.end(), [&](const std::string& name) {
            return changes_.name_of("databases/" + name) == changes_.name_of(files_.rules);
        });
        if (is_named) return;
        named.push_back(from_databases(files_.rules));
        document_.set({"rules"}, dbconf::toml_list(named));
    }

private:
    /// The first entry of [fields] would otherwise be the database's only one.
    void spell_out_profile(const Lattice& lattice) {
        for (const lattice::Field& field : database_.schema.fields) {
            const std::string entry = dbconf::field_entry(field, lattice);
            document_.set({"fields", field.name}, entry.substr(dbconf::toml_key(field.name).size() +
                                                               std::string(" = ").size()));
        }
    }

    void set_index(const Mapping& mapping, bool renamed) {
        const Setting root = document_.root();
        const Setting* fields = root.find("fields");
        const Setting* entry = fields != nullptr ? fields->find(mapping.source) : nullptr;
        TomlDocument::Keys keys{"fields", mapping.source};
        if (entry != nullptr && entry->type() == Setting::Type::table) {
            // Exceptions lie below the old attribute.
            if (!renamed) document_.erase({"fields", mapping.source, "except"});
            keys.emplace_back("attribute");
        }
        document_.set(keys, dbconf::toml_string(mapping.attribute));
    }

    /// A mistake in the file that `use` names would show its text, and it may be a secret's.
    static void check_names_no_file(const std::string& rule) {
        Problems left_to_the_load;
        for (const rules::Use& use : rules::parse_rules({"", rule}, left_to_the_load).uses) {
            if (!use.name.starts_with("library:"))
                refuse("a rule from the mapper cannot use a file; add that line by hand");
        }
    }

    dbconf::Changes& changes_;
    const dbconf::Database& database_;
    DatabaseFiles files_;
    TomlDocument document_;
};

}  // namespace

DatabaseFiles::DatabaseFiles(const std::string& id)
    : description(fmt::format("databases/{}.toml", id)),
      rules(fmt::format("rules/{}.mapper.rules", id)),
      stylesheet(fmt::format("stylesheets/{}.mapper.xsl", id)) {
    constexpr std::size_t longest = 200;
    if (id.size() > longest) refuse(fmt::format("an id has at most {} characters", longest));
    if (const auto reason = dbconf::why_bad_name(id))
        refuse(fmt::format("\"{}\" cannot be a database's id: {}", id, *reason));
}

void create_database(dbconf::Changes& changes, const MapperDraft& draft) {
    constexpr std::string_view scheme = "file:";
    std::string url(trim(draft.url.value()));
    if (url.starts_with(scheme) && !url.starts_with("file:/"))
        url = std::string(scheme) + from_databases(url.substr(scheme.size()));
    const std::string title = draft.title.value_or("");
    changes.write(DatabaseFiles(draft.database).description,
                  fmt::format("title = {}\nurl = {}\n",
                              dbconf::toml_string(title.empty() ? draft.database : title),
                              dbconf::toml_string(url)));
}

Texts own_rules(const dbconf::Changes& changes, const std::string& id) {
    const std::string text = changes.read(DatabaseFiles(id).rules).value_or("");
    std::string_view rest = text;
    if (rest.starts_with(rules_heading)) rest.remove_prefix(rules_heading.size());
    Texts statements;
    bool has_code = true;  // The last statement is more than comments.
    for (const std::string_view line : split(rest, "\n")) {
        if (trim(line).empty()) continue;
        const bool continues = line.front() == ' ' || line.front() == '\t' || !has_code;
        if (continues && !statements.empty()) {
            statements.back().append("\n").append(line);
        } else {
            statements.emplace_back(line);
        }
        has_code = line.front() != '#';
    }
    return statements;
}

Mappings path_mappings(const dbconf::Database& database) {
    const auto& format = database.reading.custom;
    return format ? mappings_in_stylesheet(format->sources) : Mappings();
}

Mappings index_mappings(const dbconf::Database& database, const Lattice& lattice) {
    Mappings mappings;
    mappings.reserve(database.schema.fields.size());
    for (const lattice::Field& field : database.schema.fields)
        mappings.push_back({field.name, lattice[field.attribute].name});
    return mappings;
}

void edit_database(dbconf::Changes& changes, const MapperDraft& draft,
                   const dbconf::Database& database, const Lattice& before, const Lattice& after) {
    DatabaseEditor editor(changes, database);
    if (draft.title && *draft.title != database.title) editor.set_text("title", *draft.title);
    const std::string syntax = database.syntaxes.empty() ? "" : database.syntaxes.front();
    if (draft.syntax && *draft.syntax != syntax) editor.set_text("syntax", *draft.syntax);
    if (draft.paths) editor.set_paths(*draft.paths, after);
    if (draft.record_element) editor.set_record_element(*draft.record_element);
    if (draft.rules) editor.set_rules(*draft.rules);
    if (draft.indexes) editor.set_indexes(*draft.indexes, before, after);
    editor.finish();
}

}  // namespace latticegate::mapper
