#include "dbconf/read/converter_reader.hpp"

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/settings.hpp"
#include "base/utf8.hpp"
#include "dbconf/files/unsaved_files.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

/// Null after a complaint, which ends in `advice`.
const converters::Writer* built_in(const Setting& setting, std::string_view advice) {
    const auto name = filled_text(setting);
    if (!name) return nullptr;
    try {
        return &converters::writer(converter_key(*name));
    } catch (const Error& error) {
        setting.complain(fmt::format("{}{}", error.what(), advice));
        return nullptr;
    }
}

}  // namespace

std::shared_ptr<const converters::Stylesheet> ConverterReader::stylesheet(const Setting& name,
                                                                          const fs::path& folder) {
    const auto written = filled_text(name);
    if (!written) return nullptr;
    const bool shipped = written->starts_with("library:");
    const fs::path path = shipped ? fs::path(*written) : plain_path(folder, *written);
    if (!shipped && !require_file(name, path, *unsaved_)) return nullptr;
    const auto [place, is_new] = stylesheets_.try_emplace(path);
    if (!is_new) return place->second;
    try {
        const std::string* text = unsaved_text(path, *unsaved_);
        place->second = text != nullptr ? converters::compile_stylesheet(*text, path, *problems_)
                                        : converters::load_stylesheet(path.string(), *problems_);
    } catch (const Error& error) {
        name.complain(error.what());
        stylesheets_.erase(place);
        return nullptr;
    }
    return place->second;
}

std::vector<Converter> ConverterReader::read(const Setting& root, const fs::path& folder) {
    std::vector<Converter> found;
    const Setting* table = root.find("converters");
    if (table == nullptr) return found;
    for (const Setting& entry : table->entries()) {
        std::string name = entry.key();
        if (name.ends_with(':')) name.pop_back();
        if (!is_made_of(name, "-_")) {
            entry.complain(fmt::format(
                R"("{}" cannot name a converter; use ASCII letters, digits, "-" and "_")",
                printable(name)));
        } else if (const Converter* other = find_converter(found, name)) {
            entry.complain(fmt::format(R"("{}" is the same name as "{}"; remove one of them)",
                                       entry.key(), other->name));
        } else if (WriterPointer writer = read_entry(entry, folder)) {
            found.push_back({std::move(name), std::move(writer)});
        }
    }
    return found;
}

ConverterReader::WriterPointer ConverterReader::read_entry(const Setting& entry,
                                                           const fs::path& folder) {
    const converters::Writer* input = &converters::writer("marcxml");
    if (entry.type() != Setting::Type::table) {
        if (entry.type() == Setting::Type::text &&
            converters::is_stylesheet_name(entry.text().value_or(""))) {
            return through(entry, *input, folder);
        }
        return {WriterPointer(), built_in(entry, " (a stylesheet's name ends in .xsl)")};
    }
    entry.allow_only({"stylesheet", "input"});
    if (const Setting* format = entry.find("input")) {
        input = built_in(*format, "");
        if (input == nullptr) return nullptr;
        if (!converters::writes_xml(*input)) {
            format->complain("a stylesheet needs XML as its input; use marcxml, mods or dc");
        }
    }
    if (const Setting* name = entry.find("stylesheet")) return through(*name, *input, folder);
    entry.complain(
        fmt::format(R"(converter "{}" has no stylesheet; add stylesheet = "my.xsl")", entry.key()));
    return nullptr;
}

ConverterReader::WriterPointer ConverterReader::through(const Setting& stylesheet_name,
                                                        const converters::Writer& input,
                                                        const fs::path& folder) {
    const auto compiled = stylesheet(stylesheet_name, folder);
    if (!compiled) return nullptr;
    WriterPointer& writer = writers_[{compiled.get(), &input}];
    if (!writer) writer = converters::stylesheet_writer(compiled, input);
    return writer;
}

}  // namespace latticegate::dbconf
