#include "gateway/protocols/z3950/requests.hpp"

#include <yaz/charneg.h>
#include <yaz/facet.h>
#include <yaz/oid_db.h>
#include <yaz/otherinfo.h>
#include <yaz/proto.h>

#include <limits>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "gateway/protocols/z3950/apdu.hpp"

namespace latticegate::protocols::z3950 {

namespace {

constexpr const char* result_set = "default";  // The one name that every server must support.

Odr_oid* syntax_oid(const Odr& odr, const std::string& name) {
    return yaz_string_to_oid_odr(yaz_oid_std(), CLASS_RECSYN, name.c_str(), odr);
}

bool is_record_syntax(const std::string& name) {
    const Odr odr(ODR_ENCODE);
    const Odr_oid* oid = syntax_oid(odr, name);
    return oid != nullptr && oid_oidlen(oid) >= 2;
}

Z_ElementSetNames* element_set_of(const Odr& odr, const RecordFormat& format) {
    if (format.element_set.empty()) return nullptr;
    auto* names = odr.make<Z_ElementSetNames>();
    names->which = Z_ElementSetNames_generic;
    names->u.generic = odr.text(format.element_set);
    return names;
}

Z_IdAuthentication* login_of(const Odr& odr, const InitRequest& init) {
    if (init.user.empty() && init.password.empty() && init.group.empty()) return nullptr;
    auto* login = odr.make<Z_IdAuthentication>();
    if (init.password.empty() && init.group.empty()) {  // One token, often "user/password".
        login->which = Z_IdAuthentication_open;
        login->u.open = odr.text(init.user);
    } else {
        login->which = Z_IdAuthentication_idPass;
        login->u.idPass = odr.make<Z_IdPass>();
        *login->u.idPass = {odr.text(init.group), odr.text(init.user), odr.text(init.password)};
    }
    return login;
}

/// Records are not asked for in it, since their bytes say what they are.
void propose_charset(const Odr& odr, const std::string& charset, Z_InitRequest& request) {
    Z_OtherInformationUnit* unit = yaz_oi_update(&request.otherInfo, odr, nullptr, 0, 0);
    const char* name = equal_ignoring_case(charset, "utf-8") ? "UTF-8" : charset.c_str();
    unit->which = Z_OtherInfo_externallyDefinedInfo;
    unit->information.externallyDefinedInfo =
        yaz_set_proposal_charneg(odr, &name, 1, nullptr, 0, 0);
    ODR_MASK_SET(request.options, Z_Options_negotiationModel);
}

Z_AttributeElement* attribute_of(const Odr& odr, const Attributes::value_type& attribute) {
    auto* element = odr.make<Z_AttributeElement>();
    element->attributeType = odr.number(attribute.first);
    if (const int* number = std::get_if<int>(&attribute.second)) {
        element->which = Z_AttributeValue_numeric;
        element->value.numeric = odr.number(*number);
        return element;
    }
    auto* name = odr.make<Z_StringOrNumeric>();
    name->which = Z_StringOrNumeric_string;
    name->u.string = odr.text(std::get<std::string>(attribute.second));
    element->which = Z_AttributeValue_complex;
    element->value.complex = odr.make<Z_ComplexAttribute>();
    element->value.complex->num_list = 1;
    element->value.complex->list = odr.make<Z_StringOrNumeric*>();
    element->value.complex->list[0] = name;
    return element;
}

Z_AttributeList* attribute_list_of(const Odr& odr, const Attributes& attributes) {
    auto* list = odr.make<Z_AttributeList>();
    list->attributes = odr.make<Z_AttributeElement*>(attributes.size());
    for (const auto& attribute : attributes) {
        list->attributes[list->num_attributes++] = attribute_of(odr, attribute);
    }
    return list;
}

Z_Operand* operand_of(const Odr& odr, const Rpn& rpn) {
    auto* term = odr.make<Z_Term>();
    term->which = Z_Term_general;
    term->u.general = odr_create_Odr_oct(odr, rpn.term.data(), static_cast<int>(rpn.term.size()));
    auto* operand = odr.make<Z_Operand>();
    operand->which = Z_Operand_APT;
    operand->u.attributesPlusTerm = odr.make<Z_AttributesPlusTerm>();
    *operand->u.attributesPlusTerm = {attribute_list_of(odr, rpn.attributes), term};
    return operand;
}

Z_Operator* operator_of(const Odr& odr, const Rpn& rpn) {
    auto* result = odr.make<Z_Operator>();
    if (rpn.kind != Rpn::Kind::near) {
        result->which = rpn.kind == Rpn::Kind::all_of   ? Z_Operator_and
                        : rpn.kind == Rpn::Kind::any_of ? Z_Operator_or
                                                        : Z_Operator_and_not;
        result->u.op_and = odr_nullval();
        return result;
    }
    auto* prox = odr.make<Z_ProximityOperator>();
    prox->exclusion = odr_booldup(odr, 0);
    prox->distance = odr.number(rpn.distance);
    prox->ordered = odr_booldup(odr, rpn.ordered ? 1 : 0);
    prox->relationType = odr.number(Z_ProximityOperator_Prox_lessThanOrEqual);
    prox->which = Z_ProximityOperator_known;
    prox->u.known = odr.number(Z_ProxUnit_word);
    result->which = Z_Operator_prox;
    result->u.prox = prox;
    return result;
}

Z_RPNStructure* structure_of(const Odr& odr, const Rpn& rpn) {
    auto* structure = odr.make<Z_RPNStructure>();
    if (rpn.kind == Rpn::Kind::term) {
        structure->which = Z_RPNStructure_simple;
        structure->u.simple = operand_of(odr, rpn);
    } else {
        structure->which = Z_RPNStructure_complex;
        structure->u.complex = odr.make<Z_Complex>();
        *structure->u.complex = {structure_of(odr, rpn.operands.at(0)),
                                 structure_of(odr, rpn.operands.at(1)), operator_of(odr, rpn)};
    }
    return structure;
}

template <class Request>
void name_databases(const Odr& odr, const std::string& names, Request& request) {
    nmem_strsplit(odr_getmem(static_cast<ODR>(odr)), "+", names.empty() ? "Default" : names.c_str(),
                  &request.databaseNames, &request.num_databaseNames);
}

/// Servers count in 32 bits.
Odr_int count_of(std::size_t count) {
    return static_cast<Odr_int>(std::min<std::size_t>(count, std::numeric_limits<int>::max()));
}

Z_FacetList* facet_list_of(const Odr& odr, const SearchRequest& search) {
    // Besides the use attribute, the types here are not those of Bib-1.
    constexpr int index_type = 1, limit_type = 3;
    auto* list = odr.make<Z_FacetList>();
    list->elements = odr.make<Z_FacetField*>(search.facets.size());
    for (const std::string& field : search.facets) {
        const Attributes attributes{{index_type, parse_field(field)[index_type]},
                                    {limit_type, static_cast<int>(count_of(search.facet_terms))}};
        auto* facet = odr.make<Z_FacetField>();
        facet->attributes = attribute_list_of(odr, attributes);
        list->elements[list->num++] = facet;
    }
    return list;
}

Z_SortKeySpec* sort_key_of(const Odr& odr, const SortRequest& sort) {
    auto* key = odr.make<Z_SortKey>();
    key->which = Z_SortKey_sortAttributes;
    key->u.sortAttributes = odr.make<Z_SortAttributes>();
    *key->u.sortAttributes = {odr_oiddup(odr, yaz_oid_attset_bib_1),
                              attribute_list_of(odr, sort.key)};
    auto* spec = odr.make<Z_SortKeySpec>();
    spec->sortElement = odr.make<Z_SortElement>();
    spec->sortElement->which = Z_SortElement_generic;
    spec->sortElement->u.generic = key;
    spec->sortRelation =
        odr.number(sort.descending ? Z_SortKeySpec_descending : Z_SortKeySpec_ascending);
    spec->caseSensitivity = odr.number(Z_SortKeySpec_caseInsensitive);
    spec->which = Z_SortKeySpec_null;  // A record that lacks the key is no reason to fail.
    spec->u.null = odr_nullval();
    return spec;
}

}  // namespace

std::vector<RecordFormat> record_formats(const std::vector<std::string>& syntaxes,
                                         const std::string& element_set) {
    std::vector<RecordFormat> formats;
    const auto add = [&formats](const RecordFormat& format) { add_once(formats, format); };
    bool wants_xml = false;
    for (const std::string& name : syntaxes) {
        if (equal_ignoring_case(name, "marc21")) {
            add({"usmarc", element_set});
        } else if (is_record_syntax(name)) {
            add({name, element_set});
        } else {
            if (element_set != "F") add({"xml", element_set});  // Chosen on purpose.
            add({"xml", name});
            wants_xml = true;
        }
    }
    // Servers with one XML schema often have no name for it.
    if (wants_xml) add({"xml", element_set});
    if (formats.empty()) add({"usmarc", element_set});
    return formats;
}

std::string encode(const InitRequest& init) {
    const Odr odr(ODR_ENCODE);
    Z_APDU* apdu = zget_APDU(odr, Z_APDU_initRequest);
    Z_InitRequest& request = *apdu->u.initRequest;
    ODR_MASK_SET(request.protocolVersion, Z_ProtocolVersion_1);
    ODR_MASK_SET(request.protocolVersion, Z_ProtocolVersion_2);
    ODR_MASK_SET(request.protocolVersion, Z_ProtocolVersion_3);
    ODR_MASK_SET(request.options, Z_Options_search);
    ODR_MASK_SET(request.options, Z_Options_present);
    ODR_MASK_SET(request.options, Z_Options_scan);
    ODR_MASK_SET(request.options, Z_Options_sort);
    *request.preferredMessageSize = *request.maximumRecordSize = count_of(init.message_bytes);
    request.idAuthentication = login_of(odr, init);
    if (!init.charset.empty()) propose_charset(odr, init.charset, request);
    request.implementationName = odr.text("latticegate");
    request.implementationId = request.implementationVersion = nullptr;
    return to_bytes(odr, apdu);
}

std::string encode(const SearchRequest& search) {
    const Odr odr(ODR_ENCODE);
    Z_APDU* apdu = zget_APDU(odr, Z_APDU_searchRequest);
    Z_SearchRequest& request = *apdu->u.searchRequest;
    request.resultSetName = odr.text(result_set);
    name_databases(odr, search.database, request);
    if (search.piggyback > 0) {
        *request.smallSetUpperBound = *request.mediumSetPresentNumber = count_of(search.piggyback);
        *request.largeSetLowerBound = std::numeric_limits<int>::max();
        request.smallSetElementSetNames = element_set_of(odr, search.format);
        request.mediumSetElementSetNames = request.smallSetElementSetNames;
        request.preferredRecordSyntax = syntax_oid(odr, search.format.syntax);
    }
    request.query = odr.make<Z_Query>();
    request.query->which = Z_Query_type_1;
    request.query->u.type_1 = odr.make<Z_RPNQuery>();
    *request.query->u.type_1 = {odr_oiddup(odr, yaz_oid_attset_bib_1),
                                structure_of(odr, search.query)};
    if (!search.facets.empty())
        yaz_oi_set_facetlist(&request.otherInfo, odr, facet_list_of(odr, search));
    return to_bytes(odr, apdu);
}

std::string encode(const SortRequest& sort) {
    const Odr odr(ODR_ENCODE);
    Z_APDU* apdu = zget_APDU(odr, Z_APDU_sortRequest);
    Z_SortRequest& request = *apdu->u.sortRequest;
    request.sortedResultSetName = odr.text(result_set);
    request.inputResultSetNames = &request.sortedResultSetName;
    request.num_inputResultSetNames = 1;
    request.sortSequence = odr.make<Z_SortKeySpecList>();
    request.sortSequence->specs = odr.make<Z_SortKeySpec*>();
    request.sortSequence->specs[0] = sort_key_of(odr, sort);
    request.sortSequence->num_specs = 1;
    return to_bytes(odr, apdu);
}

std::string encode(const PresentRequest& present) {
    const Odr odr(ODR_ENCODE);
    Z_APDU* apdu = zget_APDU(odr, Z_APDU_presentRequest);
    Z_PresentRequest& request = *apdu->u.presentRequest;
    request.resultSetId = odr.text(result_set);
    *request.resultSetStartPoint = count_of(present.start);
    *request.numberOfRecordsRequested = count_of(present.count);
    request.preferredRecordSyntax = syntax_oid(odr, present.format.syntax);
    if (Z_ElementSetNames* names = element_set_of(odr, present.format)) {
        request.recordComposition = odr.make<Z_RecordComposition>();
        request.recordComposition->which = Z_RecordComp_simple;
        request.recordComposition->u.simple = names;
    }
    return to_bytes(odr, apdu);
}

std::string encode(const ScanRequest& scan) {
    const Odr odr(ODR_ENCODE);
    Z_APDU* apdu = zget_APDU(odr, Z_APDU_scanRequest);
    Z_ScanRequest& request = *apdu->u.scanRequest;
    name_databases(odr, scan.database, request);
    request.attributeSet = odr_oiddup(odr, yaz_oid_attset_bib_1);
    request.termListAndStartPoint = operand_of(odr, scan.start)->u.attributesPlusTerm;
    request.stepSize = odr.number(0);
    request.numberOfTermsRequested = odr.number(count_of(scan.count));
    request.preferredPositionInResponse = odr.number(count_of(scan.before + 1));
    return to_bytes(odr, apdu);
}

std::string encode(const CloseRequest&) {
    const Odr odr(ODR_ENCODE);
    Z_APDU* apdu = zget_APDU(odr, Z_APDU_close);
    *apdu->u.close->closeReason = Z_Close_finished;
    return to_bytes(odr, apdu);
}

}  // namespace latticegate::protocols::z3950
