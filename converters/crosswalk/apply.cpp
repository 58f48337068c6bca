// Runs a crosswalk's rules over the fields of one record.
#include <algorithm>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "converters/crosswalk/crosswalk.hpp"
#include "converters/crosswalk/filing.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::converters {

std::optional<std::size_t> tag_number(std::string_view name) {
    if (name.size() != 3 || !std::all_of(name.begin(), name.end(), is_digit)) return std::nullopt;
    return (name[0] - '0') * 100 + (name[1] - '0') * 10 + (name[2] - '0');
}

namespace {

namespace attr = lattice::attr;
using Rank = CrosswalkRule::Rank;

bool has_word(const FieldTest& test, std::string_view text) {
    if (test.words.empty()) return !text.empty();
    thread_local lattice::Words words;
    words.assign(text);
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (contains(test.words, words[i])) return true;
    }
    return false;
}

bool passes(const FieldTest& test, const Field& field, Fields& fields) {
    switch (test.on) {
        case FieldTest::On::leader:
            return !fields.leader.empty() &&
                   is_one_of(fields.leader[test.position], test.characters);
        case FieldTest::On::ind1: return is_one_of(field.ind1, test.characters);
        case FieldTest::On::ind2: return is_one_of(field.ind2, test.characters);
        case FieldTest::On::type: return has_word(test, field.type);
        case FieldTest::On::subfields: break;
    }
    bool found = false;
    for_each_subfield(field, [&](const Subfield& sub) {
        found = found || (test.codes[sub.code] && has_word(test, fields.decoder.decode(sub.data)));
    });
    return found;
}

/// Appends `piece`. A separator that is punctuation gives way to the cataloguer's own.
void append_piece(std::string& text, std::string_view separator, std::string_view piece) {
    constexpr std::string_view marks = ":;=,./";
    const std::string_view mark = trim(separator);
    if (mark.size() == 1 && is_one_of(mark[0], marks)) {
        if (piece[0] == mark[0] && mark[0] != '.') piece = trim(piece.substr(1));
        if (piece.empty()) return;
        if (text.back() == mark[0]) {
            text.resize(trim(std::string_view(text).substr(0, text.size() - 1)).size());
        } else if (is_one_of(text.back(), marks) || is_one_of(piece[0], ":;=")) {
            separator = " ";
        }
    }
    text.append(separator).append(piece);
}

/// Calls `visit(Field)` for each data field that a UNIMARC link holds after a $1.
template <typename Visit>
void for_each_embedded(const Field& link, Visit visit) {
    constexpr std::string_view opener =
        "\x1f"
        "1";
    constexpr std::size_t head = 5;  // A tag and two indicators.
    std::string_view rest = link.data;
    for (std::size_t at = rest.find(opener); at != std::string_view::npos; at = rest.find(opener)) {
        rest.remove_prefix(at + opener.size());
        const std::string_view text = rest.substr(0, rest.find(opener));
        const std::size_t data = text.find(subfield_mark);
        if (data > head || data < 3) continue;
        visit(Field{text.substr(0, 3), text.substr(data), true, data > 3 ? text[3] : ' ',
                    data > 4 ? text[4] : ' '});
    }
}

class Application {
public:
    Application(const Crosswalk& crosswalk, Fields& fields, Depth depth, RecordBuilder& builder)
        : crosswalk_(&crosswalk),
          fields_(&fields),
          everything_(depth == Depth::everything),
          builder_(&builder) {}

    void run() {
        // The envelope's id comes last in the list, and Dublin Core has no better one.
        const auto& list = fields_->list;
        const bool has_envelope = !list.empty() && list.back().name == oai_identifier_field;
        const bool envelope_first = has_envelope && fields_->crosswalk == "dc";
        if (envelope_first) take(list.back());
        if (!fields_->leader.empty()) run_rules("leader", {"leader", fields_->leader});
        for (std::size_t i = 0; i + (envelope_first ? 1 : 0) < list.size(); ++i) {
            if (list[i].original_of.empty()) take(list[i]);
        }
        // Last, so that the original script is the main value only where there is no other.
        std::bitset<1000> romanised;
        for (const Field& field : list) {
            if (field.original_of.empty()) continue;
            if (romanised.none()) romanised = plain_tags();
            is_original_ = romanised[tag_number(field.original_of).value_or(0)];
            take(field);
        }
    }

private:
    [[nodiscard]] std::bitset<1000> plain_tags() const {
        std::bitset<1000> tags(1);
        for (const Field& field : fields_->list) {
            if (field.original_of.empty()) tags.set(tag_number(field.name).value_or(0));
        }
        return tags;
    }

    void take(const Field& field) {
        under_keywords_.reset();
        run_rules(field.name, field);
        if (field.name != field.original_of && !field.original_of.empty()) {
            run_rules(field.original_of, field);
        }
        if (field.name.starts_with('4') && fields_->crosswalk == unimarc_crosswalk) {
            const Codes own = under_keywords_;
            for_each_embedded(field, [&](const Field& inner) {
                run_rules(std::string(field.name).append("/").append(inner.name), inner);
            });
            under_keywords_ = own;
        }
        if (!everything_ || is_control_tag(field.name)) return;
        // Whatever no rule has put below `keywords` is still text that a keyword index holds.
        CrosswalkRule rest;
        rest.codes = ~under_keywords_;
        if (const std::string_view text = gather(rest, field); !text.empty()) {
            builder_->add({attr::note, Role::other, true, text});
        }
    }

    void run_rules(std::string_view name, const Field& field) {
        const Crosswalk::Selection* selection = nullptr;
        if (const auto tag = tag_number(name)) {
            selection = &crosswalk_->by_tag[*tag];
        } else if (const auto found = crosswalk_->by_name.find(name);
                   found != crosswalk_->by_name.end()) {
            selection = &found->second;
        } else {
            return;
        }
        for (const std::uint32_t index : everything_ ? selection->all : selection->core) {
            run_rule(crosswalk_->rules[index], field);
        }
    }

    void run_rule(const CrosswalkRule& rule, const Field& field) {
        const auto holds = [&](const FieldTest& test) { return passes(test, field, *fields_); };
        if (!std::all_of(rule.when.begin(), rule.when.end(), holds) ||
            std::any_of(rule.unless.begin(), rule.unless.end(), holds)) {
            return;
        }
        if (rule.feeds_keywords) under_keywords_ |= rule.codes;
        const bool had_title = builder_->has_title();
        if (!rule.constant.empty()) {
            add(rule, rule.constant);
        } else if (rule.each) {
            for_each_subfield(field, [&](const Subfield& sub) {
                if (rule.codes[sub.code]) add(rule, shape(rule, text_of(rule, sub)));
            });
        } else {
            add(rule, shape(rule, gather(rule, field)));
        }
        if (!had_title && builder_->has_title()) note_filing_start(rule, field);
    }

    void note_filing_start(const CrosswalkRule& rule, const Field& field) {
        std::string_view start;
        for_each_subfield(field, [&](const Subfield& sub) {
            if (start.empty() && rule.codes[sub.code]) start = sub.data;
        });
        // Plain ASCII comes back as it is, so this costs little.
        const auto offset =
            filing_offset(builder_->main_value(*rule.to), fields_->decoder.decode(start),
                          rule.nonfiling ? field.ind2 : ' ');
        if (offset) builder_->set_filing_start(*offset);
    }

    std::string_view text_of(const CrosswalkRule& rule, const Subfield& sub) {
        if (rule.offset >= sub.data.size()) return {};
        return trim(fields_->decoder.decode_visible(sub.data.substr(rule.offset, rule.length)));
    }

    /// The rule's subfields as one text. A single one is not copied.
    std::string_view gather(const CrosswalkRule& rule, const Field& field) {
        thread_local std::string joined;
        std::string_view text;
        char passed_mark = 0;  // Punctuation at the end of a subfield that is left out, as 245 $h.
        for_each_subfield(field, [&](const Subfield& sub) {
            if (!rule.codes[sub.code]) {
                const std::string_view skipped = trim(sub.data);
                if (!skipped.empty() && is_one_of(skipped.back(), ";="))
                    passed_mark = skipped.back();
                return;
            }
            if (!text.empty() && text.data() != joined.data()) text = joined.assign(text);
            const std::string_view piece = text_of(rule, sub);
            if (text.empty()) {
                text = piece;
            } else if (!piece.empty()) {
                const std::string_view separator = separator_before(rule, sub.code);
                if (passed_mark != 0 && separator == " : " && !is_one_of(text.back(), ":;=")) {
                    joined.append(" ").push_back(passed_mark);
                }
                append_piece(joined, separator, piece);
                text = joined;
            }
            passed_mark = 0;
        });
        return text;
    }

    static std::string_view separator_before(const CrosswalkRule& rule, char code) {
        for (const auto& [codes, separator] : rule.separators) {
            if (codes[code]) return separator;
        }
        return " ";
    }

    std::string_view shape(const CrosswalkRule& rule, std::string_view text) {
        thread_local std::string scratch, qualified;
        if (text.empty()) return text;
        if (rule.unless_form != nullptr && !rule.unless_form->apply(text, scratch).empty())
            return {};
        if (rule.qualifies_id) {
            const std::string_view id = builder_->main_value(attr::record_id);
            if (id.empty()) return {};
            text = qualified.assign("(").append(text).append(")").append(id);
        }
        if (rule.table) {
            const std::string key = ascii_lower(text.substr(text.rfind('/') + 1));
            auto found = rule.table->find(key);
            if (found == rule.table->end())
                found = rule.table->find(key.substr(0, key.find_first_of("-_ ")));
            if (found != rule.table->end()) return found->second;
        }
        return rule.form != nullptr ? rule.form->apply(text, scratch) : std::string_view();
    }

    void add(const CrosswalkRule& rule, std::string_view value) {
        if (value.empty()) return;
        if (rule.to) {
            const std::string_view earlier = builder_->main_value(*rule.to);
            if (rule.rank == Rank::first && earlier == value) return;
            const bool is_main = (rule.rank == Rank::main && !is_original_) ||
                                 (rule.rank == Rank::first && earlier.empty());
            const Role lesser = is_original_ ? Role::original : Role::other;
            builder_->add({*rule.to, is_main ? Role::main : lesser, true, value});
        }
        if (!everything_) return;
        for (const lattice::AttributeId id : rule.maybe)
            builder_->add({id, Role::other, false, value});
    }

    const Crosswalk* crosswalk_;
    Fields* fields_;
    bool everything_;
    RecordBuilder* builder_;
    bool is_original_ = false;  // The field in hand repeats a romanised one.
    Codes under_keywords_;
};

}  // namespace

void apply_crosswalk(const Crosswalk& crosswalk, Fields& fields, Depth depth,
                     RecordBuilder& builder) {
    Application(crosswalk, fields, depth, builder).run();
}

lattice::AttributeSet conclusive_attributes(const Crosswalk& crosswalk,
                                            const lattice::Lattice& lattice, Fields& fields,
                                            const Record& record) {
    if (fields.has_gaps) return {};
    lattice::AttributeSet present, possible, conclusive;
    for (std::size_t i = 0, size = record.size(); i < size; ++i) {
        const RecordField field = record[i];
        (field.certain ? present : possible).set(field.attribute);
    }
    const bool abbreviated = crosswalk.abbreviated && passes(*crosswalk.abbreviated, {}, fields);
    for (std::size_t id = 0; id < lattice.size(); ++id) {
        const Conclusive when = crosswalk.conclusive[id];
        conclusive[id] = when == Conclusive::always ||
                         (when == Conclusive::unless_abbreviated && !abbreviated) ||
                         (when == Conclusive::when_possible && possible[id]) ||
                         (when != Conclusive::never && (present & lattice.at_or_below(id)).any());
    }
    return conclusive | fields.complete;
}

}  // namespace latticegate::converters
