#include "gateway/protocols/z3950/server/rpn_decoder.hpp"

#include <yaz/oid_db.h>

#include <limits>

#include "gateway/protocols/cql/clause.hpp"
#include "gateway/protocols/z3950/apdu.hpp"
#include "gateway/protocols/z3950/server/query.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::protocols::z3950::server {
namespace {

using Kind = RpnNode::Kind;

constexpr std::size_t max_name_bytes = 256;
constexpr int max_attributes = 32;

std::string value_of(const Z_AttributeElement& element) {
    if (element.which == Z_AttributeValue_numeric) return std::to_string(*element.value.numeric);
    const Z_ComplexAttribute& complex = *element.value.complex;
    if (complex.num_list != 1) {
        throw Bib1Error(Bib1::complex_attribute, "give one value for each attribute");
    }
    const Z_StringOrNumeric& value = *complex.list[0];
    return value.which == Z_StringOrNumeric_numeric
               ? std::to_string(*value.u.numeric)
               : decode_name(value.u.string, Bib1::complex_attribute);
}

std::string text_of(const Z_Term& term) {
    switch (term.which) {
        case Z_Term_general:
            return {term.u.general->buf, static_cast<std::size_t>(term.u.general->len)};
        case Z_Term_numeric: return std::to_string(*term.u.numeric);
        case Z_Term_characterString: return term.u.characterString;
        case Z_Term_dateTime: return std::string(term.u.dateTime).substr(0, 8);  // YYYYMMDD
        case Z_Term_null: return {};
        default: throw Bib1Error(Bib1::term_type, "give the term as text or as a number");
    }
}

int greatest_distance(const Z_ProximityOperator& near) {
    if (near.exclusion != nullptr && *near.exclusion != 0) {
        throw Bib1Error(Bib1::proximity_relation, "exclusion");
    }
    if (near.which != Z_ProximityOperator_known || *near.u.known != Z_ProxUnit_word) {
        throw Bib1Error(Bib1::proximity_unit, std::to_string(*near.u.known));
    }
    const Odr_int relation = *near.relationType;
    const Odr_int distance =
        std::clamp<Odr_int>(*near.distance, 0, std::numeric_limits<int>::max());
    const bool adjacent = relation == Z_ProximityOperator_Prox_equal && distance == 1;
    const bool below = relation == Z_ProximityOperator_Prox_lessThan;
    if (relation != Z_ProximityOperator_Prox_lessThanOrEqual && !below && !adjacent) {
        throw Bib1Error(Bib1::proximity_relation, std::to_string(relation));
    }
    const Odr_int greatest = below ? distance - 1 : distance;
    if (greatest < 1) throw Bib1Error(Bib1::proximity_distance, std::to_string(*near.distance));
    return static_cast<int>(greatest);
}

/// The operands of a chain of one operator, from left to right. It loops, since a chain may be as
/// deep as the PDU allows.
std::vector<const Z_RPNStructure*> operands_of(const Z_Complex& chain) {
    const int kind = chain.roperator->which;
    std::vector<const Z_RPNStructure*> operands, pending{chain.s2, chain.s1};
    while (!pending.empty()) {
        const Z_RPNStructure* node = pending.back();
        pending.pop_back();
        // "a not (b not c)" is no chain.
        const bool may_go_on =
            kind != Z_Operator_prox && (kind != Z_Operator_and_not || operands.empty());
        if (may_go_on && node->which == Z_RPNStructure_complex &&
            node->u.complex->roperator->which == kind) {
            pending.insert(pending.end(), {node->u.complex->s2, node->u.complex->s1});
        } else {
            operands.push_back(node);
        }
    }
    return operands;
}

RpnNode node_of(const Z_Operator& joint) {
    switch (joint.which) {
        case Z_Operator_and: return {.kind = Kind::all_of};
        case Z_Operator_or: return {.kind = Kind::any_of};
        case Z_Operator_and_not: return {.kind = Kind::but_not};
        default:
            return {.kind = Kind::near,
                    .distance = greatest_distance(*joint.u.prox),
                    .ordered = *joint.u.prox->ordered != 0};
    }
}

RpnNode node_of(const Z_Operand& operand, const Odr_oid* set) {
    if (operand.which == Z_Operand_APT) return decode_operand(*operand.u.attributesPlusTerm, set);
    if (operand.which != Z_Operand_resultSetId) {
        throw Bib1Error(Bib1::set_with_attributes, "name the result set without attributes");
    }
    return {.kind = Kind::result_set, .text = decode_name(operand.u.resultSetId, Bib1::set_name)};
}

RpnNode node_of(const Z_RPNStructure& structure, const Odr_oid* set, std::size_t depth,
                QuerySize& size) {
    if (structure.which == Z_RPNStructure_simple) {
        RpnNode node = node_of(*structure.u.simple, set);
        size.add_term(node.text);
        return node;
    }
    cql::check_depth(depth);
    RpnNode node = node_of(*structure.u.complex->roperator);
    const auto operands = operands_of(*structure.u.complex);
    node.operands.reserve(operands.size());
    for (const Z_RPNStructure* operand : operands) {
        node.operands.push_back(node_of(*operand, set, depth + 1, size));
    }
    return node;
}

}  // namespace

std::string decode_name(const char* name, Bib1 code) {
    const std::string_view text = name != nullptr ? name : "";
    if (text.size() <= max_name_bytes) return lattice::to_nfc(text);
    throw Bib1Error(code, "a name may have at most " + std::to_string(max_name_bytes) + " bytes");
}

std::string dotted(const Odr_oid* oid) {
    std::string text;
    for (; oid != nullptr && *oid >= 0; ++oid) {
        text.append(text.empty() ? "" : ".").append(std::to_string(*oid));
    }
    return text;
}

AttributeList decode_attributes(const Z_AttributeList& attributes, const Odr_oid* set) {
    if (attributes.num_attributes > max_attributes) {
        throw Bib1Error(Bib1::attribute_combination, "give one attribute of each type");
    }
    const auto elements = list(attributes.attributes, attributes.num_attributes);
    AttributeList all;
    all.reserve(elements.size());
    for (const Z_AttributeElement* element : elements) {
        const Odr_oid* own = element->attributeSet != nullptr ? element->attributeSet : set;
        if (own != nullptr && oid_oidcmp(own, yaz_oid_attset_bib_1) != 0) {
            throw Bib1Error(Bib1::attribute_set, dotted(own));
        }
        all.push_back({*element->attributeType, value_of(*element)});
    }
    return all;
}

RpnNode decode_operand(const Z_AttributesPlusTerm& operand, const Odr_oid* set) {
    RpnNode node{.attributes = decode_attributes(*operand.attributes, set)};
    node.text = text_of(*operand.term);
    QuerySize().add_term(node.text);
    return node;
}

RpnNode decode_rpn(const Z_RPNQuery& query) {
    QuerySize size;
    return node_of(*query.RPNStructure, query.attributeSetId, 1, size);
}

}  // namespace latticegate::protocols::z3950::server
