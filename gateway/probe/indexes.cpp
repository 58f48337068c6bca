// Confirms each index: it must find what the sample has under its attribute, and must not answer
// as some other index does.
#include <algorithm>

#include <fmt/core.h>

#include "dbconf/read/profile.hpp"
#include "gateway/probe/inquiry.hpp"

namespace latticegate::probe {
namespace {

using lattice::AttributeId;
using State = Index::State;
namespace attr = lattice::attr;

constexpr std::size_t most_terms = 4;

/// A word that the sample has under one attribute only.
struct Marker {
    AttributeId attribute;
    std::string word;
};

void settle(Index& index, State state, std::string remark) {
    index.state = state;
    index.remark = std::move(remark);
}

class Examiner {
public:
    explicit Examiner(Inquiry& inquiry) : inquiry_(inquiry), lattice_(inquiry.lattice) {
        for (const AttributeId id :
             {attr::title, attr::initiator, attr::subject_descriptor, attr::publisher_name}) {
            for (std::string& word : inquiry.sample.terms(id, 1)) markers_.push_back({id, word});
        }
        if (const std::string name = made_up_index(); !inquiry.count(name, nonsense).refusal) {
            made_up_ = name;
            inquiry.warn(
                fmt::format("the server accepts any index, even {}, and ignores those "
                            "that it lacks",
                            name));
        }
    }

    [[nodiscard]] Index examine(const Candidate& candidate) {
        Index index{candidate.field, candidate.label};
        const std::string& name = index.field.name;
        const Count absent = inquiry_.count(name, improbable_term(index.field.attribute));
        const auto terms = inquiry_.sample.terms(index.field.attribute, most_terms);
        // An index of numbers may refuse a made-up one, and take a real one.
        const bool refused =
            absent.refusal && (absent.refusal->fault() != Fault::invalid_term || terms.empty());
        if (refused) {
            settle(index, State::refused, absent.refusal->what());
        } else if (!inquiry_.counts_are_sound || inquiry_.sample.empty()) {
            take_on_trust(candidate, index, "no search could confirm it");
        } else if (absent.found() && inquiry_.count(name, nonsense).found()) {
            settle(index, State::ignored, "it finds records whatever the term");
        } else if (const std::string twin = twin_of(index, terms); !twin.empty()) {
            settle(index, State::ignored, "the server ignores it, and answers as for " + twin);
        } else if (terms.empty()) {
            take_on_trust(candidate, index, "no sample record has a value for it");
        } else {
            confirm(index, terms);
        }
        if (index.state == State::confirmed) measure_reach(index);
        if (index.field.attribute == attr::meta && !candidate.declared)
            keep_to_numbers(index.field);
        return index;
    }

    /// The hits for the sample's terms together, by which two indexes of one attribute compare.
    [[nodiscard]] std::size_t breadth(const lattice::Field& field) {
        std::size_t hits = 0;
        for (const std::string& term : inquiry_.sample.terms(field.attribute, most_terms)) {
            hits += inquiry_.count(field.name, term).hits;
        }
        return hits;
    }

private:
    [[nodiscard]] std::string made_up_index() const {
        const std::string& name = inquiry_.openers.back().field.name;
        if (!inquiry_.is_sru())
            return "1=29873" + name.substr(std::min(name.find(' '), name.size()));
        return name.substr(0, name.find('.') + 1) + "nosuchindex";
    }

    [[nodiscard]] std::string improbable_term(AttributeId id) const {
        switch (lattice_[id].kind) {
            case lattice::Kind::date: return "2987";
            case lattice::Kind::isbn: return "9799876543215";
            case lattice::Kind::issn: return "9876-5434";
            case lattice::Kind::number: return "98765432";
            default: return nonsense;
        }
    }

    [[nodiscard]] bool related(AttributeId a, AttributeId b) const {
        return lattice_.covers(a, b) || lattice_.covers(b, a);
    }

    /// A server that refuses what it lacks has the index, but its name may mislead.
    void take_on_trust(const Candidate& candidate, Index& index, const std::string& why) const {
        const AttributeId id = index.field.attribute;
        const auto usual = dbconf::default_schema(inquiry_.given.protocol, lattice_).fields;
        const bool is_usual = std::any_of(
            usual.begin(), usual.end(), [id](const auto& field) { return field.attribute == id; });
        const bool believable =
            made_up_.empty() ? is_usual || candidate.confidence >= 0.95 : id == attr::keywords;
        settle(index, believable ? State::accepted : State::doubtful, "accepted, but " + why);
        if (!made_up_.empty() && !believable && !inquiry_.counts_are_sound) {
            settle(index, State::ignored,
                   "the server takes any index, and no count tells them apart");
        }
    }

    bool answer_alike(const std::string& one, const std::string& other,
                      const std::vector<std::string>& terms) {
        const auto alike = [&](const std::string& word) {
            return inquiry_.count(one, word).hits == inquiry_.count(other, word).hits;
        };
        return std::all_of(markers_.begin(), markers_.end(),
                           [&](const Marker& marker) { return alike(marker.word); }) &&
               (terms.empty() || alike(terms.front()));
    }

    bool finds_marker(const Index& index, bool foreign) {
        return std::any_of(markers_.begin(), markers_.end(), [&](const Marker& marker) {
            return (!foreign || !related(marker.attribute, index.field.attribute)) &&
                   inquiry_.count(index.field.name, marker.word).found();
        });
    }

    /// The index whose answers this one gives though it should not. Empty if there is none.
    std::string twin_of(const Index& index, const std::vector<std::string>& terms) {
        const std::string& name = index.field.name;
        if (lattice_.covers(index.field.attribute, attr::keywords)) return {};
        const bool as_made_up = !made_up_.empty() && answer_alike(name, made_up_, terms);
        for (const Index& other : inquiry_.findings.indexes) {
            if (other.state != State::confirmed || !is_main(other.field.attribute) ||
                other.field.attribute == index.field.attribute) {
                continue;
            }
            if (answer_alike(name, other.field.name, terms) && finds_marker(index, !as_made_up)) {
                return other.field.name;
            }
        }
        // An index that a server falls back on is as good as any, under its true attribute.
        return as_made_up && finds_marker(index, true) ? "an index that it lacks" : "";
    }

    [[nodiscard]] std::string first_found(const std::string& field,
                                          const std::vector<std::string>& terms) {
        const auto found = std::find_if(terms.begin(), terms.end(), [&](const std::string& term) {
            return inquiry_.count(field, term).found();
        });
        return found != terms.end() ? *found : "";
    }

    void confirm(Index& index, const std::vector<std::string>& terms) {
        const std::string& name = index.field.name;
        std::string found = first_found(name, terms);
        const std::string& hyphenated = inquiry_.sample.hyphenated_isbn();
        if (index.field.attribute == attr::isbn && !hyphenated.empty()) {
            std::string bare = hyphenated;
            std::erase(bare, '-');
            if (first_found(name, {bare, hyphenated}) == hyphenated) {
                inquiry_.findings.isbn_hyphens = true;
                if (found.empty()) found = hyphenated;
            }
        }
        if (found.empty()) {
            return settle(index, State::finds_nothing,
                          fmt::format("it does not find \"{}\", which a record has as its {}",
                                      terms.front(), lattice_[index.field.attribute].name));
        }
        inquiry_.known_terms[name] = found;
        settle(index, State::confirmed, fmt::format("it finds \"{}\"", found));
    }

    /// Whether the records that the index finds for the marker all have it somewhere else.
    bool finds_elsewhere(const Index& index, const Marker& marker) {
        const lattice::Term term{.text = marker.word};
        if (!inquiry_.count(index.field.name, term).found()) return false;
        const lattice::Filter filter(lattice_, lattice::Query({index.field.attribute, term}));
        const converters::Reader reader = inquiry_.asker.reader();
        const auto records =
            inquiry_.asker.fetch(lattice::NativeQuery({index.field.name, term}), 3).records;
        return !records.empty() &&
               std::all_of(records.begin(), records.end(), [&](const converters::Record& record) {
                   return filter.check(reader.evidence(record).values,
                                       lattice::AttributeSet().set()) == lattice::Verdict::no;
               });
    }

    /// A keyword index may hold less than its name says, and any other may hold everything.
    void measure_reach(Index& index) {
        lattice::Field& field = index.field;
        if (!is_main(field.attribute) || lattice_[attr::keywords].hidden) return;
        if (field.attribute != attr::keywords) {
            const auto& others = inquiry_.findings.indexes;
            const bool has_keywords = std::any_of(others.begin(), others.end(), [](const Index& i) {
                return i.usable() && i.field.attribute == attr::keywords;
            });
            const auto strays = std::count_if(markers_.begin(), markers_.end(), [&](const auto& m) {
                return !has_keywords && m.attribute != field.attribute && finds_elsewhere(index, m);
            });
            if (strays < 2) return;
            field.attribute = attr::keywords;
            index.remark = "the server ignores its name, and searches the whole record";
        }
        std::vector<AttributeId> held;
        for (const AttributeId id : {attr::title, attr::initiator, attr::subject_descriptor,
                                     attr::publisher, attr::isbn, attr::issn}) {
            const auto terms = inquiry_.sample.terms(id, 3);
            if (terms.size() < 2 || lattice_[id].hidden || !lattice_.covers(attr::keywords, id)) {
                continue;
            }
            (first_found(field.name, terms).empty() ? field.except : held).push_back(id);
        }
        if (held.size() == 1 && std::any_of(field.except.begin(), field.except.end(), is_main)) {
            field.attribute = held.front();
            field.except.clear();
            index.remark += ", and nothing but " + lattice_[field.attribute].name;
        }
    }

    /// An index of identifiers holds no languages, formats or editions, which lie below meta too.
    void keep_to_numbers(lattice::Field& field) const {
        for (const AttributeId child : lattice_[attr::meta].children) {
            if (child != attr::isbn && child != attr::issn && !lattice_[child].hidden) {
                field.except.push_back(child);
            }
        }
    }

    Inquiry& inquiry_;
    const lattice::Lattice& lattice_;
    std::vector<Marker> markers_;
    std::string made_up_;  // Empty if the server refuses an index that it lacks.
};

void try_indexes(Inquiry& inquiry, bool common) {
    Examiner examiner(inquiry);
    std::vector<Index>& indexes = inquiry.findings.indexes;
    const auto holder = [&indexes](AttributeId id) {
        return std::find_if(indexes.begin(), indexes.end(), [id](const Index& index) {
            return index.field.attribute == id &&
                   (index.usable() || index.state == State::doubtful);
        });
    };
    for (const Candidate& candidate : inquiry.candidates) {
        if ((candidate.declared || is_common(candidate.field.attribute)) != common) continue;
        // Explain may list a narrow index beside the general one, and only counts tell which is
        // which.
        auto rival = holder(candidate.field.attribute);
        const bool may_be_wider = candidate.listed && !inquiry.options.tries_own_fields &&
                                  rival != indexes.end() && rival->state == State::confirmed &&
                                  (common || candidate.label != rival->label);
        if (rival != indexes.end() && !candidate.declared && !may_be_wider) continue;
        Index index = examiner.examine(candidate);
        rival = holder(index.field.attribute);
        if (rival != indexes.end() && !candidate.declared && index.usable()) {
            const bool wins =
                may_be_wider && examiner.breadth(index.field) > examiner.breadth(rival->field);
            settle(wins ? *rival : index, State::ignored,
                   "it finds no more than " + (wins ? index : *rival).field.name);
        }
        inquiry.tell(fmt::format("{} ({}): {}", index.field.name,
                                 inquiry.lattice[index.field.attribute].name, index.remark));
        indexes.push_back(std::move(index));
    }
}

}  // namespace

void try_common_indexes(Inquiry& inquiry) { try_indexes(inquiry, true); }

void try_further_indexes(Inquiry& inquiry) {
    try_indexes(inquiry, false);
    if (!inquiry.options.only_indexes) try_features(inquiry);
}

}  // namespace latticegate::probe
