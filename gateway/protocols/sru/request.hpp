// Decodes what an SRU client asks, from form parameters or from SOAP.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/sru/browsing.hpp"
#include "gateway/protocols/sru/schemas.hpp"
#include "gateway/protocols/sru/version.hpp"
#include "lattice/plan.hpp"

namespace latticegate::protocols::sru {

inline constexpr std::size_t default_page_size = 10;
inline constexpr std::size_t default_scan_size = 20;

enum class Operation : std::uint8_t { search_retrieve, explain, scan };
enum class Soap : std::uint8_t { none, v1_1, v1_2 };
[[nodiscard]] std::string_view namespace_of(Soap);

/// How the response is to be written.
struct Style {
    Version version = Version::v1_2;
    Soap soap = Soap::none;
    bool escaped = false;  // Records are strings rather than XML.
    std::string stylesheet;
};

struct SruRequest {
    Operation operation = Operation::search_retrieve;
    Style style;
    std::string query;      // Or the clause of a scan.
    std::size_t start = 1;  // In a scan, the position of its term in the response, from 0.
    std::size_t count = default_page_size;
    const RecordSchema* schema = &record_schemas().front();
    std::string own_schema;  // If set, it is asked for, and `schema` is for records that lack it.
    std::string sort_keys;
    lattice::Mapping mapping = lattice::Mapping::closest;
    bool filter = true;
    FacetRequest facets;                  // Only in SRU 2.0.
    std::vector<std::string> narrowings;  // Each "language:eng".
    Parameters repeatable;  // What asks for the first page of this search again, without any login.
    /// Why it cannot be served. `operation` and `style` still say how to tell the client.
    std::optional<Error> refusal;
};

/// The URI of one of a server's own schemas.
[[nodiscard]] std::string own_schema_identifier(std::string_view name);

/// A parameter without a value counts as absent. Neither function throws for bad input.
/// `own_schemas` are the names that this server has besides the standard ones.
[[nodiscard]] SruRequest decode_request(const Parameters&,
                                        const std::vector<std::string>& own_schemas = {});
/// `more` are parameters of the URL, which may carry extensions.
[[nodiscard]] SruRequest decode_soap_request(std::string_view xml, const Parameters& more = {},
                                             const std::vector<std::string>& own_schemas = {});

/// Reads the parameter sortKeys: "path,schema,ascending,..." for each key, with spaces between
/// keys.
[[nodiscard]] std::vector<SortKey> read_sort_keys(std::string_view);

}  // namespace latticegate::protocols::sru
