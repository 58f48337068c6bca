#include "dbconf/import/import.hpp"

#include <set>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

/// In UTF-16 too.
bool is_xml(std::string_view bytes) {
    using namespace std::string_view_literals;
    const std::size_t first = bytes.find_first_not_of("\xEF\xBB\xBF\xFF\xFE\0 \t\r\n"sv);
    return first != std::string_view::npos && bytes[first] == '<';
}

std::string fit_id(const std::string& wanted) {
    constexpr std::size_t longest = 100;
    std::string id;
    for (const char& c : wanted.substr(0, longest)) {
        if (is_made_of({&c, 1}, id.empty() ? "_" : "_.")) {
            id += c;
        } else if (!id.empty() && !id.ends_with('-')) {
            id += '-';
        }
    }
    if (id.ends_with('-')) id.pop_back();
    return why_bad_name(id) ? "imported" : id;
}

}  // namespace

std::vector<Imported> import_files(const std::vector<ForeignFile>& files,
                                   const lattice::Lattice& lattice) {
    std::vector<Imported> all;
    std::vector<ForeignFile> settings;
    for (const ForeignFile& file : files) {
        if (is_xml(file.bytes)) {
            settings.push_back(file);
        } else {
            all.push_back(import_sfgate(file, lattice));
        }
    }
    if (!settings.empty()) {
        const std::vector<Imported> targets = import_pazpar2(settings, lattice);
        all.insert(all.end(), targets.begin(), targets.end());
    }
    std::set<std::string> taken;
    for (Imported& database : all) {
        const std::string id = fit_id(database.id);
        database.id = id;
        for (int number = 2; !taken.insert(ascii_lower(database.id)).second; ++number)
            database.id = fmt::format("{}-{}", id, number);
    }
    return all;
}

}  // namespace latticegate::dbconf
