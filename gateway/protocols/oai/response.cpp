#include "gateway/protocols/oai/response.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_reader.hpp"
#include "converters/xml/xml_text.hpp"
#include "gateway/protocols/oai/hollow.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::protocols::oai {
namespace {

using converters::XmlTag;

Error not_oai(std::string_view what) {
    return {Fault::bad_response,
            fmt::format("the answer is {} and not OAI-PMH; check the address", what)};
}

/// Gives close() the text of the element that ends.
class TextReader : public converters::XmlHandler {
public:
    void text(std::string_view piece) final { text_ += piece; }

protected:
    [[nodiscard]] std::string take_text() {
        std::string text(trim(text_));
        text_.clear();
        return text;
    }
    Next enter() {
        text_.clear();
        return Next::enter;
    }

private:
    std::string text_;
};

class HeaderReader final : public TextReader {
public:
    explicit HeaderReader(Item& item) : item_(&item) {}

    Next open(const XmlTag& tag) override {
        if (tag.name == "header")
            item_->deleted = equal_ignoring_case(tag.attribute("status"), "deleted");
        return tag.name == "metadata" ? Next::stop : enter();
    }
    void close(std::string_view name) override {
        if (name == "identifier" && item_->identifier.empty()) item_->identifier = take_text();
    }

private:
    Item* item_;
};

bool read_header(std::string_view xml, Item& item) {
    HeaderReader reader(item);
    try {
        converters::parse_xml(xml, reader);
    } catch (const Error&) {
        return !item.identifier.empty();
    }
    return true;
}

class EnvelopeReader final : public TextReader {
public:
    Response response;

    Next open(const XmlTag& tag) override {
        if (depth_ == 0 && tag.name != "OAI-PMH") {
            throw not_oai(equal_ignoring_case(tag.name, "html")
                              ? "a web page"
                              : fmt::format("<{}>", printable(tag.name)));
        }
        if (tag.name == "record") return Next::capture;
        if (tag.name == "description" || tag.name == "setDescription") return Next::skip;
        if (tag.name == "error") {
            response.errors.push_back({.code = std::string(tag.attribute("code"))});
        } else if (tag.name == "resumptionToken") {
            response.resumption.expires = parse_datestamp(tag.attribute("expirationDate"));
            response.resumption.list_size =
                leading_number<std::size_t>(tag.attribute("completeListSize"));
        } else if (tag.name == "metadataFormat") {
            response.formats.emplace_back();
        } else if (depth_ == 1 && (tag.name.starts_with("List") || tag.name == "Identify" ||
                                   tag.name == "GetRecord")) {
            response.verb = tag.name;
        }
        ++depth_;
        return enter();
    }

    void captured(std::string_view xml) override {
        response.items.push_back({.xml = std::string(xml)});
    }

    void close(std::string_view name) override {
        --depth_;
        std::string text = take_text();
        if (name == "responseDate") {
            response.date = parse_datestamp(text);
        } else if (name == "error") {
            response.errors.back().message = std::move(text);
        } else if (name == "resumptionToken") {
            response.resumption.token = std::move(text);
        } else if (name == "granularity" && text.find('T') != std::string::npos) {
            response.identity.granularity = Granularity::second;
        } else if (name == "deletedRecord") {
            response.identity.keeps_deletions = text == "persistent";
        } else if (name == "setSpec") {
            response.sets.push_back(std::move(text));
        } else if (name == "metadataPrefix" && !response.formats.empty()) {
            response.formats.back().prefix = std::move(text);
        } else if (name == "metadataNamespace" && !response.formats.empty()) {
            response.formats.back().space = std::move(text);
        }
    }

private:
    std::size_t depth_ = 0;
};

Response read_envelope(std::string_view xml) {
    EnvelopeReader reader;
    converters::parse_xml(xml, reader);
    return std::move(reader.response);
}

/// The records keep their faults, for their reader to mend or to name.
Response read_damaged(std::string_view body) {
    const std::string utf8 = converters::without_declaration(body);
    const Hollowed page = hollow(utf8);
    // Scripts print their warnings after the end.
    std::string_view envelope = page.envelope;
    constexpr std::string_view root = "OAI-PMH>";
    if (const std::size_t end = envelope.rfind(root); end != std::string_view::npos)
        envelope = envelope.substr(0, end + root.size());
    Response response = read_envelope(converters::repair_xml(envelope));
    if (response.items.size() != page.contents.size())
        throw Error(Fault::bad_record, "its records cannot be told apart");
    for (std::size_t i = 0; i < page.contents.size(); ++i) {
        std::string& xml = response.items[i].xml;
        xml.insert(xml.rfind("</"), page.contents[i]);
    }
    return response;
}

Response read_any(std::string_view body) {
    if (!converters::looks_like_xml(body)) throw not_oai(body.empty() ? "empty" : "plain text");
    try {
        return read_envelope(body);
    } catch (const Error& error) {
        if (error.fault() != Fault::bad_record) throw;
    }
    try {
        return read_damaged(body);
    } catch (const Error& error) {
        if (error.fault() != Fault::bad_record) throw;
        throw Error(Fault::bad_response,
                    fmt::format("the answer is cut short or damaged ({})", error.what()));
    }
}

}  // namespace

bool Response::only_says(std::string_view code) const {
    return !errors.empty() && std::all_of(errors.begin(), errors.end(), [&](const OaiError& error) {
        return error.code == code;
    });
}

std::string Response::complaint() const {
    constexpr std::size_t longest = 300;
    std::string text;
    for (const OaiError& error : errors) {
        text += fmt::format("{}{}", text.empty() ? "" : ", ", error.code);
        if (!error.message.empty()) text += fmt::format(" ({})", error.message);
    }
    return printable(lattice::to_nfc(text.substr(0, longest)));
}

Response decode_response(std::string_view body) {
    Response response = read_any(body);
    for (Item& item : response.items) {
        if (!read_header(item.xml, item)) read_header(converters::repair_xml(item.xml), item);
    }
    return response;
}

}  // namespace latticegate::protocols::oai
