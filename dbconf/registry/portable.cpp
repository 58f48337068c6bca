#include "dbconf/registry/portable.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include <fmt/format.h>
#include <netinet/in.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/ip_range.hpp"
#include "base/settings.hpp"
#include "converters/xslt/xslt.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/read/database_keys.hpp"
#include "dbconf/read/location.hpp"

namespace latticegate::dbconf {
namespace {

using Holds = Portable::Kind;

double number_of(const Setting& setting) {
    constexpr double most = std::numeric_limits<double>::max();
    return setting.number(-most, most).value_or(0);
}

/// Nothing if the key may not travel.
std::optional<Holds> what_it_holds(const Setting& entry) {
    const DatabaseKey* key = find_key(entry.key());
    if (key == nullptr || key->portable.kind == Holds::no) return std::nullopt;
    if (key->portable.kind != Holds::load) return key->portable.kind;
    const double load = number_of(entry);
    return load > 0 && load <= key->portable.most ? std::optional(Holds::data) : std::nullopt;
}

/// As the configuration's readers take the text. `depth` counts the tables around it below the key.
std::optional<FileUse> use_of(const Setting& item, const std::string& text, Holds holds,
                              int depth) {
    if (holds == Holds::data || is_library_name(text)) return std::nullopt;
    if (holds == Holds::rules) return FileUse::rules;
    const bool is_stylesheet = converters::is_stylesheet_name(text);
    if (holds == Holds::crosswalk) {
        return is_stylesheet || (item.key() == "stylesheet" && !text.ends_with(".rules"))
                   ? FileUse::stylesheet
                   : FileUse::rules;
    }
    if (is_stylesheet || (depth > 1 && item.key() == "stylesheet")) return FileUse::stylesheet;
    return std::nullopt;
}

class Writer {
public:
    Writer(Holds holds, const RenameFile& rename) : holds_(holds), rename_(&rename) {}

    [[nodiscard]] std::vector<std::string> entries(const Setting& table, int depth) const {
        std::vector<std::string> written;
        written.reserve(table.entries().size());
        for (const Setting& entry : table.entries())
            written.push_back(
                fmt::format("{} = {}", toml_key(entry.key()), value(entry, depth + 1)));
        return written;
    }

    [[nodiscard]] std::string value(const Setting& setting, int depth) const {
        using Type = Setting::Type;
        switch (setting.type()) {
            case Type::flag: return setting.flag() == true ? "true" : "false";
            case Type::integer:
                return std::to_string(setting.integer(INT64_MIN, INT64_MAX).value_or(0));
            case Type::real: return fmt::format("{}", number_of(setting));
            case Type::table:
                return fmt::format("{{ {} }}", fmt::join(entries(setting, depth), ", "));
            case Type::list: return list(setting, depth);
            default: break;
        }
        const std::string text = setting.text().value_or("");
        const auto use = use_of(setting, text, holds_, depth);
        return toml_string(use ? (*rename_)(setting, text, *use) : text);
    }

private:
    [[nodiscard]] std::string list(const Setting& setting, int depth) const {
        std::vector<std::string> items;
        items.reserve(setting.items().size());
        for (const Setting* item : setting.items()) items.push_back(value(*item, depth));
        return fmt::format("[{}]", fmt::join(items, ", "));
    }

    Holds holds_;
    const RenameFile* rename_;
};

bool is_local_host(std::string host) {
    host = ascii_lower(host);
    if (host.ends_with('.')) host.pop_back();
    if (host == "localhost" || host.ends_with(".localhost")) return true;
    // A resolver also takes 127.1 and 0x7f000001.
    if (in_addr number{}; inet_aton(host.c_str(), &number) != 0) {
        std::array<char, INET_ADDRSTRLEN> dotted{};
        host = inet_ntop(AF_INET, &number, dotted.data(), dotted.size());
    }
    const auto ip = IpRange::parse(host);
    const auto ranges = {"127.0.0.0/8", "0.0.0.0/8", "169.254.0.0/16", "::/127", "fe80::/10"};
    return ip && std::any_of(ranges.begin(), ranges.end(), [&](const char* range) {
               return IpRange::parse(range).value_or(IpRange()).contains(*ip);
           });
}

}  // namespace

PortableFile portable_file(const Setting& root, const std::string& url, const RenameFile& rename) {
    PortableFile file{fmt::format("url = {}\n", toml_string(url))};
    std::string tables;
    for (const Setting& entry : root.entries()) {
        if (entry.key() == "url") continue;
        const auto holds = what_it_holds(entry);
        if (!holds) {
            file.left_out.push_back(&entry);
        } else if (const Writer writer(*holds, rename); entry.type() == Setting::Type::table) {
            tables +=
                fmt::format("\n[{}]\n{}\n", entry.key(), fmt::join(writer.entries(entry, 0), "\n"));
        } else {
            file.text += fmt::format("{} = {}\n", entry.key(), writer.value(entry, 0));
        }
    }
    file.text += tables;
    return file;
}

bool is_local_url(std::string_view url) {
    url.remove_prefix(url.find(':') + 1);
    if (url.starts_with("//")) url.remove_prefix(2);
    url = url.substr(0, url.find_first_of("/?#"));
    try {
        return is_local_host(parse_address(url.substr(url.rfind('@') + 1), 1).host);
    } catch (const Error&) {
        return false;
    }
}

bool is_library_name(std::string_view name) { return name.starts_with("library:"); }

bool is_lua_name(std::string_view name) { return ascii_lower(name).ends_with(".lua"); }

}  // namespace latticegate::dbconf
