// What a Z39.50 server receives, as values.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "gateway/protocols/z3950/server/bib1_error.hpp"

namespace latticegate::protocols::z3950::server {

struct Attribute {
    std::int64_t type = 0;
    std::string value;  // A number in decimal, or a name.
};
/// All of the set Bib-1.
using AttributeList = std::vector<Attribute>;

/// A type-1 query within lattice::max_query_depth and max_query_bytes.
struct RpnNode {
    enum class Kind : std::uint8_t { term, result_set, all_of, any_of, but_not, near };

    Kind kind = Kind::term;
    AttributeList attributes;
    std::string text;               // The term's bytes as they came, or the set's name.
    std::vector<RpnNode> operands;  // A whole chain of one operator; near has two.
    int distance = 0;               // For near: at most this many words.
    bool ordered = false;
};

struct TextQuery {
    enum class Language : std::uint8_t { cql, ccl };

    Language language = Language::cql;
    std::string text;  // As it came.
};

enum class Syntax : std::uint8_t { unspecified, usmarc, xml, opac, sutrs, other };

/// How records are asked for.
struct Composition {
    Syntax syntax = Syntax::unspecified;
    std::string syntax_oid;
    std::string element_set;
    std::string schema;        // A URI or an OID.
    bool by_database = false;  // It names different element sets for different databases.
};

struct Login {
    enum class Form : std::uint8_t { anonymous, open, id_and_password, other };

    Form form = Form::anonymous;
    std::string user;  // In the open form, the whole text.
    std::string password;
};

struct CharsetProposal {
    std::vector<std::string> names;  // The most wanted first.
    bool for_records = false;
};

struct Init {
    int version = 0;            // The highest that both sides know, 2 or 3; else 0.
    std::vector<int> options;   // The bits that both sides know.
    bool counts_sorts = false;  // The resultCount option is among them.
    std::int64_t message_bytes = 0, record_bytes = 0;
    Login login;
    std::optional<CharsetProposal> charsets;
};

struct SearchPdu {
    std::string set;
    bool replace = true;
    std::vector<std::string> databases;
    std::variant<RpnNode, TextQuery, Bib1Error> query;
    std::int64_t small_set_bound = 0, large_set_bound = 0, medium_set_records = 0;
    Composition small_set, medium_set;
};

struct Range {
    std::int64_t start = 1, count = 0;
};

struct Present {
    std::string set;
    std::vector<Range> ranges;  // Never empty.
    Composition composition;
};

struct Scan {
    std::vector<std::string> databases;
    RpnNode start;  // A term.
    std::int64_t step = 0, count = 0, position = 1;
};

struct SortField {
    AttributeList attributes;  // A field that is named becomes a use attribute.
    bool descending = false;
};

struct Sort {
    std::string input, output;
    std::vector<SortField> keys;
};

struct Delete {
    bool all = false;
    std::vector<std::string> sets;
};

struct Close {};
/// A Trigger-resource-control request, which has no response.
struct Trigger {};

enum class Service : std::uint8_t {
    init,
    search,
    present,
    scan,
    sort,
    remove,
    close,
    trigger,
    extended,
    resource_report,
    duplicate_detection,
};

struct RequestPdu {
    Service service = Service::close;
    std::optional<std::string> reference;  // To be sent back.
    /// A Bib1Error if the PDU is well formed and asks for what is not supported.
    std::variant<Close, Init, SearchPdu, Present, Scan, Sort, Delete, Trigger, Bib1Error> body;
};

/// Throws Error(bad_response) if the PDU is malformed, or none that a client may send.
[[nodiscard]] RequestPdu decode_request(std::string_view pdu);

}  // namespace latticegate::protocols::z3950::server
