#include "dbconf/read/dimensions.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "base/shipped.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/read/keys.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::dbconf {
namespace {

constexpr std::size_t most_levels = 16;
constexpr std::string_view namespaces_key = "namespaces";

/// Dimensions are named in the same URLs as these parameters.
const std::vector<std::string> browse_parameters{"query", "q", "start", "count", "values", "token"};

/// A dimension may have them too, for all of its levels.
std::vector<std::string> level_keys_and(std::vector<std::string> keys) {
    keys.insert(keys.end(), {"attribute", "xpath", "database", "first", "separator"});
    return keys;
}

class DimensionReader {
public:
    DimensionReader(const lattice::Lattice& lattice, const std::vector<std::string>& databases)
        : lattice_(lattice), databases_(databases) {}

    void read(const Setting& root) {
        if (const Setting* table = root.find(namespaces_key)) {
            for (const Setting& entry : table->entries()) {
                if (const auto uri = filled_text(entry)) namespaces_[entry.key()] = *uri;
            }
        }
        for (const Setting& entry : root.entries()) {
            if (entry.key() != namespaces_key) read_entry(entry);
        }
    }

    [[nodiscard]] const std::vector<Dimension>& dimensions() const { return dimensions_; }

private:
    /// A level so far, which may not yet say where its values come from.
    struct Draft {
        Level level;
        bool has_origin = false;
    };

    void read_entry(const Setting& entry) {
        const std::string& name = entry.key();
        const auto known = std::find_if(dimensions_.begin(), dimensions_.end(),
                                        [&](const Dimension& one) { return one.name == name; });
        if (entry.type() == Setting::Type::flag && known != dimensions_.end()) {
            if (entry.flag() == false) dimensions_.erase(known);
        } else if (entry.type() != Setting::Type::table) {
            entry.complain(fmt::format(R"(write a dimension as [{}] and then attribute = "...", )"
                                       "or remove a shipped one with, for example, place = false",
                                       name));
        } else if (!is_made_of(name, "-_") || contains(browse_parameters, name)) {
            entry.complain(fmt::format(R"("{}" cannot name a dimension; use letters, digits, "-" )"
                                       R"(and "_", and no parameter of /api/browse)",
                                       name));
        } else if (known != dimensions_.end()) {
            *known = read_dimension(entry);
        } else {
            dimensions_.push_back(read_dimension(entry));
        }
    }

    [[nodiscard]] Dimension read_dimension(const Setting& table) const {
        table.allow_only(level_keys_and({"title", "levels", "per_database", "offered_by"}));
        Dimension dimension{.name = table.key(), .title = table.key()};
        if (const Setting* title = table.find("title"))
            dimension.title = lattice::to_nfc(filled_text(*title).value_or(""));
        if (const Setting* flag = table.find("per_database"))
            dimension.per_database = flag->flag().value_or(false);
        if (const Setting* list = table.find("offered_by")) dimension.offered_by = read_ids(*list);

        Draft common{{.name = dimension.name}};
        read_origin(table, common);
        const Setting* list = table.find("levels");
        if (list == nullptr) {
            dimension.levels.push_back(finished(table, common));
            return dimension;
        }
        if (list->items().empty() || list->items().size() > most_levels)
            list->complain(fmt::format("give from 1 to {} levels", most_levels));
        for (const Setting* item : list->items()) {
            common.level.name = fmt::format("level {}", dimension.levels.size() + 1);
            dimension.levels.push_back(read_level(*item, common));
        }
        return dimension;
    }

    [[nodiscard]] Level read_level(const Setting& item, Draft draft) const {
        Level& level = draft.level;
        if (item.type() == Setting::Type::text) {
            level.xpath = nullptr;
            level.attribute = read_attribute(item);
            level.name = item.text().value_or("");
            return level;
        }
        item.allow_only(level_keys_and({"name", "part", "years"}));
        read_origin(item, draft);
        if (const Setting* name = item.find("name"))
            level.name = lattice::to_nfc(filled_text(*name).value_or(""));
        read_integer(item, "part", 1, 100, level.part);
        read_integer(item, "years", 1, 1000, level.years);
        return finished(item, draft);
    }

    static Level finished(const Setting& place, const Draft& draft) {
        if (!draft.has_origin) {
            place.complain(R"(say where the values come from, with attribute = "title", )"
                           R"(xpath = "//site" or database = true)");
        }
        if (draft.level.part > 0 && draft.level.separator.empty())
            place.complain(R"("part" needs a separator, such as separator = "--")");
        return draft.level;
    }

    void read_origin(const Setting& table, Draft& draft) const {
        Level& level = draft.level;
        const Setting* attribute = table.find("attribute");
        const Setting* xpath = table.find("xpath");
        const Setting* database = table.find("database");
        const int given = int{attribute != nullptr} + int{xpath != nullptr} +
                          int{database != nullptr && database->flag() == true};
        if (given > 1) table.complain(R"(give only one of "attribute", "xpath" and "database")");
        if (given > 0) {
            draft.has_origin = true;
            level.attribute = attribute != nullptr ? read_attribute(*attribute) : std::nullopt;
            level.xpath = xpath != nullptr ? read_xpath(*xpath) : nullptr;
        }
        if (const Setting* first = table.find("first")) level.first = first->flag().value_or(false);
        if (const Setting* separator = table.find("separator"))
            level.separator = separator->text().value_or("");
    }

    [[nodiscard]] std::optional<lattice::AttributeId> read_attribute(const Setting& setting) const {
        const auto name = setting.text();
        if (!name) return std::nullopt;
        // A lattice that leaves out a standard attribute still carries it.
        if (const auto id = lattice_.find_any(*name)) return id;
        if (const auto id = lattice_.find(*name)) return id;
        setting.complain(
            fmt::format("unknown attribute \"{}\"{}", *name, suggestion(*name, lattice_.names())));
        return std::nullopt;
    }

    [[nodiscard]] std::shared_ptr<const converters::XPath> read_xpath(
        const Setting& setting) const {
        const auto text = filled_text(setting);
        try {
            return text ? std::make_shared<const converters::XPath>(*text, namespaces_) : nullptr;
        } catch (const Error& error) {
            setting.complain(error.what());
            return nullptr;
        }
    }

    [[nodiscard]] std::vector<std::string> read_ids(const Setting& list) const {
        std::vector<std::string> ids;
        for (const Setting* item : list.items()) {
            const auto id = item->text();
            if (id && contains(databases_, *id)) {
                ids.push_back(*id);
            } else if (id) {
                item->complain(fmt::format("no database \"{}\" is harvested{}", *id,
                                           suggestion(*id, databases_)));
            }
        }
        return ids;
    }

    const lattice::Lattice& lattice_;
    const std::vector<std::string>& databases_;
    std::map<std::string, std::string> namespaces_;
    std::vector<Dimension> dimensions_;
};

}  // namespace

std::string Level::origin() const {
    return fmt::format("{} {} {}", attribute ? int{*attribute} : -1, first,
                       xpath ? xpath->signature() : "");
}

std::string Dimension::signature() const {
    std::string text = name;
    for (const Level& level : levels) {
        text +=
            fmt::format("\n{}\n{} {} {}", level.origin(), level.years, level.part, level.separator);
    }
    return text;
}

std::vector<Dimension> read_dimensions(const std::filesystem::path& file,
                                       const lattice::Lattice& lattice,
                                       const std::vector<std::string>& databases,
                                       Problems& problems, const FileTexts& unsaved) {
    DimensionReader reader(lattice, databases);
    const std::string shipped = "dimensions.toml";
    reader.read(Setting::parse(shipped_file(shipped).value(), shipped, problems));
    if (is_present(file, unsaved)) {
        if (const auto root = read_settings_file(file, problems, unsaved)) reader.read(*root);
    }
    return reader.dimensions();
}

}  // namespace latticegate::dbconf
