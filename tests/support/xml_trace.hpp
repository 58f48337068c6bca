// Writes down what a handler is told of a document, to compare the quick scanner with libxml2.
#pragma once

#include "base/error.hpp"
#include "converters/xml/xml_events.hpp"

namespace latticegate::test {

/// An element named skip, capture or stop gets that answer.
class XmlTrace : public converters::XmlHandler {
public:
    std::string events;
    bool was_plain = false;  // The scanner read all of it.

    /// `xml` is UTF-8.
    XmlTrace(std::string_view xml, bool scan_first) {
        converters::XmlEvents between(xml, *this);
        try {
            was_plain = scan_first && scan_plain_xml(between);
            if (!was_plain) parse_remaining_xml(between, 0);
        } catch (const Error& error) {
            events += error.what();
        }
    }

    Next open(const converters::XmlTag& tag) final {
        note({"open", tag.name, tag.space});
        for (const auto& [name, value] : tag.attributes) note({name, value});
        if (tag.name == "skip") return Next::skip;
        if (tag.name == "capture") return Next::capture;
        return tag.name == "stop" ? Next::stop : Next::enter;
    }
    void text(std::string_view piece) final { events += piece; }
    void close(std::string_view name) final { note({"close", name}); }
    void captured(std::string_view xml) final { note({"captured", xml}); }

private:
    void note(std::initializer_list<std::string_view> words) {
        for (const std::string_view word : words) events.append("[").append(word).append("]");
    }
};

}  // namespace latticegate::test
