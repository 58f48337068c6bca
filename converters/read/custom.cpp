// Takes a record of a custom format out of its envelopes, and hands it to that format.
#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/custom_format.hpp"
#include "converters/read/format.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

/// Opens the `record` of SRU or OAI-PMH. A custom format may use the same names for its own
/// elements, so OAI-PMH needs its namespace or the datestamp that its header must have.
class Envelope : public XmlHandler {
public:
    std::string payload;  // Empty if this is no envelope.
    std::string oai_identifier;
    bool is_diagnostic = false;

    Next open(const XmlTag& tag) override {
        if (path_.empty()) {
            if (tag.name != "record") return Next::stop;
            is_oai_ = tag.space.find("openarchives.org/OAI") != std::string_view::npos;
        } else if (path_.size() == 1) {
            const bool wraps = tag.name == "recordData" || (tag.name == "metadata" && is_oai_);
            if (!wraps && tag.name != "header") return Next::skip;
        } else if (path_[1] != "header") {
            is_diagnostic = tag.name == "diagnostic" || tag.name == "diagnostics";
            return payload.empty() ? Next::capture : Next::skip;
        } else if (tag.name == "datestamp") {
            is_oai_ = true;
        }
        path_.emplace_back(tag.name);
        return Next::enter;
    }

    void text(std::string_view piece) override {
        if (path_.back() == "recordData") packed_ += piece;
        if (path_.back() == "identifier") oai_identifier += piece;
    }

    void close(std::string_view name) override {
        if (name == "recordData" && payload.empty() && looks_like_xml(packed_)) payload = packed_;
        path_.pop_back();
    }

    void captured(std::string_view xml) override { payload = xml; }

private:
    std::vector<std::string> path_;
    std::string packed_;
    bool is_oai_ = false;
};

class Finder : public XmlHandler {
public:
    explicit Finder(std::string_view name) : name_(name) {}

    std::string first;
    std::size_t count = 0;

    Next open(const XmlTag& tag) override {
        return tag.name == name_ ? Next::capture : Next::enter;
    }
    void captured(std::string_view xml) override {
        if (++count == 1) first = xml;
    }

private:
    std::string_view name_;
};

std::string_view find_record(std::string_view xml, const std::string& name, Fields& fields) {
    Finder finder(name);
    parse_xml(xml, finder);
    if (finder.count == 0) {
        throw Error(Fault::bad_record, fmt::format("<{}> holds no <{}>; check record_element",
                                                   printable(parse_xml_tree(xml).name), name));
    }
    if (finder.count > 1) fields.warn("the XML holds more than one record; read the first");
    return fields.keep(finder.first);
}

}  // namespace

bool parse_custom(std::string_view xml, const CustomFormat& format, Fields& fields) {
    std::string id;
    constexpr int most_envelopes = 2;  // SRU may carry the records of OAI-PMH.
    for (int i = 0; i < most_envelopes; ++i) {
        Envelope envelope;
        parse_xml(xml, envelope);
        if (envelope.is_diagnostic) return false;
        if (envelope.payload.empty()) break;
        xml = fields.keep(envelope.payload);
        id = trim(envelope.oai_identifier);
    }
    if (!format.record_element.empty()) xml = find_record(xml, format.record_element, fields);
    format.parse(xml, fields);
    if (!id.empty()) fields.list.push_back({oai_identifier_field, fields.keep(id)});
    return true;
}

}  // namespace latticegate::converters
