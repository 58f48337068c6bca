// Puts the answer of a federated search or scan in SRU's terms.
#pragma once

#include "gateway/frontends/common/output.hpp"
#include "gateway/protocols/sru/response_writer.hpp"
#include "gateway/search/scan/scan.hpp"

namespace latticegate::frontends::sru {

inline constexpr std::string_view extension_namespace = "urn:latticegate:sru";

/// A search that only some databases answered carries no diagnostic: their states are in `extra`.
/// `unsorted` says why the client's sort keys could not be used; else it is empty.
/// Where `format` is null or gives no XML, a record is in the request's standard schema.
[[nodiscard]] protocols::sru::SearchResult to_search_result(const protocols::sru::SruRequest&,
                                                            const search::Answer&,
                                                            std::string_view unsorted,
                                                            const OutputFormat* format = nullptr);

/// Likewise, it has a diagnostic only if no database answered.
[[nodiscard]] protocols::sru::ScanResult to_scan_result(const search::ScanAnswer&);

}  // namespace latticegate::frontends::sru
