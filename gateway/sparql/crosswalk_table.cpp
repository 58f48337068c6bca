#include "gateway/sparql/crosswalk_table.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"
#include "base/split.hpp"
#include "converters/rdf/statements.hpp"
#include "gateway/sparql/syntax/parser.hpp"

namespace latticegate::sparql {
namespace {

using lattice::AttributeId;
using Attributes = std::vector<AttributeId>;
using Cells = std::vector<std::string>;

/// Any of the usual separators parts cells, also within the quotes of a list of attributes.
Cells cells_of(std::string line) {
    for (std::size_t at = 0; (at = line.find("\u00A0", at)) != std::string::npos;)
        line.replace(at, 2, " ");
    const bool is_spaced = line.find_first_of("\t,;|") == std::string::npos;
    Cells cells(1);
    bool in_iri = false;
    for (const char c : line) {
        in_iri = c == '<' || (in_iri && c != '>');
        if (!in_iri && is_one_of(c, is_spaced ? " " : "\t,;|")) {
            cells.emplace_back();
        } else if (c != '"') {
            cells.back() += c;
        }
    }
    for (std::string& cell : cells) cell = std::string(trim(cell));
    std::erase_if(
        cells, [](const std::string& cell) { return cell.empty() || cell == "->" || cell == "→"; });
    return cells;
}

bool has_prefix(const std::string& cell) {
    return cell.find(':') != std::string::npos && cell.find(' ') == std::string::npos;
}

/// "245a" for "245 $a" and the like; else nothing.
std::optional<std::string> subfield_in(std::string cell) {
    std::erase_if(cell, [](char c) { return is_one_of(c, " $"); });
    if (cell.starts_with("marc:")) cell.erase(0, cell.find(':') + 1);
    const bool is_subfield = cell.size() == 4 && is_alphanumeric(cell[3]) &&
                             std::all_of(cell.begin(), cell.end() - 1, is_digit);
    return is_subfield ? std::optional(ascii_lower(cell)) : std::nullopt;
}

/// The attribute that the MARC 21 crosswalk gives a subfield, found by reading a record with it.
std::optional<AttributeId> attribute_of_subfield(const std::string& code,
                                                 const dbconf::Config& config) {
    const converters::Reader reader(config.crosswalks);
    for (const std::string_view value : {"1987", "9780306406157", "0378-5955", "eng"}) {
        const converters::Record record = reader.read(fmt::format(
            R"(<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000nam a2200000 a 4500)"
            R"(</leader><datafield tag="{}" ind1="1" ind2="1"><subfield code="{}">{}</subfield>)"
            R"(</datafield></record>)",
            code.substr(0, 3), code[3], value));
        const std::vector decoded{reader.evidence(record).record};
        for (const rdf::Statement& statement : rdf::statements_of({record}, decoded)) {
            const bool is_name_part = statement.attribute == lattice::attr::family_name ||
                                      statement.attribute == lattice::attr::given_name;
            if (statement.text == value && !is_name_part) return statement.attribute;
        }
    }
    return std::nullopt;
}

class TableReader {
public:
    TableReader(const TableOptions& options, const dbconf::Config& config, Problems& problems)
        : options_(options), config_(config), lattice_(*config.lattice), problems_(problems) {
        prefixes_.insert(prefixes_.end(), predefined_prefixes().begin(),
                         predefined_prefixes().end());
    }

    void read(std::string_view line) {
        ++line_;
        Cells cells = cells_of(std::string(line));
        if (cells.empty() || cells[0].starts_with('#') ||
            line.find_first_not_of("-|: ") == std::string_view::npos)
            return;
        if (std::count(line.begin(), line.end(), '"') % 2 == 1)
            return complain("a quote is not closed; keep each row on one line");
        if (cells.size() > 1 && is_source(cells[0]) &&
            (is_swapped_ || (!is_source(cells.back()) && has_prefix(cells.back())))) {
            std::rotate(cells.begin(), cells.end() - 1, cells.end());
        }
        const auto is_one = [this](const std::string& cell) { return is_source(cell); };
        if (!has_row_ && !has_prefix(cells[0]) &&
            std::none_of(cells.begin() + 1, cells.end(), is_one)) {
            const std::string first = ascii_lower(cells[0]);
            is_swapped_ =
                cells.size() > 1 && (first.starts_with("attribute") || first.starts_with("marc"));
            return remark("this line is taken for a heading");
        }
        has_row_ = true;
        if (cells.size() == 1)
            return remark(fmt::format("\"{}\" has no attribute, and is left out", cells[0]));
        const auto property = property_in(cells[0]);
        for (std::size_t i = 1; i < cells.size(); ++i) {
            const auto attribute = source_in(cells[i]);
            if (property && attribute) add(*property, *attribute);
        }
    }

    Generated finish() && {
        if (rows_.empty() && !has_complained_) {
            line_ = 0;
            complain("there is no row such as \"dc:title,title\": a property, then an attribute");
        }
        converters::Keys names;
        for (const auto& [property, attributes] : rows_) {
            std::string name = property.substr(property.find_last_of("#/:") + 1, longest_name);
            std::erase_if(name, [](char c) { return !is_alphanumeric(c) && c != '-'; });
            result_.templates.push_back({names.claim(name.empty() ? "property" : name) + ".rq",
                                         text_of(property, attributes)});
        }
        return std::move(result_);
    }

private:
    static constexpr std::size_t longest_name = 100;

    void remark(std::string message) {
        result_.remarks.push_back({options_.file, line_, std::move(message)});
    }

    void complain(std::string message) {
        has_complained_ = true;
        problems_.push_back({options_.file, line_, std::move(message)});
    }

    /// By its name, its property, its CQL name or its label.
    [[nodiscard]] std::optional<AttributeId> attribute_named(std::string name) const {
        std::erase_if(name, [](char c) { return is_one_of(c, "<>"); });
        if (name.starts_with("lg:") || name.starts_with(rdf::own_namespace))
            name.erase(0, name.rfind(':') + 1);
        if (const auto found = lattice_.find(name)) return found;
        for (std::size_t id = 0; id < lattice_.size(); ++id) {
            const lattice::Attribute& one = lattice_[static_cast<AttributeId>(id)];
            if (id != lattice::attr::note &&
                (one.name == name || equal_ignoring_case(one.label, name)))
                return static_cast<AttributeId>(id);
        }
        return std::nullopt;
    }

    [[nodiscard]] bool is_source(const std::string& cell) const {
        return attribute_named(cell) || subfield_in(cell);
    }

    std::optional<AttributeId> source_in(const std::string& cell) {
        const auto subfield = subfield_in(cell);
        const auto found =
            subfield ? attribute_of_subfield(*subfield, config_) : attribute_named(cell);
        if (found) return found;
        if (subfield) {
            remark(fmt::format("no attribute holds MARC {}, so it is left out", *subfield));
        } else {
            complain(fmt::format("unknown attribute \"{}\"{}", cell,
                                 suggestion(cell, lattice_.names())));
        }
        return std::nullopt;
    }

    std::optional<std::string> property_in(std::string cell) {
        const std::size_t colon = cell.find(':');
        const std::string prefix = cell.substr(0, colon);
        const auto known = std::find_if(prefixes_.begin(), prefixes_.end(),
                                        [&](const rdf::Prefix& one) { return one.name == prefix; });
        if (cell.starts_with('<') && cell.ends_with('>')) {
            cell = cell.substr(1, cell.size() - 2);
        } else if (colon == std::string::npos) {
            std::erase(cell, ' ');
            cell.insert(0, options_.bare_namespace);
        } else if (known != prefixes_.end()) {
            cell.replace(0, colon + 1, known->iri);
        } else if (prefix != "urn" && cell.substr(colon, 3) != "://") {
            complain(fmt::format("the prefix {0}: is not known; add --prefix {0}=IRI", prefix));
            return std::nullopt;
        }
        if (rdf::is_absolute_iri(cell) && !rdf::attribute_of(lattice_, cell)) return cell;
        complain(fmt::format("\"{}\" cannot name a property of a vocabulary", cell));
        return std::nullopt;
    }

    void add(const std::string& property, AttributeId attribute) {
        auto row = std::find_if(rows_.begin(), rows_.end(),
                                [&](const auto& one) { return one.first == property; });
        if (row == rows_.end()) row = rows_.insert(row, {property, {}});
        add_once(row->second, attribute);
    }

    [[nodiscard]] std::string text_of(const std::string& property,
                                      const Attributes& sources) const {
        std::vector<std::string> branches;
        branches.reserve(sources.size());
        for (const AttributeId id : sources)
            branches.push_back(fmt::format("{{ ?x <{}> ?value }}", rdf::property_of(lattice_, id)));
        const std::string where = join(branches, "\n        UNION ");
        return fmt::format("CONSTRUCT {{ ?x <{}> ?value }}\nWHERE {}\n", property,
                           sources.size() == 1 ? where : "{ " + where + " }");
    }

    const TableOptions& options_;
    const dbconf::Config& config_;
    const lattice::Lattice& lattice_;
    Problems& problems_;
    std::vector<rdf::Prefix> prefixes_ = options_.prefixes;
    std::vector<std::pair<std::string, Attributes>> rows_;
    Generated result_;
    int line_ = 0;
    bool has_row_ = false, has_complained_ = false;
    bool is_swapped_ = false;  // The heading puts the attributes first.
};

}  // namespace

Generated templates_from_table(std::string_view table, const TableOptions& options,
                               const dbconf::Config& config, Problems& problems) {
    TableReader reader(options, config, problems);
    for (const std::string_view line : split(table, "\n")) {
        reader.read(line);
    }
    return std::move(reader).finish();
}

}  // namespace latticegate::sparql
