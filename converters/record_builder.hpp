// Collects the parts of a Record and packs them into its one allocation.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "converters/record.hpp"

namespace latticegate::converters {

/// Reuse one for many records: it keeps its buffers.
class RecordBuilder {
public:
    /// A place in the record's text, which is the original bytes and then whatever was copied.
    struct Span {
        std::uint32_t offset = 0;
        std::uint32_t size = 0;
    };
    struct Entry {
        Span text;
        lattice::AttributeId attribute = lattice::attr::top;
        Role role = Role::other;
        bool certain = true;
    };

    /// `bytes` must last until finish().
    void start(Syntax, std::string_view bytes);
    /// Copies `text` unless it lies within the original bytes or was the last to be copied.
    /// The first main record-id becomes the id, and the first main title of any kind the title.
    void add(const RecordField&);
    /// The first main value of exactly this attribute so far. Lasts until the next add().
    [[nodiscard]] std::string_view main_value(lattice::AttributeId) const;
    [[nodiscard]] bool has_title() const { return title_.size != 0; }
    /// Of the title that has been added. Ignored if it leaves nothing to file by.
    void set_filing_start(std::size_t bytes);
    [[nodiscard]] Record finish(std::string_view charset, std::span<const std::string> warnings);

    /// For record.cpp, which alone knows what the bytes mean.
    [[nodiscard]] static const char* allocation(const Record& record) { return record.data_.get(); }
    [[nodiscard]] static Record adopt(std::shared_ptr<const char[]> allocation);

private:
    Span store(std::string_view text);
    [[nodiscard]] std::string_view text(Span) const;

    Syntax syntax_ = Syntax::marc21;
    std::string_view bytes_;
    std::string copied_;
    std::vector<Entry> entries_;
    Span title_;
    std::optional<std::uint8_t> filing_start_;
    std::array<Span, lattice::max_attributes> main_{};
};

}  // namespace latticegate::converters
