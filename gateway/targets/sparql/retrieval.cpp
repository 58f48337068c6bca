#include "gateway/targets/sparql/retrieval.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "converters/attribute_record.hpp"

namespace latticegate::targets::sparql {
namespace {

using converters::rdf::Term;

constexpr std::size_t most_rows = 200'000;  // Of one chunk.

const Term& bound(const Solution& solution, std::string_view name) {
    static const Term none;
    const auto found = solution.find(name);
    return found != solution.end() ? found->second : none;
}

std::size_t number_in(const Solution& solution, std::string_view name) {
    const std::string& text = bound(solution, name).value;
    if (const auto number = leading_number<std::size_t>(text)) return *number;
    throw Error(Fault::bad_response,
                fmt::format("the answer does not fit the query: ?{} is no number", name));
}

/// The wanted languages in their order, then values without one, then the others.
std::size_t rank_of(const std::string& tag, const std::vector<std::string>& wanted) {
    const auto found = std::find_if(wanted.begin(), wanted.end(), [&](const std::string& one) {
        return tag == one || tag.starts_with(one + '-');
    });
    return (found - wanted.begin()) + (found == wanted.end() && !tag.empty() ? 1 : 0);
}

bool holds_words(std::string_view attribute) {
    return attribute.ends_with("title") || attribute.ends_with("-name") || attribute == "initiator";
}

}  // namespace

Retrieval::Retrieval(const dbconf::Database& database, const Queries& queries,
                     converters::Reader reader, const Fetch& fetch, std::string hits)
    : database_(database),
      queries_(queries),
      reader_(std::move(reader)),
      hits_(std::move(hits)),
      offset_(fetch.offset),
      wanted_(fetch.count) {}

bool Retrieval::finished() const { return batch_.failure || (batch_.hits && chunk() == 0); }

std::size_t Retrieval::chunk() const {
    return std::min(wanted_ - batch_.advanced, database_.chunk);
}

std::string Retrieval::next_query() const {
    if (!batch_.hits) return queries_.count(hits_);
    return queries_.values(hits_, offset_ + batch_.advanced, chunk(),
                           is_capped_ ? std::optional(rows_.size()) : std::nullopt);
}

void Retrieval::warn(std::string warning) {
    std::vector<std::string>& told = batch_.warnings;
    add_once(told, std::move(warning));
}

void Retrieval::receive(Answer answer) {
    has_left_out_ |= answer.has_left_out;
    if (!batch_.hits) {
        take_count(answer);
    } else {
        take_values(std::move(answer.solutions));
    }
    for (std::string& warning : answer.warnings) warn(std::move(warning));
}

void Retrieval::take_count(const Answer& answer) {
    // Some engines give no row for a count of nothing.
    const std::size_t hits = answer.solutions.empty() ? 0 : number_in(answer.solutions[0], "n");
    if (hits == 0 && answer.has_failure) {
        throw Error(Fault::diagnostic,
                    fmt::format("nothing was found, but {}", fmt::join(answer.warnings, "; ")));
    }
    batch_.hits = hits;
    wanted_ = std::min(wanted_, hits - std::min(hits, offset_));
}

void Retrieval::take_values(std::vector<Solution> solutions) {
    const std::size_t asked = chunk(), end = sparql_of(database_)->properties.size();
    const auto ends_record = [end](const Solution& row) { return number_in(row, "f") >= end; };
    const bool has_more = !solutions.empty();
    std::move(solutions.begin(), solutions.end(), std::back_inserter(rows_));
    const auto whole =
        static_cast<std::size_t>(std::count_if(rows_.begin(), rows_.end(), ends_record));
    if (whole > asked || rows_.size() > most_rows) {
        throw Error(
            Fault::bad_response,
            "the endpoint gives too many rows; if it heeds LIMIT and OFFSET, lower \"chunk\"");
    }
    if (whole < asked && has_more) {
        // The endpoint's own order of values is kept unless rows must be counted off.
        if (!std::exchange(is_capped_, true)) rows_.clear();
        return;
    }
    for (auto first = rows_.begin(), row = first; row != rows_.end(); ++row) {
        if (!ends_record(*row)) continue;
        add_record({first, row + 1});
        first = row + 1;
    }
    rows_.clear();
    batch_.advanced += whole;
    if (whole < asked) wanted_ = batch_.advanced;
}

void Retrieval::add_record(std::span<const Solution> rows) {
    const dbconf::SparqlSettings& settings = *sparql_of(database_);
    const Term& subject = bound(rows.back(), "s");
    std::vector<std::tuple<std::size_t, std::size_t, std::string_view, std::size_t>> order;
    for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
        order.emplace_back(rank_of(bound(rows[i], "v").language, settings.languages),
                           number_in(rows[i], "f"), bound(rows[i], "n").value, i);
    }
    std::sort(order.begin(), order.end());

    std::vector<converters::AttributeValue> values;
    std::set<std::pair<std::string_view, std::string_view>> seen;
    for (const auto& [rank, number, node, i] : order) {
        const dbconf::SparqlProperty& property = settings.properties[number];
        const Term& value = bound(rows[i], "v");
        const bool is_node = value.kind == Term::Kind::blank ||
                             (value.kind == Term::Kind::iri && holds_words(property.attribute));
        if (is_node) {
            warn(
                fmt::format("\"{0}\" leads to nodes, which are left out; map a path to their "
                            "text, such as \"{0}/rdfs:label\"",
                            property.field));
            continue;
        }
        // Parts of names are paired by their position, so these must repeat.
        const bool may_repeat =
            property.attribute == "family-name" || property.attribute == "given-name";
        if (!seen.emplace(property.attribute, value.value).second && !may_repeat) continue;
        values.push_back({property.attribute, std::string(trim(value.value))});
    }
    // The label of a blank node holds only within one answer.
    if (subject.kind == Term::Kind::iri) {
        for (const dbconf::SparqlProperty& property : settings.properties) {
            if (property.path.empty()) values.push_back({property.attribute, subject.value});
        }
    }
    try {
        batch_.records.push_back(reader_.read(converters::attribute_record(values)));
    } catch (const Error& error) {
        warn(fmt::format("{} was left out: {}", printable(subject.value), error.what()));
    }
}

Batch Retrieval::take_batch() && {
    // One more than it can give, so that the total is not taken for exact.
    if (has_left_out_ && batch_.hits) {
        ++*batch_.hits;
        batch_.is_count_guessed = true;
    }
    return std::move(batch_);
}

}  // namespace latticegate::targets::sparql
