#include "gateway/sparql/vocabularies.hpp"

#include <mutex>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "converters/rdf/statements.hpp"
#include "gateway/sparql/syntax/parser.hpp"

namespace latticegate::sparql {
namespace {

/// schema.org is used under both, and means the same under each.
constexpr std::string_view schema_org = "https://schema.org/",
                           old_schema_org = "http://schema.org/";

[[noreturn]] void refuse(int line, std::string why) {
    throw QueryError({.line = line, .column = 0}, std::move(why));
}

lattice::AttributeId attribute_in(const lattice::Lattice& lattice, const TriplePattern& triple) {
    const std::string& property = triple.predicate.term.value;
    if (const auto attribute = rdf::attribute_of(lattice, property)) return *attribute;
    if (!property.starts_with(rdf::own_namespace)) {
        refuse(triple.line, fmt::format("WHERE can name only the gateway's own properties, such "
                                        "as <{}title>",
                                        rdf::own_namespace));
    }
    const std::string name = property.substr(rdf::own_namespace.size());
    refuse(triple.line,
           fmt::format("unknown attribute \"{}\"{}", name, suggestion(name, lattice.names())));
}

/// Finds the record's variable and the attributes.
void read_where(const lattice::Lattice& lattice, Template& made) {
    const Pattern& whole = *made.query.pattern;
    std::optional<Variable> record;
    walk(whole, [&](const Pattern& part) {
        if (part.needs_whole_part() || (part.kind == Pattern::Kind::select && &part != &whole))
            refuse(made.query.line,
                   "a template cannot have a subselect, GROUP BY, LIMIT or OFFSET");
        if (part.kind != Pattern::Kind::triple) return;
        const std::optional<Variable> subject = part.triple.subject.variable;
        if (!subject || record.value_or(*subject) != *subject) {
            refuse(
                part.triple.line,
                "a template is about one record; give each pattern the same variable as subject");
        }
        record = subject;
        made.attributes.set(attribute_in(lattice, part.triple));
    });
    bool is_anchored = record && made.where().certain[*record];
    walk(whole, [&](const Pattern& part) {
        if (is_anchored && part.kind == Pattern::Kind::optional)
            is_anchored = part.parts[0]->certain[*record];
    });
    if (!is_anchored) {
        refuse(
            made.query.line,
            "WHERE, and each branch of a UNION, must begin with a pattern such as ?x lg:title ?t");
    }
    made.record = *record;
}

void check_constructed(const lattice::Lattice& lattice, const Template& made) {
    if (made.query.construct.empty()) refuse(made.query.line, "the template constructs nothing");
    for (const TriplePattern& triple : made.query.construct) {
        if (triple.predicate.variable || rdf::attribute_of(lattice, triple.predicate.term.value))
            refuse(triple.line, "name the property of your vocabulary here, by its IRI");
        for (const Node* node : {&triple.subject, &triple.object}) {
            if (!node->variable || made.where().possible[*node->variable]) continue;
            refuse(triple.line, fmt::format("?{} is given no value in WHERE",
                                            made.query.names[*node->variable]));
        }
    }
}

std::vector<Template> compile(const lattice::Lattice& lattice, const std::string& text) {
    std::vector<Template> templates;
    for (Query& query : parse_queries(text)) {
        if (query.form != Query::Form::construct) {
            refuse(query.line,
                   "a template is a query such as CONSTRUCT { ?x ex:name ?t } WHERE { ?x lg:title "
                   "?t }");
        }
        Template& made = templates.emplace_back(Template{std::move(query)});
        read_where(lattice, made);
        check_constructed(lattice, made);
    }
    return templates;
}

}  // namespace

bool Definition::is_local(Node TriplePattern::* position) const {
    if (source == nullptr) return position == &TriplePattern::subject;
    const Node& node = triple->*position;
    return node.variable ? node.variable == source->record : node.term.kind == Term::Kind::blank;
}

Vocabularies::Vocabularies(std::shared_ptr<const lattice::Lattice> lattice,
                           const std::vector<dbconf::TemplateFile>& files, Problems& problems)
    : lattice_(std::move(lattice)) {
    for (const dbconf::TemplateFile& file : files) {
        try {
            for (Template& made : compile(*lattice_, file.text))
                templates_.push_back(std::move(made));
            std::string text = file.text;
            const std::size_t at = text.find(fmt::format("<{}>", schema_org));
            if (at == std::string::npos) continue;
            for (Template& made :
                 compile(*lattice_, text.replace(at + 1, schema_org.size(), old_schema_org))) {
                templates_.emplace_back(std::move(made)).only_for = old_schema_org;
            }
        } catch (const QueryError& error) {
            problems.push_back({file.file, error.line, error.reason, error.column});
        }
    }
    for (std::size_t id = 0; id < lattice_->size(); ++id) {
        const auto attribute = static_cast<lattice::AttributeId>(id);
        if (attribute != lattice::attr::note)
            define(rdf::property_of(*lattice_, attribute), {.attribute = attribute});
    }
    for (const Template& source : templates_) {
        for (const TriplePattern& triple : source.query.construct)
            define(triple.predicate.term.value, {&source, &triple});
    }
}

void Vocabularies::define(const std::string& property, const Definition& definition) {
    all_.push_back(definition);
    by_property_[property].push_back(definition);
}

std::span<const Definition> Vocabularies::definitions(const Node& predicate) const {
    if (predicate.variable) return all_;
    const auto found = by_property_.find(predicate.term.value);
    if (found == by_property_.end() || predicate.term.kind != Term::Kind::iri) return {};
    return found->second;
}

std::vector<std::string> Vocabularies::properties() const {
    std::vector<std::string> names;
    names.reserve(by_property_.size());
    for (const auto& [name, definitions] : by_property_) names.push_back(name);
    return names;
}

std::shared_ptr<const Vocabularies> vocabularies_of(const dbconf::Config& config) {
    using Settings = std::weak_ptr<const dbconf::LinkedDataSettings>;
    static std::mutex mutex;
    static std::map<Settings, std::shared_ptr<const Vocabularies>, std::owner_less<>> known;
    const auto& settings = linked_data_of(config);
    const std::lock_guard lock(mutex);
    std::erase_if(known, [](const auto& entry) { return entry.first.expired(); });
    std::shared_ptr<const Vocabularies>& compiled = known[settings];
    if (compiled && &compiled->lattice() == config.lattice.get()) return compiled;
    Problems problems;
    auto made =
        std::make_shared<const Vocabularies>(config.lattice, all_templates(*settings), problems);
    throw_if_any(problems);
    return compiled = std::move(made);
}

void check_vocabularies(const dbconf::Config& config, Problems& problems) {
    if (config.lattice) Vocabularies(config.lattice, linked_data_of(config)->templates, problems);
}

}  // namespace latticegate::sparql
