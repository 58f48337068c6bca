#include "dbconf/read/keys.hpp"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "dbconf/config.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/text_file.hpp"

namespace latticegate::dbconf {

bool is_made_of(std::string_view text, std::string_view extra) {
    return !text.empty() && std::all_of(text.begin(), text.end(), [extra](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
               extra.find(c) != std::string_view::npos;
    });
}

bool has_control_character(std::string_view text) {
    return std::any_of(text.begin(), text.end(),
                       [](unsigned char c) { return c < 0x20 || c == 0x7F; });
}

std::optional<std::string> why_bad_name(std::string_view name) {
    if (equal_ignoring_case(name, all_databases)) {
        return "it stands for all databases; choose another";
    }
    if (is_made_of(name, "-_.") && is_made_of(name.substr(0, 1), "_")) return std::nullopt;
    return R"(use ASCII letters, digits, "-", "_" and ".", and begin with a letter or digit)";
}

std::filesystem::path resolve_path(const std::filesystem::path& folder,
                                   const std::filesystem::path& written) {
    // ".." after a symbolic link needs the real folder. The last part is left as it is written,
    // so that a link that is pointed at a new export is followed.
    const std::filesystem::path path = std::filesystem::absolute(folder / written);
    std::error_code error;
    const auto parent = std::filesystem::weakly_canonical(path.parent_path(), error);
    return (error ? path : parent / path.filename()).lexically_normal();
}

std::optional<std::string> why_unusable(const std::filesystem::path& file, std::string_view advice,
                                        const FileTexts& unsaved) {
    const auto reason = why_unreadable(file, unsaved);
    if (!reason) return std::nullopt;
    const std::string name = file.filename().string();
    std::vector<std::string> neighbours;
    for (const auto& path : list_folder("." / file.parent_path(), unsaved))
        neighbours.push_back(path.filename());
    const std::string near = nearest(name, neighbours);
    const std::string way_out = near.empty() || near == name
                                    ? std::string(advice)
                                    : fmt::format("did you mean \"{}\"?", near);
    return fmt::format("{} {}; {}", file.string(), *reason, way_out);
}

std::filesystem::path plain_path(const std::filesystem::path& folder, const std::string& name) {
    const std::filesystem::path plain = (folder / name).lexically_normal();
    const std::filesystem::path real = resolve_path(folder, name);
    return resolve_path({}, plain) == real ? plain : real;
}

bool require_file(const Setting& setting, const std::filesystem::path& file,
                  const FileTexts& unsaved) {
    const auto reason = why_unusable(file, relative_path_advice, unsaved);
    if (reason) setting.complain(*reason);
    return !reason;
}

std::optional<std::string> filled_text(const Setting& setting) {
    auto text = setting.text();
    if (!text || !trim(*text).empty()) return text;
    setting.complain(fmt::format("\"{}\" is empty; give it a value or remove it", setting.key()));
    return std::nullopt;
}

std::optional<std::string> read_secret(const Setting& table, const std::string& key,
                                       const std::filesystem::path& folder,
                                       const FileTexts& unsaved) {
    const Setting* written = table.find(key);
    const Setting* variable = table.find(key + "_env");
    const Setting* file = table.find(key + "_file");
    const Setting* indirect = file != nullptr ? file : variable;
    if (indirect == nullptr)
        return written != nullptr ? written->text().value_or("") : std::optional<std::string>();
    if (written != nullptr || (file != nullptr && variable != nullptr)) {
        indirect->complain(fmt::format("keep only one of {0}, {0}_env and {0}_file", key));
    }
    const auto name = filled_text(*indirect);
    if (!name) return "";
    std::string secret;
    if (file == nullptr) {
        const char* value = std::getenv(name->c_str());
        secret = value != nullptr ? value : "";
    } else if (require_file(*file, resolve_path(folder, *name), unsaved)) {
        Problems unread;
        secret = read_text_file(resolve_path(folder, *name), unread, unsaved).value_or("");
        while (secret.ends_with('\n')) secret.pop_back();
    } else {
        return "";
    }
    if (secret.empty()) {
        indirect->complain(fmt::format(file != nullptr
                                           ? fmt::runtime("the file {} holds no text")
                                           : fmt::runtime("the environment variable {} is not set"),
                                       *name));
    }
    return secret;
}

void read_seconds(const Setting& table, std::string_view key, double least,
                  std::chrono::milliseconds& value) {
    const Setting* setting = table.find(key);
    const auto seconds = setting != nullptr ? setting->number(least, 3600) : std::nullopt;
    if (seconds)
        value =
            std::chrono::round<std::chrono::milliseconds>(std::chrono::duration<double>(*seconds));
}

void read_text(const Setting& table, std::string_view key, std::string& value) {
    if (const Setting* setting = table.find(key)) value = filled_text(*setting).value_or(value);
}

void read_flag(const Setting& table, std::string_view key, bool& value) {
    if (const Setting* setting = table.find(key)) value = setting->flag().value_or(value);
}

bool looks_like_key(std::string_view name, std::string_view value) {
    constexpr std::size_t shortest_key = 12;
    const std::string lower = ascii_lower(name);
    const auto signs = {"key", "pass", "pwd", "token", "secret", "auth"};
    return value.size() >= shortest_key ||
           std::any_of(signs.begin(), signs.end(),
                       [&](const char* sign) { return lower.find(sign) != std::string::npos; });
}

}  // namespace latticegate::dbconf
