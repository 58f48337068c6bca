// Puts the answer of a federated search in SRU's terms.
#pragma once

#include "gateway/protocols/sru/response_writer.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::frontends::sru {

/// A search that only some databases answered carries no diagnostic: their states are in `extra`.
/// `wants_sort` is whether the client named sort keys, in the query or beside it.
[[nodiscard]] protocols::sru::SearchResult to_search_result(const protocols::sru::Request&,
                                                            const search::Answer&, bool wants_sort);

}  // namespace latticegate::frontends::sru
