// The table of the formats that records are read from.
#include <doctest/doctest.h>

#include "converters/formats.hpp"
#include "converters/read/format.hpp"

namespace latticegate::converters {
namespace {

TEST_CASE("every syntax has one row in the table of formats") {
    // Syntaxes are numbered from 0, so one without a row leaves a gap or a number too high.
    CHECK(formats().size() > static_cast<std::size_t>(Syntax::unimarc));
    for (std::size_t number = 0; number < formats().size(); ++number) {
        const auto syntax = static_cast<Syntax>(number);
        CHECK(input_format_named(input_format_name(syntax)) == syntax);
    }
}

TEST_CASE("each name of a format leads back to it, and each parser can be reached") {
    for (const Format& format : formats()) {
        for (const std::string_view name : format.names)
            CHECK(input_format_named(name) == format.syntax);
        for (const RequestName& request : format.requests)
            CHECK(find_request_name(request.name)->syntax == format.syntax);

        const RecordParser& parser = format.parser;
        const bool is_xml = parser.has_tag != nullptr, is_other = parser.has_bytes != nullptr;
        CHECK((parser.parse != nullptr) == (is_xml || is_other));
        CHECK(parser.record_elements.empty() == !is_xml);
        CHECK((format.splitter.split != nullptr) == is_other);
    }
}

}  // namespace
}  // namespace latticegate::converters
