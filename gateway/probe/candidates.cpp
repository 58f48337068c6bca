// Chooses the indexes and record syntaxes that are worth a request.
#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "converters/formats.hpp"
#include "dbconf/suggest/suggestions.hpp"
#include "gateway/probe/inquiry.hpp"
#include "gateway/protocols/sru/schemas.hpp"
#include "gateway/protocols/z3950/rpn.hpp"

namespace latticegate::probe {
namespace {

using lattice::AttributeId;
using lattice::Lattice;
namespace attr = lattice::attr;

constexpr std::array<AttributeId, 4> main_attributes{attr::keywords, attr::title, attr::initiator,
                                                     attr::subject_descriptor};
constexpr std::array<AttributeId, 3> common_numbers{attr::isbn, attr::issn, attr::publication_date};
constexpr double least_confidence = 0.55;
constexpr std::size_t most_listed_for_one = 2, most_foreign_schemas = 5;

std::vector<Candidate> from_explain(Inquiry& inquiry) {
    std::vector<Candidate> listed;
    for (const auto& [name, label] : inquiry.explain.indexes) {
        const auto best = dbconf::suggest_attributes(inquiry.lattice, {name, label}, 1);
        if (best.empty() || best[0].confidence < least_confidence) continue;
        inquiry.suggested[name] = best[0].attribute;
        listed.push_back({{name, best[0].attribute}, label, best[0].confidence, true});
    }
    // Of "title" and "repTitle", the plainer name is the general index.
    std::stable_sort(listed.begin(), listed.end(), [](const Candidate& a, const Candidate& b) {
        return std::pair(-a.confidence, a.field.name.size()) <
               std::pair(-b.confidence, b.field.name.size());
    });
    return listed;
}

/// What the user's lattice calls an attribute, or else the standard one.
std::vector<std::string> usual_names(const Inquiry& inquiry, AttributeId id) {
    const lattice::Attribute* attribute = &inquiry.lattice[id];
    if (id < attr::standard_count && attribute->cql.empty() && attribute->bib1.empty()) {
        attribute = &(*Lattice::standard())[id];
    }
    std::vector<std::string> names;
    if (inquiry.is_sru()) {
        names = attribute->cql;
        if (id == attr::title || id == attr::isbn || id == attr::issn) {
            names.push_back(attribute->name);
        }
        return names;
    }
    names.reserve(attribute->bib1.size());
    for (const int use : attribute->bib1) names.push_back(fmt::format("1={}", use));
    return names;
}

/// The main attributes, then the numbers that people search for, then the rest.
std::vector<AttributeId> attributes_in_order(const Lattice& lattice) {
    std::vector<AttributeId> order;
    order.reserve(lattice::max_attributes);
    order.assign(main_attributes.begin(), main_attributes.end());
    order.insert(order.end(), common_numbers.begin(), common_numbers.end());
    for (std::size_t id = 1; id < lattice.size(); ++id) {
        if (!contains(order, id)) order.push_back(AttributeId(id));
    }
    std::erase_if(order, [&lattice](AttributeId id) { return lattice[id].hidden; });
    return order;
}

}  // namespace

bool is_main(AttributeId id) { return contains(main_attributes, id); }

bool is_common(AttributeId id) { return is_main(id) || contains(common_numbers, id); }

std::vector<Candidate> list_candidates(Inquiry& inquiry) {
    std::vector<Candidate> all;
    const auto add = [&all](Candidate candidate) {
        const auto same = [&candidate](const Candidate& other) {
            return equal_ignoring_case(other.field.name, candidate.field.name);
        };
        if (std::none_of(all.begin(), all.end(), same)) all.push_back(std::move(candidate));
    };
    const std::vector<AttributeId> order = attributes_in_order(inquiry.lattice);
    if (inquiry.options.tries_own_fields) {
        for (const lattice::Field& field : inquiry.given.schema.fields) {
            add({.field = field, .declared = true});
        }
    }
    const std::vector<Candidate> listed = from_explain(inquiry);
    for (const AttributeId id : order) {
        std::size_t taken = 0;
        for (const Candidate& candidate : listed) {
            if (candidate.field.attribute == id && taken++ < most_listed_for_one) add(candidate);
        }
        for (const std::string& name : usual_names(inquiry, id)) add({{name, id}});
        if (id != attr::keywords) continue;
        for (const std::string& name : usual_names(inquiry, attr::top)) add({{name, id}});
    }
    const auto place = [&order](const Candidate& candidate) {
        return std::find(order.begin(), order.end(), candidate.field.attribute);
    };
    std::stable_sort(all.begin(), all.end(),
                     [&](const Candidate& a, const Candidate& b) { return place(a) < place(b); });
    return all;
}

std::vector<std::string> list_syntaxes(const Inquiry& inquiry) {
    std::vector<std::string> all = inquiry.given.syntaxes;
    const auto add = [&all](const std::string& name) { add_once(all, name); };
    using Probed = converters::RequestName::Probed;
    for (const converters::RequestName& request : converters::request_names()) {
        const bool is_probed = request.probed == Probed::always ||
                               (request.probed == Probed::over_z3950 && !inquiry.is_sru());
        if (is_probed) add(std::string(request.name));
    }
    const std::size_t ours = all.size();
    for (const std::string& name : inquiry.explain.schemas) {
        // A standard schema is asked for under three names, which may not be this server's.
        const auto* known = protocols::sru::find_schema(name);
        const bool covered = known != nullptr && known->name == name;
        if (!covered && all.size() < ours + most_foreign_schemas) add(name);
    }
    return all;
}

std::vector<std::string> list_fields(const Inquiry& inquiry, const FieldsByKey& own,
                                     std::string_view key, lattice::AttributeId attribute,
                                     const std::vector<std::string>& usual) {
    std::vector<std::string> fields;
    if (const auto given = own.find(key); given != own.end()) fields.push_back(given->second);
    for (const Index& index : inquiry.findings.indexes) {
        if (!index.usable() || index.field.attribute != attribute) continue;
        // The other attributes of a Z39.50 field are about the terms of a search.
        const std::string& name = index.field.name;
        add_once(fields, inquiry.is_sru() ? name : "1=" + protocols::z3950::use_of(name));
        break;
    }
    add_each_once(fields, usual);
    return fields;
}

}  // namespace latticegate::probe
