#include "gateway/protocols/sru/response_writer.hpp"

#include <fmt/core.h>

#include "base/xml_writer.hpp"
#include "gateway/protocols/diagnostics.hpp"
#include "gateway/protocols/sru/explain.hpp"

namespace latticegate::protocols::sru {
namespace {

/// Percent-encodes whatever could end the pseudo-attribute or the instruction.
std::string stylesheet_instruction(std::string_view url) {
    std::string href;
    for (const char c : url) {
        const auto byte = static_cast<unsigned char>(c);
        if (c == '&') {
            href += "&amp;";
        } else if (byte <= ' ' || byte > '~' || c == '"' || c == '<' || c == '>') {
            href += fmt::format("%{:02X}", byte);
        } else {
            href += c;
        }
    }
    return fmt::format("<?xml-stylesheet type=\"text/xsl\" href=\"{}\"?>\n", href);
}

/// One response. Clients depend on the prefixes zs and diag, and on no default namespace.
class Envelope {
public:
    Envelope(const Style& style, std::string_view root)
        : style_(&style), scan_(root == "zs:scanResponse") {
        xml_.declaration();
        if (style.soap != Soap::none) {
            xml_.open("SOAP-ENV:Envelope").attribute("xmlns:SOAP-ENV", namespace_of(style.soap));
            xml_.open("SOAP-ENV:Body");
        } else if (!style.stylesheet.empty()) {
            xml_.markup(stylesheet_instruction(style.stylesheet));
        }
        const std::string_view space = scan_ ? "scan" : "sruResponse";
        xml_.open(root).attribute(
            "xmlns:zs", modern() ? oasis_namespace(space) : "http://www.loc.gov/zing/srw/");
        if (!modern()) xml_.element("zs:version", name_of(style.version));
    }
    Envelope(const Envelope&) = delete;
    Envelope& operator=(const Envelope&) = delete;

    [[nodiscard]] bool modern() const { return style_->version == Version::v2_0; }
    XmlWriter& xml() { return xml_; }

    void number(std::string_view name, std::optional<std::size_t> value) {
        if (value) xml_.element(name, std::to_string(*value));
    }

    void extension(std::string_view name, std::string_view markup) {
        if (!markup.empty()) xml_.open(name).markup(markup).close();
    }

    void record(std::string_view schema, const OutgoingRecord& record,
                std::optional<std::size_t> position) {
        std::string surrogate;
        if (record.loss) {
            XmlWriter xml(surrogate);
            xml.open("diag:diagnostic").attribute("xmlns:diag", diagnostic_namespace());
            finish_diagnostic(xml, *record.loss);
            schema = "info:srw/schema/1/diagnostics-v1.1";
        } else if (!record.schema.empty()) {
            schema = record.schema;
        }
        const std::string& data = record.loss ? surrogate : record.data;
        xml_.open("zs:record").element("zs:recordSchema", schema);
        xml_.element(modern() ? "zs:recordXMLEscaping" : "zs:recordPacking",
                     style_->escaped ? "string" : "xml");
        xml_.open("zs:recordData");
        (style_->escaped ? xml_.text(data) : xml_.markup(data)).close();
        number("zs:recordPosition", position);
        extension("zs:extraRecordData", record.extra);
        xml_.close();
    }

    void diagnostic(const std::optional<Error>& error) {
        if (!error) return;
        xml_.open("zs:diagnostics").attribute("xmlns:diag", diagnostic_namespace());
        finish_diagnostic(xml_.open("diag:diagnostic"), *error);
        xml_.close();
    }

    void facets(const std::vector<OutgoingFacet>& all) {
        if (all.empty()) return;
        xml_.open("zs:facetedResults").attribute("xmlns:fr", oasis_namespace("facetedResults"));
        for (const OutgoingFacet& facet : all) {
            xml_.open("fr:facet").element("fr:facetDisplayLabel", facet.label);
            xml_.element("fr:index", facet.index).open("fr:terms");
            for (const auto& [value, url, count] : facet.terms) {
                xml_.open("fr:term").element("fr:actualTerm", value).element("fr:requestUrl", url);
                xml_.element("fr:count", std::to_string(count)).close();
            }
            xml_.close().close();
        }
        xml_.close();
    }

    std::string finish() {
        xml_.close();
        if (style_->soap != Soap::none) xml_.close().close();
        out_ += '\n';
        return std::move(out_);
    }

private:
    static std::string oasis_namespace(std::string_view name) {
        return fmt::format("http://docs.oasis-open.org/ns/search-ws/{}", name);
    }

    [[nodiscard]] std::string diagnostic_namespace() const {
        return modern() ? oasis_namespace("diagnostic") : "http://www.loc.gov/zing/srw/diagnostic/";
    }

    void finish_diagnostic(XmlWriter& xml, const Error& error) const {
        constexpr int response_position_out_of_range = 120;
        const int code = scan_ && error.fault() == Fault::start_out_of_range
                             ? response_position_out_of_range
                             : sru_code(error.fault());
        xml.element("diag:uri", fmt::format("info:srw/diagnostic/1/{}", code));
        if (!error.detail().empty()) xml.element("diag:details", error.detail());
        xml.element("diag:message", error.what()).close();
    }

    const Style* style_;
    bool scan_;
    std::string out_;
    XmlWriter xml_{out_};
};

}  // namespace

std::string_view media_type(const Style& style) {
    return style.soap == Soap::v1_2 ? "application/soap+xml; charset=UTF-8"
                                    : "text/xml; charset=UTF-8";
}

std::string encode_search_response(const SruRequest& request, const SearchResult& result) {
    Envelope envelope(request.style, "zs:searchRetrieveResponse");
    envelope.number("zs:numberOfRecords", result.total);
    if (!result.records.empty()) {
        envelope.xml().open("zs:records");
        std::size_t position = request.start;
        for (const OutgoingRecord& record : result.records) {
            envelope.record(request.schema->identifier, record, position++);
        }
        envelope.xml().close();
    }
    envelope.number("zs:nextRecordPosition", result.next);
    envelope.diagnostic(result.diagnostic);
    envelope.extension("zs:extraResponseData", result.extra);
    if (envelope.modern() && result.total) {
        envelope.xml().element("zs:resultCountPrecision",
                               fmt::format("info:srw/vocabulary/resultCountPrecision/1/{}",
                                           result.total_is_exact ? "exact" : "estimate"));
    }
    envelope.facets(result.facets);
    return envelope.finish();
}

std::string encode_scan_response(const Style& style, const ScanResult& result) {
    Envelope envelope(style, "zs:scanResponse");
    if (!result.terms.empty()) {
        envelope.xml().open("zs:terms");
        for (const auto& [value, count] : result.terms) {
            envelope.xml().open("zs:term").element("zs:value", value);
            envelope.number("zs:numberOfRecords", count);
            envelope.xml().element("zs:displayTerm", value).close();
        }
        envelope.xml().close();
    }
    envelope.diagnostic(result.diagnostic);
    envelope.extension("zs:extraResponseData", result.extra);
    return envelope.finish();
}

std::string encode_explain_response(const Style& style, const std::string& record,
                                    const std::optional<Error>& diagnostic) {
    Envelope envelope(style, "zs:explainResponse");
    envelope.record(zeerex_namespace, {record, {}}, std::nullopt);
    envelope.diagnostic(diagnostic);
    return envelope.finish();
}

std::string encode_refusal(const SruRequest& request, const Error& error) {
    const bool scan = request.operation == Operation::scan;
    Envelope envelope(request.style, scan ? "zs:scanResponse" : "zs:searchRetrieveResponse");
    // The schema of SRU 1 demands a count even here.
    if (!scan && !envelope.modern()) envelope.number("zs:numberOfRecords", 0);
    envelope.diagnostic(error);
    return envelope.finish();
}

}  // namespace latticegate::protocols::sru
