#include "gateway/protocols/z3950/server/requests.hpp"

#include <yaz/charneg.h>
#include <yaz/oid_db.h>

#include <array>

#include "gateway/protocols/z3950/apdu.hpp"
#include "gateway/protocols/z3950/server/rpn_decoder.hpp"

namespace latticegate::protocols::z3950::server {
namespace {

constexpr int max_databases = 1000;
constexpr int max_additional_ranges = 100;
constexpr int max_sort_keys = 16;
constexpr int max_charsets = 16;

constexpr std::array known_options{Z_Options_search,       Z_Options_present,
                                   Z_Options_delSet,       Z_Options_scan,
                                   Z_Options_sort,         Z_Options_namedResultSets,
                                   Z_Options_resultCount,  Z_Options_negotiationModel,
                                   Z_Options_queryType104, Z_Options_stringSchema};

std::string text_of(const char* text) { return text != nullptr ? text : ""; }
std::string text_of(const Odr_oct& octets) {
    return {octets.buf, static_cast<std::size_t>(octets.len)};
}
bool has_bit(const Odr_bitmask& mask, int bit) {
    return bit / 8 <= mask.top && (mask.bits[bit / 8] & (0x80 >> (bit % 8))) != 0;
}

Login login_of(const Z_IdAuthentication* login) {
    if (login == nullptr || login->which == Z_IdAuthentication_anonymous) return {};
    if (login->which == Z_IdAuthentication_open) return {Login::Form::open, text_of(login->u.open)};
    if (login->which != Z_IdAuthentication_idPass) return {Login::Form::other};
    return {Login::Form::id_and_password, text_of(login->u.idPass->userId),
            text_of(login->u.idPass->password)};
}

/// YAZ's own search for the record fails on an EXTERNAL that has no OID.
std::optional<CharsetProposal> charsets_of(const Odr& odr, const Z_OtherInformation* information) {
    if (information == nullptr) return std::nullopt;
    for (const auto* unit : list(information->list, information->num_elements)) {
        if (unit->which != Z_OtherInfo_externallyDefinedInfo) continue;
        const Z_External& external = *unit->information.externallyDefinedInfo;
        if (external.which != Z_External_charSetandLanguageNegotiation ||
            external.u.charNeg3->which != Z_CharSetandLanguageNegotiation_proposal) {
            continue;
        }
        char** names = nullptr;
        int count = 0, for_records = 0;
        yaz_get_proposal_charneg(odr_getmem(static_cast<ODR>(odr)), external.u.charNeg3, &names,
                                 &count, nullptr, nullptr, &for_records);
        CharsetProposal proposal{.for_records = for_records != 0};
        for (const char* name : list(names, std::min(count, max_charsets))) {
            if (name != nullptr) proposal.names.emplace_back(name);
        }
        return proposal;
    }
    return std::nullopt;
}

Init value_of(const Z_InitRequest& request, const Odr& odr) {
    Init init{.counts_sorts = has_bit(*request.options, Z_Options_resultCount),
              .message_bytes = *request.preferredMessageSize,
              .record_bytes = *request.maximumRecordSize,
              .login = login_of(request.idAuthentication),
              .charsets = charsets_of(odr, request.otherInfo)};
    const Odr_bitmask& versions = *request.protocolVersion;
    // The standard defines version 1 as the same as 2.
    if (has_bit(versions, Z_ProtocolVersion_1) || has_bit(versions, Z_ProtocolVersion_2)) {
        init.version = 2;
    }
    if (has_bit(versions, Z_ProtocolVersion_3)) init.version = 3;
    for (const int option : known_options) {
        if (has_bit(*request.options, option)) init.options.push_back(option);
    }
    return init;
}

Syntax syntax_of(const Odr_oid* oid) {
    if (oid == nullptr) return Syntax::unspecified;
    const auto is = [oid](const Odr_oid* known) { return oid_oidcmp(oid, known) == 0; };
    if (is(yaz_oid_recsyn_usmarc)) return Syntax::usmarc;
    if (is(yaz_oid_recsyn_text_xml) || is(yaz_oid_recsyn_application_xml)) return Syntax::xml;
    if (is(yaz_oid_recsyn_opac)) return Syntax::opac;
    return is(yaz_oid_recsyn_sutrs) ? Syntax::sutrs : Syntax::other;
}

Composition composition_of(const Odr_oid* syntax, const Z_ElementSetNames* names) {
    Composition composition{syntax_of(syntax), dotted(syntax)};
    if (names == nullptr) return composition;
    if (names->which == Z_ElementSetNames_generic) {
        composition.element_set = decode_name(names->u.generic, Bib1::element_set);
        return composition;
    }
    const auto units = list(names->u.databaseSpecific->elements, names->u.databaseSpecific->num);
    for (const auto* unit : units) {
        composition.element_set = decode_name(unit->esn, Bib1::element_set);
        composition.by_database |= text_of(unit->esn) != text_of(units.front()->esn);
    }
    return composition;
}

Composition composition_of(const Odr_oid* syntax, const Z_CompSpec& spec) {
    // The syntaxes are listed by preference.
    for (const Odr_oid* listed : list(spec.recordSyntax, spec.num_recordSyntax)) {
        syntax = listed;
        if (syntax_of(listed) != Syntax::other) break;
    }
    if (syntax_of(syntax) == Syntax::other && *spec.selectAlternativeSyntax != 0) syntax = nullptr;
    Composition composition{syntax_of(syntax), dotted(syntax)};
    composition.by_database = spec.num_dbSpecific > 0;
    if (spec.generic == nullptr) return composition;
    const Z_Specification& wanted = *spec.generic;
    if (wanted.which == Z_Schema_oid) composition.schema = dotted(wanted.schema.oid);
    if (wanted.which == Z_Schema_uri) {
        composition.schema = decode_name(wanted.schema.uri, Bib1::schema);
    }
    if (wanted.elementSpec == nullptr) return composition;
    if (wanted.elementSpec->which != Z_ElementSpec_elementSetName) {
        throw Bib1Error(Bib1::element_set, "name an element set; elements cannot be listed");
    }
    composition.element_set = decode_name(wanted.elementSpec->u.elementSetName, Bib1::element_set);
    return composition;
}

std::vector<std::string> names_of(char* const* first, int count, Bib1 code) {
    std::vector<std::string> names;
    names.reserve(list(first, count).size());
    for (const char* name : list(first, count)) names.push_back(decode_name(name, code));
    return names;
}

std::vector<std::string> databases_of(char* const* first, int count) {
    if (count > max_databases) {
        throw Bib1Error(Bib1::too_many_databases, std::to_string(max_databases));
    }
    return names_of(first, count, static_cast<Bib1>(bib1_code(Fault::unknown_database)));
}

decltype(SearchPdu::query) query_of(const Z_Query& query) {
    try {
        if (query.which == Z_Query_type_1) return decode_rpn(*query.u.type_1);
        if (query.which == Z_Query_type_101) return decode_rpn(*query.u.type_101);
    } catch (const Error& error) {
        return Bib1Error::of(error);
    }
    if (query.which == Z_Query_type_2) {
        return TextQuery{TextQuery::Language::ccl, text_of(*query.u.type_2)};
    }
    if (query.which == Z_Query_type_104 && query.u.type_104->which == Z_External_CQL) {
        return TextQuery{TextQuery::Language::cql, text_of(query.u.type_104->u.cql)};
    }
    return Bib1Error(Bib1::query_type, "use RPN (type 1 or 101), CCL (type 2) or CQL (type 104)");
}

SearchPdu value_of(const Z_SearchRequest& request, const Odr& /*odr*/) {
    SearchPdu search;
    search.set = decode_name(request.resultSetName, Bib1::set_name);
    search.replace = *request.replaceIndicator != 0;
    search.databases = databases_of(request.databaseNames, request.num_databaseNames);
    search.query = query_of(*request.query);
    search.small_set_bound = *request.smallSetUpperBound;
    search.large_set_bound = *request.largeSetLowerBound;
    search.medium_set_records = *request.mediumSetPresentNumber;
    const Odr_oid* syntax = request.preferredRecordSyntax;
    search.small_set = composition_of(syntax, request.smallSetElementSetNames);
    search.medium_set = composition_of(syntax, request.mediumSetElementSetNames);
    return search;
}

Present value_of(const Z_PresentRequest& request, const Odr& /*odr*/) {
    if (request.num_ranges > max_additional_ranges) {
        throw Bib1Error(Bib1::additional_ranges,
                        "give at most " + std::to_string(max_additional_ranges));
    }
    Present present{decode_name(request.resultSetId, Bib1::set_name)};
    const auto more = list(request.additionalRanges, request.num_ranges);
    present.ranges.reserve(more.size() + 1);
    present.ranges.push_back({*request.resultSetStartPoint, *request.numberOfRecordsRequested});
    for (const Z_Range* range : more) {
        present.ranges.push_back({*range->startingPosition, *range->numberOfRecords});
    }
    const Z_RecordComposition* form = request.recordComposition;
    const Odr_oid* syntax = request.preferredRecordSyntax;
    present.composition = form != nullptr && form->which == Z_RecordComp_complex
                              ? composition_of(syntax, *form->u.complex)
                              : composition_of(syntax, form != nullptr ? form->u.simple : nullptr);
    return present;
}

Scan value_of(const Z_ScanRequest& request, const Odr& /*odr*/) {
    Scan scan{.count = *request.numberOfTermsRequested};
    scan.databases = databases_of(request.databaseNames, request.num_databaseNames);
    scan.start = decode_operand(*request.termListAndStartPoint, request.attributeSet);
    if (request.stepSize != nullptr) scan.step = *request.stepSize;
    if (const Odr_int* position = request.preferredPositionInResponse) scan.position = *position;
    return scan;
}

SortField field_of(const Z_SortKeySpec& spec) {
    if (spec.sortElement->which != Z_SortElement_generic) {
        throw Bib1Error(Bib1::sort_by_database, "give one key for all databases");
    }
    const Odr_int relation = *spec.sortRelation;
    if (relation != Z_SortKeySpec_ascending && relation != Z_SortKeySpec_descending) {
        throw Bib1Error(Bib1::sort_relation, std::to_string(relation));
    }
    if (spec.which == Z_SortKeySpec_abort || spec.which == Z_SortKeySpec_missingValueData) {
        throw Bib1Error(Bib1::sort_missing_action, "records without a value always come last");
    }
    const Z_SortKey& key = *spec.sortElement->u.generic;
    SortField field{.descending = relation == Z_SortKeySpec_descending};
    if (key.which == Z_SortKey_sortField) {
        field.attributes.push_back({1, decode_name(key.u.sortField, Bib1::sort_sequence)});
    } else if (key.which == Z_SortKey_sortAttributes) {
        field.attributes = decode_attributes(*key.u.sortAttributes->list, key.u.sortAttributes->id);
    } else {
        throw Bib1Error(Bib1::sort_sequence, "give a field's name or a use attribute");
    }
    return field;
}

Sort value_of(const Z_SortRequest& request, const Odr& /*odr*/) {
    if (request.num_inputResultSetNames < 1) throw Bib1Error(Bib1::no_set_to_sort, "name one");
    if (request.num_inputResultSetNames > 1) throw Bib1Error(Bib1::too_many_sets_to_sort, "1");
    if (request.sortSequence->num_specs > max_sort_keys) {
        throw Bib1Error(Bib1::too_many_sort_keys, std::to_string(max_sort_keys));
    }
    Sort sort{decode_name(request.inputResultSetNames[0], Bib1::set_name)};
    sort.output = decode_name(request.sortedResultSetName, Bib1::set_name);
    const auto specs = list(request.sortSequence->specs, request.sortSequence->num_specs);
    sort.keys.reserve(specs.size());
    for (const Z_SortKeySpec* spec : specs) sort.keys.push_back(field_of(*spec));
    return sort;
}

Delete value_of(const Z_DeleteResultSetRequest& request, const Odr& /*odr*/) {
    if (*request.deleteFunction == Z_DeleteResultSetRequest_all) return {.all = true};
    return {.sets = names_of(request.resultSetList, request.num_resultSetList, Bib1::set_name)};
}

Close value_of(const Z_Close& /*request*/, const Odr& /*odr*/) { return {}; }
Trigger value_of(const Z_TriggerResourceControlRequest& /*request*/, const Odr& /*odr*/) {
    return {};
}
Bib1Error value_of(const Z_ExtendedServicesRequest& /*request*/, const Odr& /*odr*/) {
    return {Bib1::extended_service, "the gateway only searches"};
}
Bib1Error value_of(const Z_ResourceReportRequest& /*request*/, const Odr& /*odr*/) {
    return {Bib1::service, "resource reports"};
}
Bib1Error value_of(const Z_DuplicateDetectionRequest& /*request*/, const Odr& /*odr*/) {
    return {Bib1::service, "duplicate detection; every result set is merged already"};
}

}  // namespace

RequestPdu decode_request(std::string_view pdu) {
    const Odr odr(ODR_DECODE);
    const Z_APDU& apdu = from_bytes(odr, pdu);
    const auto as = [&odr](Service service, const auto* body) {
        RequestPdu request{service};
        if (body->referenceId != nullptr) request.reference = text_of(*body->referenceId);
        try {
            request.body = value_of(*body, odr);
        } catch (const Error& error) {
            request.body = Bib1Error::of(error);
        }
        return request;
    };
    switch (apdu.which) {
        case Z_APDU_initRequest: return as(Service::init, apdu.u.initRequest);
        case Z_APDU_searchRequest: return as(Service::search, apdu.u.searchRequest);
        case Z_APDU_presentRequest: return as(Service::present, apdu.u.presentRequest);
        case Z_APDU_scanRequest: return as(Service::scan, apdu.u.scanRequest);
        case Z_APDU_sortRequest: return as(Service::sort, apdu.u.sortRequest);
        case Z_APDU_close: return as(Service::close, apdu.u.close);
        case Z_APDU_deleteResultSetRequest:
            return as(Service::remove, apdu.u.deleteResultSetRequest);
        case Z_APDU_triggerResourceControlRequest:
            return as(Service::trigger, apdu.u.triggerResourceControlRequest);
        case Z_APDU_extendedServicesRequest:
            return as(Service::extended, apdu.u.extendedServicesRequest);
        case Z_APDU_resourceReportRequest:
            return as(Service::resource_report, apdu.u.resourceReportRequest);
        case Z_APDU_duplicateDetectionRequest:
            return as(Service::duplicate_detection, apdu.u.duplicateDetectionRequest);
        default: throw Error(Fault::bad_response, "it is no request that a client may send");
    }
}

}  // namespace latticegate::protocols::z3950::server
