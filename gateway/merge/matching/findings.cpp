#include "gateway/merge/matching/findings.hpp"

#include <array>
#include <bit>

#include "base/settings.hpp"
#include "base/shipped.hpp"

namespace latticegate::merge {
namespace {

enum class Sense : std::uint8_t { agrees, remark, conflicts };

struct Wording {
    std::string_view name;
    Sense sense;
    std::string_view text;  // Empty for what is not worth telling.
};

/// In the order of Finding.
constexpr std::array<Wording, finding_count> wordings{{
    {"isbn-same", Sense::agrees, "same ISBN"},
    {"isbn-shared", Sense::agrees, "an ISBN in common"},
    {"isbn-differs", Sense::remark, "the ISBNs differ"},
    {"doi-same", Sense::agrees, "same DOI"},
    {"lccn-same", Sense::agrees, "same LCCN"},
    {"lccn-differs", Sense::remark, "the LCCNs differ"},
    {"oclc-same", Sense::agrees, "same OCLC number"},
    {"oclc-differs", Sense::remark, "the OCLC numbers differ"},
    {"issn-same", Sense::agrees, "same ISSN"},
    {"title-same", Sense::agrees, "same title"},
    {"title-respelt", Sense::agrees, "same title apart from spelling"},
    {"subtitle-added", Sense::agrees, "same title apart from a subtitle"},
    {"title-continued", Sense::agrees, "one title begins with the other"},
    {"title-words-added", Sense::agrees, "one title contains the other"},
    {"subtitle-reworded", Sense::conflicts, "the subtitles differ slightly"},
    {"subtitle-differs", Sense::conflicts, "the subtitles differ"},
    {"title-word-replaced", Sense::conflicts, "the titles differ slightly"},
    {"title-short", Sense::remark, ""},
    {"title-long", Sense::remark, ""},
    {"title-number-added", Sense::remark, "only one title has a number"},
    {"title-companion", Sense::conflicts, "one title may name a supplement"},
    {"names-same", Sense::agrees, "same authors"},
    {"names-shared", Sense::agrees, "an author in common"},
    {"names-alike", Sense::agrees, "same first author apart from spelling"},
    {"names-differ", Sense::conflicts, "the authors differ"},
    {"bodies-same", Sense::agrees, "same corporate body"},
    {"bodies-differ", Sense::conflicts, "the corporate bodies differ"},
    {"year-same", Sense::agrees, "same year"},
    {"year-near", Sense::conflicts, "the years are one apart"},
    {"year-close", Sense::conflicts, "the years are a few apart, as with a reprint"},
    {"year-differs", Sense::conflicts, "the years differ, as with a reprint"},
    {"year-guessed", Sense::conflicts, "the years differ, and one may be a guess"},
    {"form-differs", Sense::conflicts, "one is described as a serial and the other as a set"},
    {"language-differs", Sense::conflicts, "the language codes differ"},
    {"publisher-same", Sense::agrees, "same publisher"},
    {"publisher-shared", Sense::agrees, "similar publisher"},
    {"publisher-differs", Sense::conflicts, "the publishers differ"},
    {"place-same", Sense::agrees, "same place"},
    {"place-differs", Sense::remark, "the places differ"},
    {"pages-same", Sense::agrees, "same number of pages"},
    {"pages-near", Sense::agrees, "nearly the same number of pages"},
    {"pages-differ", Sense::conflicts, "the numbers of pages differ"},
    {"pages-far", Sense::conflicts, "the numbers of pages differ widely"},
    {"volumes-same", Sense::agrees, "same number of volumes"},
    {"volumes-differ", Sense::conflicts, "the numbers of volumes differ"},
    {"edition-same", Sense::agrees, "same edition"},
    {"edition-added", Sense::conflicts, "only one is called a later edition"},
    {"edition-differs", Sense::conflicts, "the edition statements differ"},
    {"series-number-same", Sense::agrees, "same number in the series"},
    {"series-differs", Sense::conflicts, "the series statements differ"},
    {"series-number-differs", Sense::conflicts, "the numbers in the series differ"},
    {"journal-same", Sense::agrees, "same journal or host"},
    {"journal-differs", Sense::conflicts, "the journal is named differently"},
    {"venue-differs", Sense::conflicts, "the journal or conference is named differently"},
    {"volume-same", Sense::agrees, "same volume"},
    {"issue-same", Sense::agrees, "same issue"},
    {"issue-differs", Sense::remark, "the issues differ"},
    {"first-page-same", Sense::agrees, "same first page"},
    {"first-page-differs", Sense::conflicts, "the first pages differ"},
}};

struct Weights {
    float bias = 0;
    std::array<float, finding_count> of{};  // What the file leaves out weighs nothing.
};

Weights read_weights(const Setting& table) {
    std::vector<std::string> names{"bias"};
    for (const Wording& wording : wordings) names.emplace_back(wording.name);
    table.allow_only(names);
    const auto weight = [&](std::string_view name) {
        const Setting* value = table.find(name);
        return value == nullptr ? 0.0F : static_cast<float>(value->number(-99, 99).value_or(0));
    };
    Weights weights{weight("bias")};
    for (std::size_t i = 0; i < finding_count; ++i) weights.of[i] = weight(wordings[i].name);
    return weights;
}

std::array<Weights, 2> shipped_weights() {
    const std::string name = "matching/weights.toml";
    Problems problems;
    const Setting file = Setting::parse(shipped_file(name).value_or(""), name, problems);
    file.allow_only({"wholes", "parts"});
    std::array<Weights, 2> both;
    for (const Setting& table : file.entries())
        both[table.key() == "parts" ? 1 : 0] = read_weights(table);
    throw_if_any(problems);
    return both;
}

}  // namespace

template <typename Visit>
void Findings::for_each(Visit visit) const {
    for (std::uint64_t rest = bits_; rest != 0; rest &= rest - 1) {
        visit(static_cast<std::size_t>(std::countr_zero(rest)));
    }
}

float Findings::score(bool of_parts) const {
    static const std::array<Weights, 2> shipped = shipped_weights();
    const Weights& weights = shipped[of_parts ? 1 : 0];
    float sum = weights.bias;
    for_each([&](std::size_t i) { sum += weights.of[i]; });
    return sum;
}

std::vector<std::string_view> Findings::names() const {
    std::vector<std::string_view> list;
    for_each([&](std::size_t i) { list.push_back(wordings[i].name); });
    return list;
}

std::string Findings::in_words() const {
    std::string pro;
    std::string contra;
    for_each([&](std::size_t i) {
        std::string& text = wordings[i].sense == Sense::agrees ? pro : contra;
        if (!wordings[i].text.empty())
            text.append(text.empty() ? "" : ", ").append(wordings[i].text);
    });
    return contra.empty() ? pro : pro + "; but " + contra;
}

bool Findings::has_conflict() const {
    bool found = false;
    for_each([&](std::size_t i) { found = found || wordings[i].sense == Sense::conflicts; });
    return found;
}

}  // namespace latticegate::merge
