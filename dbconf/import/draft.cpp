#include "dbconf/import/draft.hpp"

#include <filesystem>

#include <fmt/format.h>

#include "dbconf/files/toml_text.hpp"

namespace latticegate::dbconf {

void Draft::set_text(std::string_view key, std::string_view text) { set(key, toml_string(text)); }

void Draft::set(std::string_view key, std::string_view toml) {
    keys.push_back(fmt::format("{} = {}", key, toml));
}

std::string Draft::text() const {
    std::string out = toml_comment(fmt::format("Imported from {}.", origin)) + '\n';
    if (!notes.empty()) out += "#\n# Not carried over as it was:\n";
    for (Problem note : notes) {
        note.file = std::filesystem::path(note.file).filename().string();
        out += toml_comment("- " + note.text());
        out += '\n';
    }
    out += fmt::format("\n{}\n", fmt::join(keys, "\n"));
    if (!fields.empty()) out += fmt::format("\n[fields]\n{}\n", fmt::join(fields, "\n"));
    if (!converters.empty())
        out += fmt::format("\n[converters]\n{}\n", fmt::join(converters, "\n"));
    return out;
}

}  // namespace latticegate::dbconf
