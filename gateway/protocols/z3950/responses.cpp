#include "gateway/protocols/z3950/responses.hpp"

#include <yaz/diagbib1.h>
#include <yaz/oid_db.h>
#include <yaz/proto.h>

#include <algorithm>
#include <array>
#include <limits>

#include "base/error.hpp"
#include "gateway/protocols/z3950/apdu.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::protocols::z3950 {

namespace {

using Diagnostics = std::vector<Diagnostic>;

std::string text_of(const char* text) { return text != nullptr ? lattice::to_nfc(text) : ""; }

int clamped(Odr_int number) {
    return static_cast<int>(std::clamp<Odr_int>(number, 0, std::numeric_limits<int>::max()));
}

Diagnostic diagnostic_of(const Z_DefaultDiagFormat& format) {
    const std::string detail = text_of(format.u.v2Addinfo);  // The same place as v3Addinfo.
    const Odr_oid* set = format.diagnosticSetId;
    if (set == nullptr || oid_oidcmp(set, yaz_oid_diagset_bib_1) == 0) {
        return {clamped(*format.condition), detail};
    }
    std::array<char, OID_STR_MAX> name{};
    return {YAZ_BIB1_UNSPECIFIED_ERROR,
            "number " + std::to_string(*format.condition) + " of the set " +
                yaz_oid_to_string_buf(set, nullptr, name.data()) + " " + detail};
}

/// Never empty.
Diagnostics diagnostics_of(const Z_DiagRec& record) {
    if (record.which == Z_DiagRec_defaultFormat) return {diagnostic_of(*record.u.defaultFormat)};
    const Z_External& external = *record.u.externallyDefined;
    Diagnostics found;
    if (external.which == Z_External_diag1) {
        for (const auto* element : list(external.u.diag1->elements, external.u.diag1->num)) {
            Diagnostic diagnostic{YAZ_BIB1_UNSPECIFIED_ERROR};
            if (element->which == Z_DiagnosticFormat_s_defaultDiagRec &&
                element->u.defaultDiagRec != nullptr) {
                diagnostic = diagnostic_of(*element->u.defaultDiagRec);
            }
            if (diagnostic.detail.empty()) diagnostic.detail = text_of(element->message);
            found.push_back(std::move(diagnostic));
        }
    }
    if (found.empty()) found.push_back({YAZ_BIB1_UNSPECIFIED_ERROR, "in an unknown form"});
    return found;
}

Entry entry_of(const Z_External& record) {
    if (record.which == Z_External_octet) {
        return std::string(record.u.octet_aligned->buf, record.u.octet_aligned->len);
    }
    if (record.which == Z_External_sutrs) {
        return std::string(record.u.sutrs->buf, record.u.sutrs->len);
    }
    if (record.which == Z_External_OPAC && record.u.opac->bibliographicRecord != nullptr) {
        Entry inner = entry_of(*record.u.opac->bibliographicRecord);
        auto* bytes = std::get_if<std::string>(&inner);
        if (bytes == nullptr || record.u.opac->num_holdingsData <= 0) return inner;
        return OpacRecord{std::move(*bytes), holdings_of(*record.u.opac)};
    }
    return Diagnostic{YAZ_BIB1_RECORD_NOT_AVAILABLE_IN_REQUESTED_SYNTAX,
                      "it came in a form that is neither MARC, OPAC, SUTRS nor XML"};
}

Entry entry_of(const Z_NamePlusRecord& record) {
    switch (record.which) {
        case Z_NamePlusRecord_databaseRecord: return entry_of(*record.u.databaseRecord);
        case Z_NamePlusRecord_surrogateDiagnostic:
            return diagnostics_of(*record.u.surrogateDiagnostic).front();
        default: return Diagnostic{YAZ_BIB1_UNSPECIFIED_ERROR, "it came in fragments"};
    }
}

Records records_of(const Z_Records* records) {
    Records out;
    if (records == nullptr) return out;
    if (records->which == Z_Records_DBOSD) {
        const Z_NamePlusRecordList& all = *records->u.databaseOrSurDiagnostics;
        for (const auto* record : list(all.records, all.num_records)) {
            out.entries.push_back(entry_of(*record));
        }
    } else if (records->which == Z_Records_NSD) {
        out.diagnostics.push_back(diagnostic_of(*records->u.nonSurrogateDiagnostic));
    } else {
        const Z_DiagRecs& all = *records->u.multipleNonSurDiagnostics;
        for (const auto* record : list(all.diagRecs, all.num_diagRecs)) {
            for (Diagnostic& one : diagnostics_of(*record))
                out.diagnostics.push_back(std::move(one));
        }
    }
    return out;
}

InitResponse value_of(Z_InitResponse& response) {
    InitResponse out{.accepted = *response.result != 0,
                     .scans = ODR_MASK_GET(response.options, Z_Options_scan) != 0,
                     .sorts = ODR_MASK_GET(response.options, Z_Options_sort) != 0};
    if (const Z_DefaultDiagFormat* format = yaz_decode_init_diag(0, &response)) {
        out.diagnostics.push_back(diagnostic_of(*format));
    }
    return out;
}

/// Empty for the kinds of term that hold no text.
std::string bytes_of(const Z_Term& term) {
    switch (term.which) {
        case Z_Term_general:
            return {term.u.general->buf, static_cast<std::size_t>(term.u.general->len)};
        case Z_Term_characterString: return term.u.characterString;
        case Z_Term_numeric: return std::to_string(*term.u.numeric);
        default: return {};
    }
}

void add_term_counts(const Z_SearchInfoReport& report, std::vector<TermCount>& counts) {
    for (const auto* part : list(report.elements, report.num)) {
        const Z_QueryExpression* asked = part->subqueryExpression;
        const bool is_term = asked != nullptr && asked->which == Z_QueryExpression_term;
        if (!is_term || part->subqueryCount == nullptr || *part->subqueryCount < 0) continue;
        counts.push_back({bytes_of(*asked->u.term->queryTerm),
                          static_cast<std::size_t>(clamped(*part->subqueryCount))});
    }
}

/// The value of the use attribute. Empty if there is none.
std::string facet_index_of(const Z_AttributeList& attributes) {
    for (const auto* attribute : list(attributes.attributes, attributes.num_attributes)) {
        if (*attribute->attributeType != 1) continue;
        if (attribute->which == Z_AttributeValue_numeric)
            return std::to_string(*attribute->value.numeric);
        const Z_ComplexAttribute& complex = *attribute->value.complex;
        if (complex.num_list <= 0) continue;
        const Z_StringOrNumeric& name = *complex.list[0];
        return name.which == Z_StringOrNumeric_string ? name.u.string
                                                      : std::to_string(*name.u.numeric);
    }
    return {};
}

void add_facets(const Z_FacetList& fields, std::vector<FacetCounts>& facets) {
    for (const auto* field : list(fields.elements, fields.num)) {
        FacetCounts facet{.index = facet_index_of(*field->attributes)};
        const auto terms = list(field->terms, field->num_terms);
        facet.terms.reserve(terms.size());
        for (const auto* term : terms) {
            facet.terms.push_back(
                {bytes_of(*term->term), static_cast<std::size_t>(clamped(*term->count))});
        }
        facets.push_back(std::move(facet));
    }
}

void add_information(const Z_OtherInformation* information, SearchResponse& out) {
    if (information == nullptr) return;
    for (const auto* unit : list(information->list, information->num_elements)) {
        if (unit->which != Z_OtherInfo_externallyDefinedInfo) continue;
        const Z_External& external = *unit->information.externallyDefinedInfo;
        if (external.which == Z_External_searchResult1)
            add_term_counts(*external.u.searchResult1, out.term_counts);
        if (external.which == Z_External_userFacets) add_facets(*external.u.facetList, out.facets);
    }
}

SearchResponse value_of(const Z_SearchResponse& response) {
    const Odr_int* status = response.resultSetStatus;
    SearchResponse out{.succeeded = *response.searchStatus != 0,
                       .partial = status != nullptr && (*status == Z_SearchResponse_subset ||
                                                        *status == Z_SearchResponse_interim),
                       .hits = static_cast<std::size_t>(clamped(*response.resultCount)),
                       .records = records_of(response.records)};
    // Versions of YAZ differ in which of the two has the facets.
    add_information(response.additionalSearchInfo, out);
    add_information(response.otherInfo, out);
    return out;
}

SortResponse value_of(const Z_SortResponse& response) {
    SortResponse out{.succeeded = *response.sortStatus == Z_SortResponse_success};
    const auto diagnostics = list(response.diagnostics, response.num_diagnostics);
    out.diagnostics.reserve(diagnostics.size());
    for (const auto* record : diagnostics)
        out.diagnostics.push_back(diagnostics_of(*record).front());
    return out;
}

PresentResponse value_of(const Z_PresentResponse& response) {
    return {*response.presentStatus == Z_PresentStatus_success, records_of(response.records)};
}

ScanResponse::Term term_of(const Z_TermInfo& info) {
    ScanResponse::Term out{.value = bytes_of(*info.term)};
    if (info.displayTerm != nullptr) out.display = info.displayTerm;
    if (info.globalOccurrences != nullptr && *info.globalOccurrences >= 0) {
        out.count = clamped(*info.globalOccurrences);
    }
    return out;
}

ScanResponse value_of(const Z_ScanResponse& response) {
    ScanResponse out{.failed = *response.scanStatus == Z_Scan_failure};
    if (response.entries == nullptr) return out;
    const Z_ListEntries& all = *response.entries;
    for (const auto* record : list(all.nonsurrogateDiagnostics, all.num_nonsurrogateDiagnostics)) {
        out.diagnostics.push_back(diagnostics_of(*record).front());
    }
    for (const auto* entry : list(all.entries, all.num_entries)) {
        if (entry->which == Z_Entry_termInfo) {
            out.terms.push_back(term_of(*entry->u.termInfo));
        } else {
            out.diagnostics.push_back(diagnostics_of(*entry->u.surrogateDiagnostic).front());
        }
    }
    return out;
}

Close value_of(const Z_Close& close) {
    constexpr std::array reasons{"finished",       "shutdown",         "system problem",
                                 "cost limit",     "resources",        "security violation",
                                 "protocol error", "lack of activity", "peer abort",
                                 "no reason given"};
    std::string reason =
        reasons[std::min<std::size_t>(clamped(*close.closeReason), reasons.size() - 1)];
    const std::string more = text_of(close.diagnosticInformation);
    if (!more.empty()) reason += ": " + more;
    return {*close.closeReason == Z_Close_securityViolation, reason};
}

}  // namespace

Response decode_response(std::string_view pdu) {
    const Odr odr(ODR_DECODE);
    const Z_APDU* apdu = &from_bytes(odr, pdu);
    switch (apdu->which) {
        case Z_APDU_initResponse: return value_of(*apdu->u.initResponse);
        case Z_APDU_searchResponse: return value_of(*apdu->u.searchResponse);
        case Z_APDU_sortResponse: return value_of(*apdu->u.sortResponse);
        case Z_APDU_presentResponse: return value_of(*apdu->u.presentResponse);
        case Z_APDU_scanResponse: return value_of(*apdu->u.scanResponse);
        case Z_APDU_close: return value_of(*apdu->u.close);
        default: throw Error(Fault::bad_response, "it belongs to a service that was not asked for");
    }
}

}  // namespace latticegate::protocols::z3950
