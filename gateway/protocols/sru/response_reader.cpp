#include "gateway/protocols/sru/response_reader.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/xml_writer.hpp"
#include "converters/xml/xml_reader.hpp"
#include "converters/xml/xml_text.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/diagnostics.hpp"
#include "gateway/protocols/sru/number.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::protocols::sru {
namespace {

using converters::XmlNode;
using converters::XmlTag;

/// Enough of a body to see what it is.
constexpr std::size_t glimpse = 512;

/// With these attributes of recordData, mend() tells the handler what it did.
constexpr std::string_view repaired_mark = "latticegate-repaired", lost_mark = "latticegate-lost";

std::string text_of(const XmlNode& node, std::string_view child) {
    const XmlNode* found = node.child(child);
    return found == nullptr ? "" : std::string(trim(found->text));
}

Diagnostic to_diagnostic(const XmlNode& node) {
    constexpr std::string_view standard = "info:srw/diagnostic/1/";
    const std::string uri = text_of(node, "uri");
    const auto code = read_number(uri.starts_with(standard) ? uri.substr(standard.size()) : uri);
    std::string message = text_of(node, "message");
    if (!code && !uri.empty()) message = message.empty() ? uri : uri + ": " + message;
    const int number = static_cast<int>(code.value_or(0));
    return {from_sru(number, message, text_of(node, "details")), number};
}

/// The standard has facets inside datasources, and YAZ has them at the top.
void read_facets(const XmlNode& node, std::vector<FacetCounts>& facets) {
    if (node.name != "facet") {
        for (const XmlNode& child : node.children) read_facets(child, facets);
        return;
    }
    const XmlNode* terms = node.child("terms");
    if (terms == nullptr) return;
    FacetCounts facet{.index = text_of(node, "index")};
    facet.terms.reserve(terms->children.size());
    for (const XmlNode& term : terms->children) {
        facet.terms.push_back(
            {text_of(term, "actualTerm"), read_number(text_of(term, "count")).value_or(0)});
    }
    facets.push_back(std::move(facet));
}

/// The declaration of a string-packed record names an encoding that it no longer has.
std::string_view skip_declaration(std::string_view xml) {
    const std::size_t end = xml.starts_with("<?xml") ? xml.find("?>") : std::string_view::npos;
    return end == std::string_view::npos ? xml : trim(xml.substr(end + 2));
}

IncomingRecord unpack(std::string_view text) {
    const std::string_view xml = skip_declaration(trim(text));
    if (xml.empty()) return {{}, Error(Fault::bad_record, "it has no data")};
    const std::string_view root = xml.substr(0, xml.find_first_of(" \t\r\n>"));
    if (root.ends_with("diagnostic") || root.ends_with("diagnostics")) {
        SearchResponse inner = decode_search_response(xml);
        if (!inner.diagnostics.empty()) return {{}, inner.diagnostics.front()};
    }
    return {std::string(xml), std::nullopt};
}

class ResponseHandler final : public converters::XmlHandler {
public:
    SearchResponse response;
    std::string root;  // Of the message, inside any SOAP envelope.

    [[nodiscard]] bool in_record() const { return record_.has_value(); }

    Next open(const XmlTag& tag) override {
        const Place here = places_.empty() ? Place::outside : places_.back();
        if (here == Place::outside) root = tag.name;
        capturing_ = Capture::record;
        if (tag.name == "diagnostic") capturing_ = Capture::diagnostic;
        if (here == Place::response && tag.name == "facetedResults") capturing_ = Capture::facets;
        if (capturing_ != Capture::record) return Next::capture;
        const auto place = place_of(here, tag.name);
        if (!place) return here == Place::data && record_->xml.empty() ? Next::capture : Next::skip;
        if (*place == Place::record) record_.emplace();
        if (*place == Place::record || *place == Place::count) text_.clear();
        if (tag.name == "recordData") read_marks(tag);
        places_.push_back(*place);
        return Next::enter;
    }

    void text(std::string_view piece) override {
        if (places_.empty()) return;
        if (places_.back() == Place::count || places_.back() == Place::data) text_ += piece;
    }

    void close(std::string_view /*name*/) override {
        const Place place = places_.back();
        places_.pop_back();
        if (place == Place::count) response.hits = read_number(text_);
        if (place != Place::record) return;
        const bool packed = record_->xml.empty() && !record_->loss;
        const bool repaired = record_->repaired;
        response.records.push_back(packed ? unpack(text_) : std::move(*record_));
        response.records.back().repaired = repaired;
        record_.reset();
    }

    void captured(std::string_view xml) override {
        if (capturing_ == Capture::record) {
            record_->xml = xml;
            return;
        }
        if (capturing_ == Capture::facets) {
            read_facets(converters::parse_xml_tree(xml), response.facets);
            return;
        }
        Diagnostic diagnostic = to_diagnostic(converters::parse_xml_tree(xml));
        if (record_ && record_->xml.empty()) {
            record_->loss = diagnostic;
        } else {
            response.diagnostics.push_back(std::move(diagnostic));
        }
    }

private:
    enum class Capture : std::uint8_t { record, diagnostic, facets };
    enum class Place : std::uint8_t {
        outside,
        response,
        count,
        records,
        record,
        data,
        diagnostics
    };

    void read_marks(const XmlTag& tag) {
        if (!record_) return;
        record_->repaired = !tag.attribute(repaired_mark).empty();
        if (const std::string_view why = tag.attribute(lost_mark); !why.empty()) {
            record_->loss = Error(Fault::bad_record, std::string(why));
        }
    }

    /// Nothing for an element that is not part of the envelope.
    static std::optional<Place> place_of(Place parent, std::string_view name) {
        if (name == "diagnostics") return Place::diagnostics;
        switch (parent) {
            case Place::outside:
                if (name == "Envelope" || name == "Body") return Place::outside;
                if (name == "searchRetrieveResponse") return Place::response;
                if (name == "explainResponse") return Place::diagnostics;
                break;
            case Place::response:
                if (name == "numberOfRecords") return Place::count;
                if (name == "records") return Place::records;
                break;
            case Place::records:
                if (name == "record") return Place::record;
                break;
            case Place::record:
                if (name == "recordData") return Place::data;
                break;
            case Place::data:
                if (name == "collection" || name == "modsCollection") return Place::data;
                break;
            default: break;
        }
        return std::nullopt;
    }

    std::vector<Place> places_;
    std::optional<IncomingRecord> record_;
    std::string text_;
    Capture capturing_ = Capture::record;
};

Error not_sru(std::string_view body, const std::string& root, std::string_view operation,
              std::string_view flaw = {}) {
    const std::string start = ascii_lower(body.substr(0, glimpse));
    std::string what = "text that is not XML";
    if (trim(body).empty()) {
        what = "an empty body";
    } else if (start.find("<html") != std::string::npos ||
               start.find("<!doctype html") != std::string::npos) {
        what = "an HTML page";
    } else if (!root.empty()) {
        what = fmt::format("an XML document <{}>", root);
    } else if (!flaw.empty() && trim(converters::skip_preamble(body)).starts_with('<')) {
        return {Fault::bad_response,
                fmt::format("the server sent XML that cannot be read: {}", flaw)};
    }
    return {Fault::bad_response,
            fmt::format("the server sent {}, not an SRU {} response; check its address", what,
                        operation)};
}

/// Why the text is not well formed; nothing if it is.
std::optional<std::string> parse_into(std::string_view xml, ResponseHandler& handler) {
    try {
        converters::parse_xml(xml, handler);
        return std::nullopt;
    } catch (const Error& error) {
        return error.what();
    }
}

std::optional<std::string> flaw_in(std::string_view content) {
    ResponseHandler ignored;
    return parse_into(fmt::format("<data>{}</data>", content), ignored);
}

/// Appends what follows the name in the start tag of a recordData, and its content.
void mend_record(std::string_view content, std::string& out) {
    if (!flaw_in(content)) {
        out.append(">").append(content);
        return;
    }
    // Some servers paste in a whole file.
    const std::string repaired = converters::repair_xml(skip_declaration(trim(content)));
    const auto flaw = flaw_in(repaired);
    XmlWriter(out).attribute(flaw ? lost_mark : repaired_mark, flaw.value_or("yes"));
    out.append(">").append(flaw ? "" : repaired);
}

/// A parser stops at the first fault, so each recordData is found by its tags and mended alone.
std::string mend(std::string_view body) {
    constexpr std::string_view name = "recordData";
    constexpr std::size_t none = std::string_view::npos, longest_prefix = 64;
    std::string out;
    std::size_t done = 0;
    for (std::size_t at = body.find(name); at != none; at = body.find(name, at + 1)) {
        const std::size_t from = at - std::min(at - done, longest_prefix);
        const std::string_view before = body.substr(from, at - from);
        const std::size_t open = before.find_last_of("<>/ ");
        if (open == none || before[open] != '<') continue;
        const std::size_t tag_end = body.find('>', at);
        if (tag_end == none) break;
        if (body[tag_end - 1] == '/') continue;
        const std::size_t end =
            body.find(fmt::format("</{}{}", before.substr(open + 1), name), tag_end);
        if (end == none) break;
        out += converters::repair_xml(body.substr(done, tag_end - done));
        mend_record(body.substr(tag_end + 1, end - tag_end - 1), out);
        at = done = end;
    }
    return out + converters::repair_xml(body.substr(done));
}

bool arrived_whole(std::string_view body) {
    const std::size_t name = body.rfind("searchRetrieveResponse");
    const std::size_t tag = name == std::string_view::npos ? name : body.rfind('<', name);
    return tag != std::string_view::npos && body[tag + 1] == '/';
}

XmlNode tree_of(std::string_view body) {
    body = trim(body);
    try {
        return converters::parse_xml_tree(body);
    } catch (const Error&) {
        return converters::parse_xml_tree(
            converters::repair_xml(converters::without_declaration(body)));
    }
}

void read_scan(const XmlNode& node, ScanResponse& response) {
    if (node.name == "diagnostic") {
        response.diagnostics.push_back(to_diagnostic(node));
    } else if (node.name == "term") {
        response.terms.emplace_back(
            lattice::to_nfc(listed_form(text_of(node, "value"), text_of(node, "displayTerm"))),
            read_number(text_of(node, "numberOfRecords")));
    } else if (node.name != "echoedScanRequest" && node.name != "extraResponseData") {
        for (const XmlNode& child : node.children) read_scan(child, response);
    }
}

}  // namespace

ScanResponse decode_scan_response(std::string_view body) {
    ScanResponse response;
    try {
        const XmlNode root = tree_of(body);
        read_scan(root, response);
        if (root.name == "scanResponse" || !response.diagnostics.empty()) return response;
        const bool explains = root.name == "explainResponse";
        response.damage = explains ? Error(Fault::unsupported_operation,
                                           "the server answers a scan with its Explain record")
                                   : not_sru(body, root.name, "scan");
    } catch (const Error& error) {
        const bool was_begun = body.find("scanResponse") != std::string_view::npos &&
                               body.find("<!DOCTYPE") == std::string_view::npos;
        response.damage = !was_begun
                              ? not_sru(body, {}, "scan", error.what())
                              : Error(Fault::bad_response,
                                      fmt::format("the SRU response is cut short or malformed: {}",
                                                  error.what()));
    }
    return response;
}

SearchResponse decode_search_response(std::string_view body) {
    ResponseHandler handler;
    // Blank lines before the declaration are a common slip of server scripts.
    std::optional<std::string> flaw =
        parse_into(body.substr(std::min(body.size(), body.find_first_not_of(" \t\r\n"))), handler);
    if (flaw && handler.root == "searchRetrieveResponse") {
        handler = {};
        flaw = parse_into(mend(converters::without_declaration(body)), handler);
    }
    SearchResponse response = std::move(handler.response);
    if (handler.root != "searchRetrieveResponse") {
        if (response.diagnostics.empty())
            response.damage = not_sru(body, handler.root, "search", flaw.value_or(""));
    } else if (flaw && handler.in_record() && arrived_whole(body)) {
        response.records.push_back({{}, Error(Fault::bad_record, *flaw)});
    } else if (flaw) {
        response.damage =
            Error(Fault::bad_response, "the SRU response is cut short or malformed: " + *flaw);
    } else if (!response.hits && response.records.empty() && response.diagnostics.empty()) {
        response.damage =
            Error(Fault::bad_response, "the SRU response has no count, record or diagnostic");
    }
    return response;
}

}  // namespace latticegate::protocols::sru
