// The protocol of a database, and what code elsewhere may ask about it.
#pragma once

#include <cstdint>
#include <string_view>

namespace latticegate::dbconf {

/// Names a row of the table in read/protocols.cpp. The constants are for code that speaks one
/// protocol, so a new protocol needs none here. All other code asks traits_of().
struct Protocol {
    std::string_view name;

    bool operator==(const Protocol&) const = default;

    static const Protocol z3950, sru, file, oai, sql, sparql, union_catalog;
};
inline constexpr Protocol Protocol::z3950{"z3950"};
inline constexpr Protocol Protocol::sru{"sru"};
inline constexpr Protocol Protocol::file{"file"};
inline constexpr Protocol Protocol::oai{"oai"};
inline constexpr Protocol Protocol::sql{"sql"};
inline constexpr Protocol Protocol::sparql{"sparql"};
inline constexpr Protocol Protocol::union_catalog{"union"};

[[nodiscard]] constexpr std::string_view name_of(Protocol protocol) { return protocol.name; }

/// How a database is copied into the union catalogue.
enum class HarvestMethod : std::uint8_t {
    none,
    search,      // By paging through the hits of a search.
    repository,  // By OAI-PMH.
    file,        // By reading its file.
};

struct ProtocolTraits {
    /// The gateway has the records itself, and so needs no login and no limit on responses.
    bool is_local = false;
    /// The gateway searches its own index of the records, whose fields are the attributes.
    bool is_stored = false;
    /// It is searched only in the union catalogue.
    bool is_copy = false;
    /// A library's search server, which has indexes of words and answers with diagnostics.
    bool is_search_server = false;
    /// It holds plain values in columns or properties, and has neither records nor indexes.
    bool holds_values = false;
    /// It is asked over HTTP, with Database::http.
    bool is_over_http = false;
    /// Another gateway can ask it by its URL. The others are reached through this one.
    bool has_own_address = false;
    HarvestMethod harvest = HarvestMethod::search;
};

[[nodiscard]] const ProtocolTraits& traits_of(Protocol);

}  // namespace latticegate::dbconf
