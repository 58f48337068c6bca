#include "gateway/search/health/refusals.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "lattice/text/term.hpp"

namespace latticegate::search {
namespace {

namespace can = lattice::can;
using lattice::Abilities;
using lattice::Clause;
using lattice::NativeQuery;
using lattice::Refusal;
using lattice::Relation;

constexpr std::size_t most_probes = 24;
constexpr Abilities masks = can::right_truncation | can::left_truncation | can::masking;

/// One thing that a clause asks of its field, as a clause that asks nothing else.
struct Probe {
    Clause clause;
    Refusal refusal;  // What to conclude if it is refused.
    std::string_view what;
};

std::string first_word(const lattice::Term& term) {
    std::string word = term.text.substr(0, term.text.find(' '));
    std::erase_if(word, [](char c) { return c == '*' || c == '?' || c == ','; });
    return word;
}

/// The plain word first, then each feature.
std::vector<Probe> probes_for(const Clause& clause) {
    const lattice::Term& term = clause.term;
    const std::string word = first_word(term), two_words = word + ' ' + word;
    std::vector<Probe> probes;
    const auto add = [&](Abilities abilities, std::string_view what, lattice::Term asked) {
        probes.push_back({{clause.field, std::move(asked)}, {clause.field, abilities}, what});
    };
    add(Refusal::whole_field, "the index", {.text = word});
    if (term.relation == Relation::phrase)
        add(can::phrase, "phrases in", {term.relation, two_words});
    if (term.relation == Relation::whole) add(can::whole, "whole values in", {term.relation, word});
    if (term.relation == Relation::near) {
        add(can::proximity, "proximity in",
            {.relation = term.relation,
             .text = two_words,
             .ordered = term.ordered,
             .distance = term.distance});
    }
    if (is_range(term.relation)) add(can::range, "ranges in", {term.relation, term.text});
    if (term.at_start) add(can::anchoring, "anchors in", {.text = word, .at_start = true});
    if (term.likeness != lattice::Likeness::plain) {
        const bool stem = term.likeness == lattice::Likeness::stem;
        add(stem ? can::stem : can::sound, stem ? "stemming in" : "soundex in",
            {.text = word, .likeness = term.likeness});
    }
    if (term.text.ends_with('*')) add(masks, "truncation in", {.text = word + '*'});
    if (term.relation == Relation::all &&
        lattice::has_mask(term.text.substr(0, term.text.size() - term.text.ends_with('*')))) {
        const bool left = term.text.starts_with('*') &&
                          !lattice::has_mask(term.text.substr(1, term.text.size() - 2));
        add(left ? can::left_truncation : can::masking, left ? "left truncation in" : "masks in",
            {.text = term.text});
    }
    if (term.relation == Relation::all && term.text.find(' ') != std::string::npos) {
        probes.push_back({{clause.field, {.text = two_words}},
                          {.of_words_together = true},
                          "several words as one term in"});
    }
    return probes;
}

bool uses(const NativeQuery& query, lattice::Op op) {
    return query.op() == op ||
           std::any_of(query.children().begin(), query.children().end(),
                       [op](const NativeQuery& child) { return uses(child, op); });
}

/// Sends the probes one after another, so that it takes one connection.
class Diagnosis : public std::enable_shared_from_this<Diagnosis> {
public:
    Diagnosis(std::shared_ptr<targets::Target> target, targets::Fetch refused, const Error& error,
              std::function<void(std::vector<LearntRefusal>)> done)
        : target_(std::move(target)),
          refused_(std::move(refused)),
          error_(error),
          done_(std::move(done)) {
        refused_.query.for_each_leaf([this](const Clause& clause) {
            for (Probe& probe : probes_for(clause)) {
                const auto same = [&](const Probe& other) {
                    return other.refusal == probe.refusal;
                };
                if (std::none_of(probes_.begin(), probes_.end(), same))
                    probes_.push_back(std::move(probe));
            }
        });
    }

    void next() {
        while (at_ < probes_.size() && is_settled(probes_[at_])) ++at_;
        if (at_ == probes_.size() || sent_++ == most_probes) return finish();
        const NativeQuery query(probes_[at_].clause);
        if (query == refused_.query) return take(error_);
        target_->fetch({query, 0, 0, refused_.deadline, refused_.stop},
                       [self = shared_from_this()](const targets::Batch& batch) {
                           self->take(batch.failure);
                       });
    }

private:
    [[nodiscard]] bool is_settled(const Probe& probe) const {
        return std::any_of(learnt_.begin(), learnt_.end(), [&](const LearntRefusal& one) {
            return one.refusal == Refusal{probe.clause.field, Refusal::whole_field};
        });
    }

    void take(const std::optional<Error>& failure) {
        const Probe& probe = probes_[at_++];
        if (failure && is_unsupported_search(failure->fault())) {
            learn(probe.refusal, fmt::format("{} {}", probe.what, probe.clause.field), *failure);
        } else if (failure && blame(failure->fault()) != Blame::request &&
                   failure->fault() != Fault::diagnostic) {
            return done_(std::move(learnt_));  // It is past asking.
        }
        next();
    }

    /// When every part is accepted alone, the way in which they were joined is at fault.
    void finish() {
        const NativeQuery& query = refused_.query;
        if (learnt_.empty() && error_->fault() == Fault::unsupported_operator) {
            if (uses(query, lattice::Op::but_not)) {
                learn({.of_not = true}, "NOT", *error_);
            } else if (uses(query, lattice::Op::any_of)) {
                learn({.of_or = true}, "OR", *error_);
            }
        } else if (learnt_.empty() && at_ == probes_.size()) {
            for (const Probe& probe : probes_) {
                if (probe.refusal.abilities == Refusal::whole_field) continue;
                learn(probe.refusal, fmt::format("{} {}", probe.what, probe.clause.field), *error_);
                break;  // One at a time: the next plan may do.
            }
        }
        done_(std::move(learnt_));
    }

    void learn(const Refusal& refusal, std::string_view what, const Error& why) {
        learnt_.push_back(
            {refusal,
             fmt::format("planned without {}, which the database refused: {}", what, why.what())});
    }

    std::shared_ptr<targets::Target> target_;
    targets::Fetch refused_;
    std::optional<Error> error_;  // The answer to the whole query.
    std::function<void(std::vector<LearntRefusal>)> done_;
    std::vector<Probe> probes_;
    std::size_t at_ = 0, sent_ = 0;
    std::vector<LearntRefusal> learnt_;
};

}  // namespace

void diagnose(const std::shared_ptr<targets::Target>& target, const targets::Fetch& refused,
              const Error& error, std::function<void(std::vector<LearntRefusal>)> done) {
    std::make_shared<Diagnosis>(target, refused, error, std::move(done))->next();
}

KnownSchema::KnownSchema(const lattice::Schema& declared)
    : declared_(std::make_shared<const View>(View{declared})), current_(declared_) {}

std::shared_ptr<const KnownSchema::View> KnownSchema::at(net::Clock::time_point now) {
    const std::lock_guard lock(mutex_);
    if (std::erase_if(learnt_, [now](const auto& one) { return now - one.first >= memory; }) > 0)
        rebuild();
    return current_;
}

void KnownSchema::learn(const std::vector<LearntRefusal>& learnt, net::Clock::time_point now) {
    const std::lock_guard lock(mutex_);
    for (const LearntRefusal& one : learnt) {
        std::erase_if(learnt_, [&](const auto& old) { return old.second.refusal == one.refusal; });
        learnt_.emplace_back(now, one);
    }
    rebuild();
}

std::shared_ptr<const KnownSchema::View> KnownSchema::after(
    std::vector<LearntRefusal> learnt) const {
    View view = *declared_;
    for (const LearntRefusal& one : learnt) {
        view.schema = without(std::move(view.schema), one.refusal);
        view.notes.push_back(one.note);
    }
    view.learnt = std::move(learnt);
    return std::make_shared<const View>(std::move(view));
}

void KnownSchema::rebuild() {
    std::vector<LearntRefusal> learnt;
    learnt.reserve(learnt_.size());
    for (const auto& [time, one] : learnt_) learnt.push_back(one);
    current_ = after(std::move(learnt));
}

}  // namespace latticegate::search
