// Imports an SFgate database file.
#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/split.hpp"
#include "converters/text/transcoder.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/import/draft.hpp"
#include "dbconf/import/perl.hpp"
#include "dbconf/read/abilities.hpp"
#include "dbconf/read/field_name.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"

namespace latticegate::dbconf {
namespace {

using perl::Value;

struct Entry {
    std::string key, value;
    int line = 0;
};

struct NamedField {
    std::string name;
    lattice::AttributeId attribute = lattice::attr::top;
    std::vector<std::string> types;
};

std::string escaped_for_url(std::string_view name) {
    std::string escaped;
    for (const char& c : name) {
        escaped += is_made_of({&c, 1}, "-._~/")
                       ? std::string(1, c)
                       : fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
    return escaped;
}

class SfgateImporter {
public:
    SfgateImporter(const ForeignFile& file, const lattice::Lattice& lattice)
        : file_(file.name), lattice_(&lattice) {
        variables_ = perl::read_variables(decoded(file.bytes), file_, draft_.notes);
    }

    Imported run() {
        const auto marks = {"$server", "$name", "$attributes", "%attributes"};
        if (std::none_of(marks.begin(), marks.end(),
                         [&](const char* name) { return variables_.contains(name); })) {
            throw Error(Fault::unreadable_input,
                        file_ +
                            ": this is neither Pazpar2's XML nor an SFgate database file, "
                            "which sets $server, $name and $attributes");
        }
        const std::filesystem::path path(file_);
        draft_.origin = "the SFgate database file " + path.filename().string();
        add_address(path.stem().string());
        add_fields();
        add_converters();
        for (const auto& [name, value] : variables_)
            note(value.line, fmt::format("{} has no counterpart", name));
        std::stable_sort(draft_.notes.begin(), draft_.notes.end(),
                         [](const Problem& a, const Problem& b) { return a.line < b.line; });
        return {path.stem().string(), path.filename().string(), draft_.text(), draft_.notes};
    }

private:
    void note(int line, std::string message) {
        draft_.notes.push_back({file_, line, std::move(message)});
    }

    /// These files are older than UTF-8.
    std::string decoded(const std::string& bytes) {
        Problems problems;
        if (auto text = decode_text(bytes, file_, problems)) return std::move(*text);
        note(problems.front().line, "this line is not UTF-8, so the file was read as Latin-1");
        std::string converted;
        converters::Transcoder::cached("iso-8859-1").convert(bytes, converted);
        if (auto text = decode_text(converted, file_, problems)) return std::move(*text);
        throw Error(Fault::unreadable_input, file_ + ": this is not a text file");
    }

    /// Takes the variable out of those that are left to be reported. Empty if it has no text.
    Entry take_text(const std::string& name) {
        const auto variable = variables_.extract(name);
        if (!variable) return {};
        const Value& value = variable.mapped();
        if (value.kind != Value::Kind::text)
            note(value.line, name + " is not plain text, and Perl is never run");
        return {name, std::string(trim(value.text)), value.line};
    }

    /// As in Perl, the last of two entries with one key counts.
    std::vector<Entry> take_hash(const std::string& name) {
        auto plain = variables_.extract('%' + name);
        auto variable = variables_.extract('$' + name);
        if (!variable) variable = std::move(plain);
        if (!variable) return {};
        const Value& hash = variable.mapped();
        if (hash.kind != Value::Kind::list)
            note(hash.line, variable.key() + " is not a plain hash, and Perl is never run");
        std::vector<Entry> entries;
        for (std::size_t i = 0; i < hash.items.size(); i += 2) {
            const Value& key = hash.items[i];
            if (i + 1 == hash.items.size() || key.kind != Value::Kind::text ||
                hash.items[i + 1].kind != Value::Kind::text) {
                note(key.line, fmt::format(R"(the entry "{}" of {} is not 'text' => 'text')",
                                           key.text, variable.key()));
                continue;
            }
            if (std::erase_if(entries, [&](const Entry& entry) { return entry.key == key.text; }) >
                0)
                note(key.line, fmt::format("\"{}\" is given twice, and the last counts", key.text));
            entries.push_back({key.text, std::string(trim(hash.items[i + 1].text)), key.line});
        }
        return entries;
    }

    /// HOST:PORT, with a stand-in for each part that cannot be used.
    std::string server_address() {
        constexpr std::uint16_t usual_port = 210;
        const Entry server = take_text("$server"), port = take_text("$port");
        const auto is_valid = [](const std::string& address) {
            try {
                return parse_address(address, std::nullopt).port != 0;
            } catch (const Error&) {
                return false;
            }
        };
        std::string host = server.value;
        if (host == "local" || !is_valid(host + ":1")) {
            note(
                server.line,
                fmt::format("$server {}, so url names this machine; serve the records over "
                            "Z39.50 there, or change it",
                            host == "local" ? "is 'local', for WAIS index files, which are not read"
                                            : "gives no host"));
            host = "127.0.0.1";
        }
        if (is_valid("host:" + port.value)) return fmt::format("{}:{}", host, port.value);
        if (!port.key.empty()) note(port.line, "$port gives no port, so url has 210");
        return fmt::format("{}:{}", host, usual_port);
    }

    void add_address(const std::string& file_stem) {
        const std::string address = server_address();
        const Entry name = take_text("$name");
        if (name.value.empty()) note(name.line, "$name gives no database, so url has \"Default\"");
        const std::string title = name.value.empty() ? file_stem : name.value;
        if (!trim(title).empty()) draft_.set_text("title", title);
        draft_.keys.emplace_back(
            "# SFgate spoke WAIS. The server must now speak Z39.50 (version 2 or 3), as Zebra "
            "does.");
        draft_.set_text("url",
                        fmt::format("z3950://{}/{}", address,
                                    name.value.empty() ? "Default" : escaped_for_url(name.value)));
    }

    void add_types(NamedField& field, std::string_view list, int line) {
        for (const std::string_view written : split_list(list, ", \t")) {
            std::string type = ascii_lower(written);
            if (type == "phonix") {
                note(line, fmt::format("field \"{}\": phonix became soundex", field.name));
                type = "soundex";
            }
            if (std::none_of(field_types.begin(), field_types.end(),
                             [&](const NamedAbilities& known) { return type == known.name; })) {
                note(line, fmt::format(R"(field "{}": there is no type "{}")", field.name, type));
            } else {
                add_once(field.types, std::move(type));
            }
        }
    }

    void read_field(const Entry& entry, std::vector<NamedField>& fields) {
        const std::size_t colon = std::min(entry.key.find(':'), entry.key.size());
        const std::string name(trim(std::string_view(entry.key).substr(0, colon)));
        const auto attribute = lattice_->find(entry.value);
        const auto leave_out = [&](const std::string& cause) {
            note(entry.line, fmt::format("field \"{}\" is left out: {}", entry.key, cause));
        };
        if (!is_use_name(name)) return leave_out("its name cannot be sent in Z39.50");
        if (!attribute) {
            const std::string near = nearest(entry.value, lattice_->names());
            return leave_out(fmt::format(
                "the lattice has no attribute \"{}\"; {}", entry.value,
                near.empty() ? "add it to a lattice of your own, and import again with -c"
                             : fmt::format("did you mean \"{}\"?", near)));
        }
        auto field = std::find_if(fields.begin(), fields.end(),
                                  [&](const NamedField& other) { return other.name == name; });
        if (field == fields.end()) field = fields.insert(field, {name, *attribute});
        if (field->attribute != *attribute) return leave_out("a field has only one attribute");
        add_types(*field, std::string_view(entry.key).substr(std::min(colon + 1, entry.key.size())),
                  entry.line);
    }

    void add_fields() {
        std::vector<NamedField> fields;
        for (const Entry& entry : take_hash("attributes")) read_field(entry, fields);
        if (fields.empty()) return note(0, "no field was imported, so the usual ones are assumed");
        draft_.keys.emplace_back(
            "# Each field is sent by its name, as in @attr 1=au. For a server that knows only");
        draft_.keys.emplace_back("# Bib-1's numbers, rename it as its comment shows.");
        draft_.set("named_fields", "true");
        for (NamedField& field : fields) {
            if (field.types.empty()) field.types = {"text"};
            const lattice::Attribute& attribute = (*lattice_)[field.attribute];
            draft_.fields.push_back(fmt::format(
                "{} = {{ attribute = {}, types = {} }}{}", toml_key(field.name),
                toml_string(attribute.name), toml_list(field.types),
                attribute.bib1.empty() ? "" : fmt::format("  # \"1={}\"", attribute.bib1.front())));
        }
    }

    void add_converters() {
        const std::vector<std::string> formats = converters::writer_names();
        std::vector<std::string> names;
        for (const Entry& entry : take_hash("converter")) {
            const std::string name = converter_key(entry.key);
            std::string cause;
            if (!is_made_of(name, "-_") || contains(names, name)) {
                cause = R"(a name has ASCII letters, digits, "-" and "_", and its case is ignored)";
            } else if (!contains(formats, converter_key(entry.value))) {
                cause =
                    fmt::format("\"{}\" is not built in; write it as a stylesheet", entry.value);
            }
            if (!cause.empty()) {
                note(entry.line, fmt::format("converter \"{}\" is left out: {}", entry.key, cause));
                continue;
            }
            names.push_back(name);
            draft_.converters.push_back(
                fmt::format("{} = {}", toml_key(entry.key), toml_string(entry.value)));
        }
    }

    std::string file_;
    const lattice::Lattice* lattice_;
    Draft draft_;
    std::map<std::string, Value> variables_;
};

}  // namespace

Imported import_sfgate(const ForeignFile& file, const lattice::Lattice& lattice) {
    return SfgateImporter(file, lattice).run();
}

}  // namespace latticegate::dbconf
