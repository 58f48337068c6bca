#include "gateway/harvest/identity.hpp"

#include <string_view>

#include <fmt/core.h>

#include "base/digest.hpp"
#include "base/join.hpp"
#include "dbconf/read/database_keys.hpp"

namespace latticegate::harvest {

std::string subject_of(const dbconf::Database& database) {
    constexpr std::size_t digits = 20;
    // The text has a line for each key, even one that the source's protocol lacks.
    const auto value = [&](std::string_view key) {
        return dbconf::find_key(key)->value_of(database);
    };
    const auto keys = {"url", "protocol", "query", "format", "sets", "syntax", "element_set"};
    std::string text = join(keys, "\n", [&](const char* key) { return join(value(key), " "); });
    const dbconf::KeyValue parameters = value("parameters");
    for (std::size_t name = 0; name + 1 < parameters.size(); name += 2)
        text += fmt::format("\n{}={}", parameters[name], parameters[name + 1]);
    return digest(text).substr(0, digits);
}

}  // namespace latticegate::harvest
