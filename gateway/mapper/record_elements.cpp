// Guesses which element of an unknown XML file is one record.
#include <algorithm>
#include <map>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "gateway/mapper/source_tree.hpp"

namespace latticegate::mapper {
namespace {

struct Tally {
    std::string name;
    std::size_t depth = 0;
    std::size_t times = 0;
    std::size_t values = 0;  // Texts and attributes, in all elements of the name.
};

class Counter : public converters::XmlHandler {
public:
    Next open(const converters::XmlTag& tag) override {
        const std::string name(tag.name);
        Tally& tally = tallies.try_emplace(name, Tally{name, open_.size()}).first->second;
        const bool is_nested = contains(open_, &tally);
        open_.push_back(is_nested ? nullptr : &tally);
        tally.times += is_nested ? 0 : 1;
        add_values(tag.attributes.size());
        has_text_ = false;
        return Next::enter;
    }
    void text(std::string_view piece) override {
        if (has_text_ || trim(piece).empty()) return;
        has_text_ = true;
        add_values(1);
    }
    void close(std::string_view /*name*/) override { open_.pop_back(); }

    std::map<std::string, Tally> tallies;
    std::size_t values = 0;

private:
    void add_values(std::size_t count) {
        values += count;
        for (Tally* tally : open_) {
            if (tally != nullptr) tally->values += count;
        }
    }

    std::vector<Tally*> open_;
    bool has_text_ = false;
};

}  // namespace

std::vector<std::string> likely_record_elements(std::string_view head) {
    Counter counter;
    try {
        converters::parse_xml(converters::repair_xml(head), counter);
    } catch (const Error&) {
        if (counter.tallies.empty()) return {};  // Otherwise it only ends early.
    }
    if (counter.tallies.contains("searchRetrieveResponse") || counter.tallies.contains("OAI-PMH"))
        return {};
    std::vector<Tally> tallies;
    for (const auto& [name, tally] : counter.tallies) {
        if (tally.values > tally.times || tally.depth == 0) tallies.push_back(tally);
    }
    // Records are the outermost elements that repeat and hold most of the document. If there are
    // none, it is one record, which is the innermost element that holds nearly all.
    const auto rank = [&](const Tally& tally) {
        const auto depth = static_cast<std::ptrdiff_t>(tally.depth);
        if (tally.times > 1 && 2 * tally.values > counter.values) return std::pair(0, depth);
        if (10 * tally.values >= 9 * counter.values) return std::pair(1, -depth);
        return std::pair(2, depth);
    };
    std::stable_sort(tallies.begin(), tallies.end(),
                     [&](const Tally& a, const Tally& b) { return rank(a) < rank(b); });
    constexpr std::size_t most = 20;
    std::vector<std::string> names(std::min(tallies.size(), most));
    for (std::size_t i = 0; i < names.size(); ++i) names[i] = tallies[i].name;
    return names;
}

}  // namespace latticegate::mapper
