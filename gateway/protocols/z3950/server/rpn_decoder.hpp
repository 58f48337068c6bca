// Copies a query out of YAZ's structures, within the limits on its size. Only for this folder.
#pragma once

#include <yaz/proto.h>

#include "gateway/protocols/z3950/server/requests.hpp"

namespace latticegate::protocols::z3950::server {

// Each throws Error for what the client should be told. A null `set` is Bib-1.
[[nodiscard]] RpnNode decode_rpn(const Z_RPNQuery&);
[[nodiscard]] RpnNode decode_operand(const Z_AttributesPlusTerm&, const Odr_oid* set);
[[nodiscard]] AttributeList decode_attributes(const Z_AttributeList&, const Odr_oid* set);

/// Throws Bib1Error(code) if it is longer than any name has reason to be.
[[nodiscard]] std::string decode_name(const char* name, Bib1 code);
[[nodiscard]] std::string dotted(const Odr_oid*);

}  // namespace latticegate::protocols::z3950::server
