#include "dbconf/database.hpp"

#include <algorithm>

#include "base/ascii.hpp"

namespace latticegate::dbconf {

std::string converter_key(std::string_view name) {
    if (name.ends_with(':')) name.remove_suffix(1);
    return ascii_lower(name);
}

const Converter* find_converter(const std::vector<Converter>& table, std::string_view name) {
    const std::string key = converter_key(name);
    for (const Converter& converter : table) {
        if (equal_ignoring_case(converter.name, key)) return &converter;
    }
    return nullptr;
}

bool means_no_hits(const Database& database, int number, std::string_view message) {
    const std::string said = ascii_lower(message);
    return std::any_of(database.no_hits.begin(), database.no_hits.end(), [&](const NoHits& entry) {
        return entry.number.value_or(number) == number &&
               said.find(ascii_lower(entry.message)) != std::string::npos;
    });
}

}  // namespace latticegate::dbconf
