// Cuts a stream of bytes into Z39.50 PDUs.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace latticegate::protocols::z3950 {

class PduBuffer {
public:
    /// The detail of the error for a PDU over the limit.
    static constexpr const char* too_large = "size";

    explicit PduBuffer(std::size_t max_bytes) : max_bytes_(max_bytes) {}

    void feed(std::string_view bytes) { pending_ += bytes; }
    /// The next whole PDU, if it has arrived. Call it after each feed(). Throws
    /// Error(bad_response) if the bytes cannot be a PDU, or if it is or says it is too large.
    [[nodiscard]] std::optional<std::string> next();
    [[nodiscard]] bool empty() const { return pending_.empty(); }

private:
    std::size_t max_bytes_;
    std::string pending_;
    std::size_t scanned_ = 0;  // Where the next element starts, which may be past what has arrived.
    std::size_t open_ = 0;     // Elements of indefinite length that have not ended there.
};

}  // namespace latticegate::protocols::z3950
