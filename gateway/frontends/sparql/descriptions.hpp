// What the SPARQL endpoint says of itself, and of how it would answer a query.
#pragma once

#include "gateway/sparql/mediator.hpp"

namespace latticegate::frontends {

/// In the vocabularies of SPARQL 1.1 Service Description and VoID. `path` is the endpoint's.
[[nodiscard]] std::string service_description(const dbconf::Config&, const std::string& origin,
                                              const std::string& path, const sparql::Format&);

[[nodiscard]] std::string unfolding_json(const sparql::Prepared&);

}  // namespace latticegate::frontends
