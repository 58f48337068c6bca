#include "converters/writer.hpp"

#include <array>
#include <unordered_set>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/write/output_formats.hpp"

namespace latticegate::converters {
namespace {

class BuiltIn : public Writer {
public:
    explicit BuiltIn(Output output) : output_(std::move(output)) {}

    [[nodiscard]] std::string_view name() const { return output_.name; }
    [[nodiscard]] std::string_view media_type() const override { return output_.media_type; }
    [[nodiscard]] std::string_view extension() const override { return output_.extension; }
    [[nodiscard]] std::string open() const override { return output_.open; }
    [[nodiscard]] std::string separator() const override { return output_.separator; }
    [[nodiscard]] std::string close() const override { return output_.close; }

    void write(const Item& item, std::string& out) const override {
        Keys keys;
        write_among(item, keys, out);
    }
    void write_among(const Item& item, Keys& keys, std::string& out) const override {
        output_.write(item, keys, out);
    }

private:
    Output output_;
};

const auto& built_ins() {
    static const std::array all{
        BuiltIn(text_output()),    BuiltIn(json_output()),        BuiltIn(label_output()),
        BuiltIn(bibtex_output()),  BuiltIn(ris_output()),         BuiltIn(csl_output()),
        BuiltIn(csv_output()),     BuiltIn(dublin_core_output()), BuiltIn(mods_output()),
        BuiltIn(marcxml_output()), BuiltIn(marc_output()),        BuiltIn(turtle_output()),
    };
    return all;
}

}  // namespace

std::vector<Holding> all_holdings(const Item& item) {
    if (item.members.empty()) return holdings_of(item.record);
    std::vector<Holding> all;
    std::unordered_set<std::string> earlier;
    for (const Record& member : item.members) {
        const std::size_t from = all.size();
        for (Holding& holding : holdings_of(member)) {
            if (!earlier.contains(holding_text(holding))) all.push_back(std::move(holding));
        }
        // Only now, since one record may list two copies that look the same.
        for (std::size_t i = from; i < all.size(); ++i) earlier.insert(holding_text(all[i]));
    }
    return all;
}

std::string Keys::claim(std::string_view wanted) {
    std::size_t& uses = uses_[ascii_lower(wanted)];
    if (++uses == 1) return std::string(wanted);
    for (;; ++uses) {
        std::string key = fmt::format("{}-{}", wanted, uses);
        if (uses_.emplace(ascii_lower(key), 1).second) return key;
    }
}

void Document::add(const Item& item, std::string& out) {
    // A writer that throws leaves no half of an item behind.
    std::string piece = started_ ? writer_->separator() : writer_->open();
    writer_->write_among(item, keys_, piece);
    out += piece;
    started_ = true;
}

void Document::finish(std::string& out) const {
    if (!started_) out += writer_->open();
    out += writer_->close();
}

const Writer& writer(std::string_view name) {
    for (const BuiltIn& entry : built_ins()) {
        if (entry.name() == name) return entry;
    }
    throw Error(
        Fault::unsupported_format,
        fmt::format("unknown format \"{}\"{}", printable(name), suggestion(name, writer_names())),
        std::string(name));
}

std::vector<std::string> writer_names() {
    std::vector<std::string> names;
    names.reserve(built_ins().size());
    for (const BuiltIn& entry : built_ins()) names.emplace_back(entry.name());
    return names;
}

}  // namespace latticegate::converters
