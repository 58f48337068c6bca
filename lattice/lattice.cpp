#include "lattice/lattice.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/lists.hpp"

namespace latticegate::lattice {
namespace {

template <class Test>
std::optional<AttributeId> first_where(const std::vector<Attribute>& attributes, const Test& test) {
    const auto found = std::find_if(attributes.begin(), attributes.end(), test);
    if (found == attributes.end()) return std::nullopt;
    return static_cast<AttributeId>(found - attributes.begin());
}

}  // namespace

Lattice::Lattice(std::vector<Attribute> attributes)
    : attributes_(std::move(attributes)), below_(size()), above_(size()) {
    for (Attribute& attribute : attributes_) attribute.children.clear();
    for (std::size_t i = 0; i < size(); ++i) {
        const auto id = static_cast<AttributeId>(i);
        for (const AttributeId parent : attributes_[id].parents) {
            attributes_[parent].children.push_back(id);
        }
        std::vector<AttributeId> reached{id};
        below_[id].set(id);
        for (std::size_t next = 0; next < reached.size(); ++next) {
            for (const AttributeId parent : attributes_[reached[next]].parents) {
                if (below_[parent][id]) continue;
                below_[parent].set(id);
                reached.push_back(parent);
            }
        }
        above_[id].assign(reached.begin() + 1, reached.end());
    }
    // By a short cut, an ancestor can be reached before one that lies below it.
    for (auto& ancestors : above_) {
        for (auto place = ancestors.begin(); place != ancestors.end(); ++place) {
            const auto lowest = std::find_if(place, ancestors.end(), [&](AttributeId candidate) {
                return std::none_of(place, ancestors.end(), [&](AttributeId other) {
                    return other != candidate && covers(candidate, other);
                });
            });
            std::rotate(place, lowest, lowest + 1);
        }
    }
}

std::optional<AttributeId> Lattice::find(std::string_view name) const {
    const auto same = [name](const std::string& other) { return equal_ignoring_case(name, other); };
    return first_where(attributes_, [&](const Attribute& attribute) {
        return !attribute.hidden && (same(attribute.name) ||
                                     std::any_of(attribute.cql.begin(), attribute.cql.end(), same));
    });
}

std::optional<AttributeId> Lattice::find_any(std::string_view name) const {
    return first_where(attributes_, [name](const Attribute& attribute) {
        return equal_ignoring_case(name, attribute.name);
    });
}

std::optional<AttributeId> Lattice::find_bib1(int use) const {
    return first_where(attributes_,
                       [use](const Attribute& attribute) { return contains(attribute.bib1, use); });
}

AttributeId Lattice::default_attribute() const {
    return find("cql.serverChoice").value_or(attr::top);
}

std::vector<std::string> Lattice::names() const {
    std::vector<std::string> names;
    for (const Attribute& attribute : attributes_) {
        if (!attribute.hidden) names.push_back(attribute.name);
    }
    return names;
}

}  // namespace latticegate::lattice
