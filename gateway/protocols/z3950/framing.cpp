#include "gateway/protocols/z3950/framing.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"

namespace latticegate::protocols::z3950 {

namespace {

// YAZ's completeBER() is not used: it takes all that has arrived of malformed BER for a PDU, lets a
// length wrap round, and starts again at each call.

constexpr std::size_t most_open_elements = 1000;

Error malformed() { return {Fault::bad_response, "it is not well-formed BER"}; }

/// The tag and length of one element.
struct Header {
    std::size_t size = 0;
    std::optional<std::size_t> content;  // Unset for the indefinite form.
};

/// Nothing until all of it has arrived. A length over `limit` is given as just over it.
std::optional<Header> read_header(std::string_view bytes, std::size_t limit) {
    constexpr unsigned constructed = 0x20, long_tag = 0x1F, more = 0x80, reserved = 0xFF;
    constexpr std::size_t most_tag_bytes = 5;
    const auto byte = [&](std::size_t at) -> unsigned { return bytes[at] & 0xFFU; };
    if (bytes.empty()) return std::nullopt;
    std::size_t at = 1;
    for (bool in_tag = (byte(0) & long_tag) == long_tag; in_tag && at < bytes.size(); ++at) {
        if (at == most_tag_bytes) throw malformed();
        in_tag = (byte(at) & more) != 0;
    }
    if (at == bytes.size()) return std::nullopt;
    const unsigned first = byte(at++);
    if (first == reserved || (first == more && (byte(0) & constructed) == 0)) throw malformed();
    if (first == more) return Header{at, std::nullopt};
    if (first < more) return Header{at, first};
    const std::size_t end = at + (first - more);
    if (end > bytes.size()) return std::nullopt;
    std::size_t content = 0;
    for (; at < end; ++at) content = std::min(content << 8U | byte(at), limit + 1);
    return Header{end, content};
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
    while (scanned_ < pending_.size() && (scanned_ == 0 || open_ > 0)) {
        const std::string_view rest = std::string_view(pending_).substr(scanned_);
        const std::optional<Header> header = read_header(rest, max_bytes_);
        if (!header) break;
        if (!header->content && open_ == most_open_elements) throw malformed();
        if (!header->content) ++open_;
        if (rest[0] == 0 && rest[1] == 0) --open_;
        scanned_ += header->size + header->content.value_or(0);
    }
    if (scanned_ > max_bytes_) {
        throw Error(Fault::bad_response,
                    "it is larger than " + std::to_string(max_bytes_) + " bytes", too_large);
    }
    if (scanned_ == 0 || open_ > 0 || scanned_ > pending_.size()) return std::nullopt;
    std::string pdu = std::exchange(pending_, pending_.substr(scanned_));
    pdu.resize(std::exchange(scanned_, 0));
    return pdu;
}

}  // namespace latticegate::protocols::z3950
