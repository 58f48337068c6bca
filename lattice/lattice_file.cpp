// Reads a lattice file.
#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "base/shipped.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::lattice {
namespace {

bool is_valid_name(std::string_view name) {
    const auto allowed = [](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
               c == '-' || c == '_' || static_cast<unsigned char>(c) >= 0x80;
    };
    return !name.empty() && std::all_of(name.begin(), name.end(), allowed);
}

/// Lays a file's attributes over those that every lattice carries.
class LatticeReader {
public:
    LatticeReader(std::vector<Attribute> carried, const Setting& root)
        : attributes_(std::move(carried)) {
        for (const Setting& entry : root.entries()) declare(entry);
        for (const auto& [id, entry] : entries_) describe(id, *entry);
        std::vector<AttributeId> path;
        AttributeSet cleared;
        for (const auto& [id, entry] : entries_) find_cycle(id, path, cleared);
    }

    [[nodiscard]] std::vector<Attribute> take() { return std::move(attributes_); }

private:
    void declare(const Setting& entry) {
        if (entry.type() != Setting::Type::table) {
            return entry.complain(fmt::format(
                "an attribute is a table: write [{}], and its keys below that", entry.key()));
        }
        if (!is_valid_name(entry.key())) {
            return entry.complain(fmt::format(
                "the name \"{}\" may hold only letters, digits, \"-\" and \"_\"", entry.key()));
        }
        auto place = std::find_if(attributes_.begin(), attributes_.end(), [&](const Attribute& a) {
            return equal_ignoring_case(a.name, entry.key());
        });
        if (place == attributes_.end()) {
            if (attributes_.size() == max_attributes) {
                return entry.complain(fmt::format("a lattice may add at most {} attributes",
                                                  max_attributes - attr::standard_count));
            }
            place = attributes_.insert(place, Attribute{.label = entry.key()});
        }
        const auto id = static_cast<AttributeId>(place - attributes_.begin());
        if (!claim(entry.key(), id, entry)) return;
        place->name = entry.key();
        place->hidden = false;
        place->parents.clear();
        entries_.emplace(id, &entry);
    }

    /// A name, CQL name or use number may stand for one attribute only.
    bool claim(const std::string& name, AttributeId id, const Setting& where) {
        const auto [owner, added] = owners_.emplace(ascii_lower(name), id);
        if (!added) {
            where.complain(fmt::format("\"{}\" already names the attribute \"{}\"; remove one",
                                       name, attributes_[owner->second].name));
        }
        return added;
    }

    void describe(AttributeId id, const Setting& entry) {
        entry.allow_only({"parents", "label", "kind", "cql", "bib1"});
        Attribute& attribute = attributes_[id];
        if (const Setting* label = entry.find("label"))
            attribute.label = label->text().value_or("");
        if (const Setting* kind = entry.find("kind")) {
            attribute.kind = static_cast<Kind>(
                kind->choice({"text", "date", "number", "isbn", "issn", "identifier"}).value_or(0));
        }
        for (const Setting* item : items(entry, "cql")) {
            const auto name = item->text();
            if (name && claim(*name, id, *item)) attribute.cql.push_back(*name);
        }
        for (const Setting* item : items(entry, "bib1")) {
            const auto use = item->integer(1, 999999);
            if (use && claim(fmt::format("1={}", *use), id, *item)) {
                attribute.bib1.push_back(static_cast<int>(*use));
            }
        }
        for (const Setting* item : items(entry, "parents")) add_parent(id, *item);
        if (attribute.parents.empty() && id != attr::top) attribute.parents.push_back(attr::top);
    }

    void add_parent(AttributeId id, const Setting& item) {
        const auto name = item.text();
        if (!name) return;
        if (id == attr::top) return item.complain("nothing lies above \"top\"; remove its parents");
        std::vector<std::string> names;
        for (std::size_t other = 0; other < attributes_.size(); ++other) {
            if (attributes_[other].hidden && other != attr::top) continue;
            if (equal_ignoring_case(attributes_[other].name, *name)) {
                auto& parents = attributes_[id].parents;
                if (!contains(parents, other)) {
                    parents.push_back(static_cast<AttributeId>(other));
                }
                return;
            }
            names.push_back(attributes_[other].name);
        }
        item.complain(fmt::format("unknown parent \"{}\"{}", *name, suggestion(*name, names)));
    }

    void find_cycle(AttributeId id, std::vector<AttributeId>& path, AttributeSet& cleared) const {
        if (cleared[id]) return;
        if (const auto start = std::find(path.begin(), path.end(), id); start != path.end()) {
            std::string cycle;
            for (auto step = start; step != path.end(); ++step) {
                cycle += attributes_[*step].name + " -> ";
            }
            return entries_.at(path.back())
                ->find("parents")
                ->complain(fmt::format("the parents form a cycle: {}{}; remove one of them", cycle,
                                       attributes_[id].name));
        }
        path.push_back(id);
        for (const AttributeId parent : attributes_[id].parents) find_cycle(parent, path, cleared);
        path.pop_back();
        cleared.set(id);
    }

    static std::vector<const Setting*> items(const Setting& entry, std::string_view key) {
        const Setting* list = entry.find(key);
        return list != nullptr ? list->items() : std::vector<const Setting*>();
    }

    std::vector<Attribute> attributes_;
    std::map<AttributeId, const Setting*> entries_;
    std::map<std::string, AttributeId> owners_;
};

std::shared_ptr<const Lattice> read_standard() {
    Problems problems;
    const auto root =
        Setting::parse(shipped_file("lattice.toml").value(), "lattice.toml", problems);
    std::vector<Attribute> attributes = LatticeReader({}, root).take();
    throw_if_any(problems);
    const auto add_hidden = [&](const char* name, const char* label, AttributeId parent) {
        attributes.push_back({.name = name, .label = label, .parents = {parent}, .hidden = true});
    };
    add_hidden("note", "Note", attr::keywords);
    add_hidden("extent", "Extent", attr::keywords);
    add_hidden("pages", "Pages", attr::keywords);
    add_hidden("url", "Link", attr::keywords);
    return std::make_shared<const Lattice>(std::move(attributes));
}

}  // namespace

const std::shared_ptr<const Lattice>& Lattice::standard() {
    static const std::shared_ptr<const Lattice> lattice = read_standard();
    return lattice;
}

std::shared_ptr<const Lattice> Lattice::parse(std::string_view toml, const std::string& file,
                                              Problems& problems) {
    std::vector<Attribute> carried = standard()->attributes_;
    for (Attribute& attribute : carried) {
        attribute.hidden = true;
        attribute.cql.clear();
        attribute.bib1.clear();
    }
    const std::size_t known = problems.size();
    const auto root = Setting::parse(toml, file, problems);
    if (problems.size() == known && root.entries().empty()) {
        problems.push_back({file, 0, "the lattice is empty; add a table such as [title]"});
    }
    std::vector<Attribute> attributes = LatticeReader(std::move(carried), root).take();
    if (problems.size() > known) return nullptr;
    return std::make_shared<const Lattice>(std::move(attributes));
}

}  // namespace latticegate::lattice
