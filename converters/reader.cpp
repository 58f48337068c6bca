#include "converters/reader.hpp"

#include <fmt/core.h>

#include "base/error.hpp"
#include "converters/crosswalk/crosswalk.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"

namespace latticegate::converters {
namespace {

/// Leaves the record's fields in `fields`.
Record build(const Crosswalks& crosswalks, std::string_view bytes, std::string_view charset,
             const CustomFormat* custom, Depth depth, Fields& fields) {
    thread_local RecordBuilder builder;
    const Parsed parsed = parse_record(bytes, charset, fields, custom);
    builder.start(parsed.syntax, parsed.bytes);
    apply_crosswalk(crosswalks.by_name.find(fields.crosswalk)->second, fields, depth, builder);
    if (fields.decoder.replaced())
        fields.warn("replaced bytes that the character set does not have");
    if (fields.decoder.undoubled()) fields.warn("mended UTF-8 that was encoded twice");
    if (!builder.has_title() && !is_holdings_record(fields)) fields.warn("the record has no title");
    return builder.finish(charset, fields.warnings);
}

Fields& scratch_fields() {
    thread_local Fields fields;
    return fields;
}

}  // namespace

Reader::Reader(std::shared_ptr<const Crosswalks> crosswalks, ReadOptions options)
    : crosswalks_(std::move(crosswalks)), options_(std::move(options)) {
    if (!options_.charset.empty() && !is_known_charset(options_.charset)) {
        throw Error(
            Fault::bad_configuration,
            fmt::format("unknown charset \"{}\"; use marc-8, utf-8 or a name from `iconv -l`",
                        options_.charset),
            options_.charset);
    }
}

Record Reader::read(std::string_view bytes) const {
    return build(*crosswalks_, bytes, options_.charset, options_.custom.get(), Depth::core,
                 scratch_fields());
}

Evidence Reader::evidence(const Record& record) const {
    Fields& fields = scratch_fields();
    Evidence evidence;
    evidence.record = build(*crosswalks_, record.bytes(), record.charset(), options_.custom.get(),
                            Depth::everything, fields);
    const std::size_t size = evidence.record.size();
    evidence.values.reserve(size);
    for (std::size_t i = 0; i < size; ++i) {
        const RecordField field = evidence.record[i];
        evidence.values.push_back({field.attribute, field.text, field.certain});
    }
    evidence.conclusive = conclusive_attributes(crosswalks_->by_name.find(fields.crosswalk)->second,
                                                *crosswalks_->lattice, fields, evidence.record);
    return evidence;
}

}  // namespace latticegate::converters
