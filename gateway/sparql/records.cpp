#include "gateway/sparql/records.hpp"

#include <algorithm>
#include <set>

#include "converters/rdf/statements.hpp"
#include "gateway/search/backend.hpp"
#include "gateway/search/result_id.hpp"
#include "gateway/sparql/engine/evaluator.hpp"

namespace latticegate::sparql {
namespace {

using lattice::AttributeSet;
using Members = std::map<std::string, search::Member>;

/// What of the records' graph a query can match.
struct Needs {
    AttributeSet named;  // A broader property, such as lg:keywords, has values only if it is.
    bool has_any_property = false;
    std::vector<const Template*> templates;
    AttributeSet for_templates;
};

Needs needs_of(const Query& query, const Vocabularies& vocabularies) {
    Needs needs;
    std::set<const Template*> sources;  // In their own order, since they lie in one array.
    walk(*query.pattern, [&](const Pattern& part) {
        if (part.kind != Pattern::Kind::triple) return;
        needs.has_any_property |= part.triple.predicate.variable.has_value();
        for (const Definition& one : vocabularies.definitions(part.triple.predicate))
            sources.insert(one.source);
    });
    for (const std::string& iri : query.iris) {
        if (const auto attribute = rdf::attribute_of(vocabularies.lattice(), iri))
            needs.named.set(*attribute);
    }
    sources.erase(nullptr);
    for (const Template* source : sources) {
        const auto asks_for_it = [source](const std::string& iri) {
            return iri.starts_with(source->only_for);
        };
        if (!source->only_for.empty() &&
            std::none_of(query.iris.begin(), query.iris.end(), asks_for_it))
            continue;
        needs.templates.push_back(source);
        needs.for_templates |= source->attributes;
    }
    return needs;
}

std::vector<rdf::Statement> statements_of(const Members& members, const search::Gateway* decoder,
                                          Budget& budget) {
    converters::Item item{members.begin()->second.record};
    std::vector<converters::Record> decoded;
    for (const auto& [id, member] : members) {
        budget.spend(member.record.size());
        item.members.push_back(member.record);
        if (decoder == nullptr) continue;
        try {
            const auto backend = decoder->backends({member.database}).front();
            decoded.push_back(backend->reader.evidence(member.record).record);
        } catch (const Error&) {
            decoded.push_back(member.record);  // What was read at first still stands.
        }
    }
    return rdf::statements_of(item, decoded);
}

/// Adds statements to graphs that share their terms.
class Describer {
public:
    Describer(const lattice::Lattice& lattice, Terms& terms) : lattice_(lattice), terms_(terms) {}

    /// Those of `wanted`, also as broader properties; with `all`, the others too.
    void add(TermId subject, const std::vector<rdf::Statement>& statements,
             const AttributeSet& wanted, bool all, Graph& graph) {
        if (wanted.none() && !all) return;
        std::vector<rdf::Statement> relevant;
        for (const rdf::Statement& one : statements) {
            const auto& above = lattice_.above(one.attribute);
            const auto is_wanted = [&wanted](lattice::AttributeId id) { return wanted[id]; };
            if (all || wanted[one.attribute] || std::any_of(above.begin(), above.end(), is_wanted))
                relevant.push_back(one);
        }
        for (const rdf::Statement& one : rdf::with_broader(lattice_, std::move(relevant), wanted)) {
            if (all || wanted[one.attribute])
                graph.add({subject, property(one.attribute), terms_.add(rdf::object_of(one))});
        }
    }

private:
    TermId property(lattice::AttributeId attribute) {
        TermId& id = properties_[attribute];
        if (id == unbound) id = terms_.add(rdf::iri(rdf::property_of(lattice_, attribute)));
        return id;
    }

    const lattice::Lattice& lattice_;
    Terms& terms_;
    std::array<TermId, lattice::max_attributes> properties_{};
};

}  // namespace

Records::Cluster& Records::add(Members members) {
    std::set<std::size_t> sharing;
    for (const auto& [id, member] : members) {
        if (const auto found = cluster_of_.find(id); found != cluster_of_.end())
            sharing.insert(found->second);
    }
    const std::size_t number = sharing.empty() ? clusters_.size() : *sharing.begin();
    Cluster& cluster = sharing.empty() ? clusters_.emplace_back() : clusters_[number];
    sharing.erase(number);
    for (const std::size_t other : sharing) {
        Cluster joining = std::exchange(clusters_[other], {});
        members.merge(joining.members);
        cluster.names.insert(cluster.names.end(), joining.names.begin(), joining.names.end());
    }
    for (const auto& [id, member] : members) cluster_of_[id] = number;
    cluster.members.merge(members);
    return cluster;
}

void Records::add(std::vector<search::Result> of_one_search) {
    std::set<std::string> taken;
    for (search::Result& result : of_one_search) {
        Members members;
        for (search::Member& member : result.members) {
            const std::string whole = result.members.size() == 1
                                          ? result.id
                                          : search::make_result_id(member.database, member.record);
            // A database may hold different records under one number.
            const auto [id, is_new] = taken.insert(search::lasting_id(whole));
            members.emplace(is_new ? *id : whole, std::move(member));
        }
        add(std::move(members));
    }
}

void Records::add_named(const std::string& iri, search::Result result) {
    Members members;
    for (search::Member& member : result.members) {
        std::string id = search::lasting_id(search::make_result_id(member.database, member.record));
        members.emplace(std::move(id), std::move(member));
    }
    add(std::move(members)).names.push_back(iri);
}

std::size_t Records::size() const {
    return std::count_if(clusters_.begin(), clusters_.end(),
                         [](const Cluster& cluster) { return !cluster.members.empty(); });
}

void Records::describe(const Query& query, const Vocabularies& vocabularies,
                       const search::Gateway& gateway, const RecordIris& iris, Graph& out) const {
    const Needs needs = needs_of(query, vocabularies);
    const lattice::Lattice& lattice = vocabularies.lattice();
    const bool decodes =
        needs.has_any_property || rdf::needs_decoded(lattice, needs.named | needs.for_templates);
    Terms& terms = out.terms();
    Describer describer(lattice, terms);
    Graph own(terms);
    for (const Cluster& cluster : clusters_) {
        if (cluster.members.empty()) continue;
        const auto statements =
            statements_of(cluster.members, decodes ? &gateway : nullptr, terms.budget());
        std::vector<std::string> names = cluster.names;
        if (names.empty()) {
            // The same member gives its name to the cluster in whatever order they were found.
            const auto first = std::min_element(
                cluster.members.begin(), cluster.members.end(),
                [](auto& a, auto& b) { return a.second.database < b.second.database; });
            names.push_back(iris.iri_of(first->first));
        }
        for (const std::string& name : names) {
            const TermId subject = terms.add(rdf::iri(name));
            describer.add(subject, statements, needs.named, needs.has_any_property, out);
            describer.add(subject, statements, needs.for_templates, false, own);
        }
    }
    for (const Template* source : needs.templates) {
        Evaluator evaluator(own, source->query);
        evaluator.construct(source->query.construct, evaluator.solve(source->where()), out);
    }
}

}  // namespace latticegate::sparql
