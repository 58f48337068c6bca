#include "dbconf/read/http_settings.hpp"

#include <cstdint>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/digest.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

void read_parameters(const Setting& table, HttpSettings& http) {
    for (const Setting& entry : table.entries()) {
        if (const std::string_view way_out = parameter_objection(entry.key()); !way_out.empty()) {
            entry.complain(
                fmt::format("the parameter \"{}\" cannot be set here; {}", entry.key(), way_out));
        }
        for (const Setting* item : entry.items()) {
            http.parameters.emplace_back(
                entry.key(), item->type() == Setting::Type::integer
                                 ? std::to_string(item->integer(INT64_MIN, INT64_MAX).value_or(0))
                                 : item->text().value_or(""));
        }
    }
}

}  // namespace

HttpSettings read_http(const Setting& root, const std::filesystem::path& folder,
                       const FileTexts& unsaved) {
    HttpSettings http;
    if (const Setting* method = root.find("method")) {
        const std::string name = ascii_lower(method->text().value_or("get"));
        http.post = name == "post";
        if (!http.post && name != "get") {
            method->complain(
                fmt::format("unknown method \"{}\"{}", name, suggestion(name, {"get", "post"})));
        }
    }
    if (const Setting* table = root.find("parameters")) read_parameters(*table, http);
    const Setting* authorities = root.find("ca_file");
    if (const auto path = authorities != nullptr ? filled_text(*authorities) : std::nullopt) {
        http.ca_file = resolve_path(folder, *path);
        if (require_file(*authorities, http.ca_file, unsaved))
            http.ca_digest = digest_of_file(http.ca_file);
    }
    return http;
}

std::string_view parameter_objection(std::string_view name) {
    if (name.empty()) return "give it a name";
    if (name == "version") return "set sru_version";
    if (name == "recordSchema") return "set syntax";
    if (name == "maximumRecords") return "set chunk";
    if (name == "query" || name == "operation" || name == "startRecord") return "remove it";
    return {};
}

}  // namespace latticegate::dbconf
