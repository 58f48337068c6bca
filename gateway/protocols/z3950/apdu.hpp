// Turns YAZ's form of a PDU into bytes and back. Only for this folder.
#pragma once

#include <yaz/proto.h>

#include <algorithm>
#include <span>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "gateway/protocols/z3950/odr.hpp"

namespace latticegate::protocols::z3950 {

/// One of YAZ's SEQUENCE OFs.
template <class T>
[[nodiscard]] std::span<T* const> list(T* const* first, int count) {
    return {first, static_cast<std::size_t>(std::max(count, 0))};
}

[[nodiscard]] inline std::string to_bytes(const Odr& odr, Z_APDU* apdu) {
    if (z_APDU(odr, &apdu, 0, nullptr) == 0) {
        throw Error(Fault::internal,
                    std::string("cannot encode a Z39.50 PDU: ") + odr_errmsg(odr_geterror(odr)));
    }
    int size = 0;
    const char* bytes = odr_getbuf(odr, &size, nullptr);
    return {bytes, static_cast<std::size_t>(size)};
}

/// Lives as long as `odr`. Throws Error(bad_response) if the PDU is malformed.
[[nodiscard]] inline Z_APDU& from_bytes(const Odr& odr, std::string_view pdu) {
    odr_setbuf(odr, const_cast<char*>(pdu.data()), static_cast<int>(pdu.size()), 0);
    Z_APDU* apdu = nullptr;
    if (z_APDU(odr, &apdu, 0, nullptr) == 0) {
        throw Error(Fault::bad_response,
                    "it is not valid Z39.50 (" + ascii_lower(odr_errmsg(odr_geterror(odr))) + ")");
    }
    return *apdu;
}

}  // namespace latticegate::protocols::z3950
