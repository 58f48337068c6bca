#include "gateway/protocols/z3950/framing.hpp"

#include <yaz/odr.h>

#include <algorithm>
#include <utility>

#include "lattice/support/error.hpp"

namespace latticegate::protocols::z3950 {

namespace {

/// What a PDU says that its content takes. 0 if it does not say, or not yet.
std::size_t announced_size(std::string_view start) {
    int tag_class = 0, tag = 0, constructed = 0, content = 0;
    const int size = static_cast<int>(start.size());
    const int tag_size = ber_dectag(start.data(), &tag_class, &tag, &constructed, size);
    if (tag_size <= 0) return 0;
    if (ber_declen(start.substr(tag_size).data(), &content, size - tag_size) <= 0) return 0;
    return static_cast<std::size_t>(std::max(content, 0));
}

}  // namespace

std::optional<std::string> PduBuffer::next() {
    if (pending_.empty()) return std::nullopt;
    // Every PDU has a constructed, context-specific tag.
    if ((static_cast<unsigned char>(pending_.front()) & 0xE0U) != 0xA0U) {
        throw Error(Fault::bad_response,
                    pending_.starts_with("HTTP/")
                        ? "it is HTTP, not Z39.50; for SRU, use an http:// address"
                        : "it is not Z39.50; check the host and port");
    }
    const std::size_t window = std::min(pending_.size(), max_bytes_);
    const int size = completeBER(pending_.data(), static_cast<int>(window));
    if (size <= 0 && (window == max_bytes_ || announced_size(pending_) > max_bytes_)) {
        throw Error(Fault::bad_response,
                    "it is larger than " + std::to_string(max_bytes_) + " bytes");
    }
    if (size <= 0) return std::nullopt;
    std::string pdu = std::exchange(pending_, pending_.substr(size));
    pdu.resize(size);
    return pdu;
}

}  // namespace latticegate::protocols::z3950
