#include "lattice/text/languages.hpp"

#include <algorithm>
#include <string>
#include <unordered_map>

#include "base/ascii.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::lattice {
namespace {

struct Row {
    std::string_view bibliographic;  // Empty where it is the same as alpha3.
    std::string_view alpha3, alpha2;
    std::string_view names;  // With "|" between them.
    std::string_view common_name;
};

constexpr Row rows[] = {
#include <iso_639_2.inc>
};

class Index {
public:
    Index() {
        for (const Row& row : rows) add(row);
        names_.merge(short_names_);
    }

    [[nodiscard]] std::optional<Language> find(std::string_view text) const {
        if (const auto found = find_in(codes_, ascii_lower(text))) return found;
        if (const auto found = find_in(names_, Words(text).joined())) return found;
        return find_in(codes_, ascii_lower(text.substr(0, text.find_first_of("-_"))));
    }

    [[nodiscard]] std::vector<std::string> spellings(std::string_view code) const {
        std::vector<std::string> found;
        for (const Map* map : {&codes_, &names_}) {
            for (const auto& [key, language] : *map) {
                if (language.code == code && key != code) found.push_back(key);
            }
        }
        std::sort(found.begin(), found.end());
        return found;
    }

private:
    using Map = std::unordered_map<std::string, Language>;

    static std::optional<Language> find_in(const Map& map, const std::string& key) {
        const auto found = map.find(key);
        return found == map.end() ? std::nullopt : std::optional(found->second);
    }

    void add(const Row& row) {
        if (row.alpha3.size() != 3) return;  // The range for local use.
        const Language language{row.bibliographic.empty() ? row.alpha3 : row.bibliographic,
                                row.alpha2, row.names.substr(0, row.names.find('|'))};
        for (const std::string_view code : {row.bibliographic, row.alpha3, row.alpha2}) {
            if (!code.empty()) codes_.emplace(code, language);
        }
        if (!row.common_name.empty()) add_name(row.common_name, language);
        for (std::size_t at = 0; at < row.names.size();) {
            const std::size_t end = std::min(row.names.find('|', at), row.names.size());
            add_name(row.names.substr(at, end - at), language);
            at = end + 1;
        }
    }

    /// "Greek, Modern (1453-)" is also "Greek, Modern", "Modern Greek" and "Greek".
    void add_name(std::string_view name, const Language& language) {
        names_.emplace(Words(name).joined(), language);
        name = name.substr(0, name.find(" ("));
        short_names_.emplace(Words(name).joined(), language);
        const std::size_t comma = name.find(", ");
        if (comma == std::string_view::npos) return;
        const std::string noun = Words(name.substr(0, comma)).joined();
        const std::string adjective = Words(name.substr(comma)).joined();
        short_names_.emplace(adjective + ' ' + noun, language);
        if (adjective == "modern") short_names_.emplace(noun, language);
    }

    Map codes_, names_;
    Map short_names_;  // They never displace a full name.
};

const Index& languages() {
    static const Index index;
    return index;
}

}  // namespace

std::optional<Language> find_language(std::string_view text) {
    return languages().find(trim(text));
}

std::vector<std::string> language_spellings(std::string_view code) {
    return languages().spellings(code);
}

}  // namespace latticegate::lattice
