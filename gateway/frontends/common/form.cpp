#include "gateway/frontends/common/form.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "lattice/text/languages.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::frontends {
namespace {

using lattice::AttributeId;
using lattice::Query;
using lattice::Relation;

constexpr std::size_t most_parts = lattice::max_query_depth;

enum class Tie : std::uint8_t { all, any, without };

std::optional<Tie> tie_named(std::string_view word) {
    if (word == "and") return Tie::all;
    if (word == "or") return Tie::any;
    if (word == "not" || word == "and not" || word == "andnot") return Tie::without;
    return std::nullopt;
}

/// Joins from left to right.
class Chain {
public:
    void add(Tie tie, const Query& next) {
        if (++parts_ > most_parts) {
            throw Error(Fault::query_too_large,
                        fmt::format("a search may join {} parts", most_parts));
        }
        if (tie == Tie::without) {
            query_ = Query::but_not(query_.value_or(Query::everything()), next);
        } else if (query_) {
            query_ =
                tie == Tie::all ? Query::all_of({*query_, next}) : Query::any_of({*query_, next});
        } else {
            query_ = next;
        }
    }
    [[nodiscard]] const std::optional<Query>& query() const { return query_; }

private:
    std::optional<Query> query_;
    std::size_t parts_ = 0;
};

/// What is typed into one input.
class InputReader {
public:
    InputReader(const lattice::Lattice& lattice, AttributeId attribute, Tie between_words)
        : lattice_(lattice), attribute_(attribute), between_words_(between_words) {}

    /// `predicate` is a comparison that the form gave apart from the text.
    Query read(std::string text, std::string_view predicate) {
        const lattice::Kind kind = lattice_[attribute_].kind;
        if (kind == lattice::Kind::date || kind == lattice::Kind::number) {
            const std::size_t sign = std::min(text.find_first_not_of("<>="), text.size());
            const auto relation =
                lattice::relation_named(sign > 0 ? text.substr(0, sign) : std::string(predicate));
            if (relation && is_range(*relation))
                return make_condition(lattice_, attribute_, {*relation, text.substr(sign)});
        }
        if (attribute_ == lattice::attr::language) {
            if (const auto language = lattice::find_language(text)) text = language->code;
        }
        for (const std::string_view curly : {"“", "”", "„"}) {
            for (std::size_t at = 0; (at = text.find(curly, at)) != std::string::npos;)
                text.replace(at, curly.size(), "\"");
        }
        for (std::string_view rest = text; !(rest = trim(rest)).empty();) take(rest);
        finish_words();
        return chain_.query() ? *chain_.query()
                              : make_condition(lattice_, attribute_, {.text = text});
    }

private:
    void take(std::string_view& rest) {
        const std::size_t closing =
            rest.starts_with('"') ? rest.find('"', 1) : std::string_view::npos;
        if (closing != std::string_view::npos) {
            finish_words();
            add(Relation::phrase, std::string(rest.substr(1, closing - 1)));
            return rest.remove_prefix(closing + 1);
        }
        const std::string_view word = rest.substr(0, rest.find_first_of(" \t\r\n"));
        rest.remove_prefix(word.size());
        // Only capitals make an operator: "and" is a word of many titles.
        const bool is_operator = (word == "AND" || word == "OR" || word == "NOT") &&
                                 !trim(rest).empty() && (!words_.empty() || chain_.query());
        if (!is_operator) return (void)((words_ += word) += ' ');
        finish_words();
        next_tie_ = tie_named(ascii_lower(word));
    }

    void finish_words() {
        add(between_words_ == Tie::any ? Relation::any : Relation::all, std::move(words_));
        words_.clear();
    }

    void add(Relation relation, std::string text) {
        if (split_term(lattice_, attribute_, text).empty()) return;
        chain_.add(next_tie_.value_or(between_words_),
                   make_condition(lattice_, attribute_, {relation, std::move(text)}));
        next_tie_.reset();
    }

    const lattice::Lattice& lattice_;
    AttributeId attribute_;
    Tie between_words_;
    Chain chain_;
    std::string words_;
    std::optional<Tie> next_tie_;
};

class FormReader {
public:
    FormReader(const lattice::Lattice& lattice, const net::Pairs& inputs, FormRequest& form)
        : inputs_(inputs), form_(form), lattice_(lattice) {}

    Chain read() {
        std::vector<std::string_view> seen;
        for (const auto& [name, value] : inputs_) {
            if (trim(value).empty() || is_control(name, value)) continue;
            if (contains(seen, name)) continue;
            seen.emplace_back(name);
            if (seen.size() > 4 * most_parts)
                throw Error(Fault::query_too_large, "the form has too many inputs");
            read_input(name);
        }
        return chain_;
    }

private:
    [[nodiscard]] std::string_view value_of(const std::string& name) const {
        return trim(net::parameter(inputs_, name).value_or(""));
    }

    [[nodiscard]] bool is_control(std::string_view name, std::string_view value) const {
        constexpr std::string_view controls[] = {"database",
                                                 "databases",
                                                 "tie",
                                                 "tieinternal",
                                                 "maxhits",
                                                 "convert",
                                                 "attributes",
                                                 "lattice",
                                                 "start",
                                                 "count",
                                                 "sort",
                                                 "facet",
                                                 "facet_values",
                                                 "soft_deadline",
                                                 "mapping",
                                                 "filter",
                                                 "submit",
                                                 "x",
                                                 "y"};
        // To SFgate, language=english is the language of its own messages.
        const bool is_of_messages =
            name == "language" && value.size() > 3 && !value_of("attributes").empty();
        return is_of_messages || name.starts_with('_') || name.ends_with("_tie") ||
               name.ends_with("_tieinternal") || name.ends_with("_p") ||
               (name.starts_with("fieldsel_") && !name.ends_with("_content")) ||
               std::find(std::begin(controls), std::end(controls), name) != std::end(controls);
    }

    [[nodiscard]] Tie tie(const std::string& own, const std::string& general) const {
        const std::string& name = value_of(own).empty() ? general : own;
        const std::string word = ascii_lower(value_of(name));
        const auto named = word.empty() ? Tie::all : tie_named(word);
        if (named && (named != Tie::without || (name == own && general == "tie"))) return *named;
        throw Error(Fault::bad_parameter,
                    fmt::format(R"({} must be "and" or "or", and is "{}")", name, word), name);
    }

    [[nodiscard]] std::optional<AttributeId> attribute_named(std::string_view name) const {
        return name == "text" || name.empty() ? lattice_.default_attribute() : lattice_.find(name);
    }

    void read_input(const std::string& name) {
        const bool is_row = name.starts_with("fieldsel_");
        const std::string stem = is_row ? name.substr(0, name.rfind('_')) : name;
        const auto attribute = attribute_named(is_row ? value_of(stem + "_name") : name);
        if (!attribute && is_row) {
            const std::string asked(value_of(stem + "_name"));
            throw Error(Fault::unsupported_index,
                        fmt::format("unknown attribute \"{}\"{}", asked,
                                    suggestion(asked, lattice_.names())),
                        asked);
        }
        if (!attribute && name != "query") return form_.ignored.push_back(name);
        std::vector<Query> repeats;
        for (const auto& [other, value] : inputs_) {
            if (other != name || trim(value).empty()) continue;
            bytes_ += value.size();
            if (bytes_ > lattice::max_query_bytes) {
                throw Error(Fault::query_too_large,
                            fmt::format("a search may have {} bytes", lattice::max_query_bytes));
            }
            repeats.push_back(
                name == "query"
                    ? read_cql(value)
                    : InputReader(lattice_, *attribute, tie(stem + "_tieinternal", "tieinternal"))
                          .read(lattice::to_nfc(trim(value)), value_of(stem + "_p")));
        }
        chain_.add(tie(stem + "_tie", "tie"), Query::any_of(repeats));
    }

    Query read_cql(std::string_view text) {
        const protocols::ParsedQuery parsed = protocols::parse_cql(lattice_, text);
        std::vector<merge::SortKey>& sort = form_.request.arrangement.sort;
        if (sort.empty()) sort = sort_keys(lattice_, parsed.sort);
        return parsed.query;
    }

    const net::Pairs& inputs_;
    FormRequest& form_;
    const lattice::Lattice& lattice_;
    Chain chain_;
    std::size_t bytes_ = 0;
};

}  // namespace

FormRequest read_form(const lattice::Lattice& lattice, const net::Pairs& inputs) {
    FormRequest form;
    form.convert = trim(net::parameter(inputs, "convert").value_or(""));
    net::Pairs options = inputs;
    for (auto& [name, value] : options) {
        if (name == "database") name = "databases";
        if (name == "maxhits") name = "count";
    }
    form.request = read_options(lattice, options);
    const Chain chain = FormReader(lattice, inputs, form).read();
    form.has_terms = chain.query().has_value();
    form.request.query = chain.query().value_or(Query::everything());
    return form;
}

}  // namespace latticegate::frontends
