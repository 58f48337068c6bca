// Cuts a stream of bytes into Z39.50 PDUs.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace latticegate::protocols::z3950 {

class PduBuffer {
public:
    explicit PduBuffer(std::size_t max_bytes) : max_bytes_(max_bytes) {}

    void feed(std::string_view bytes) { pending_ += bytes; }
    /// The next whole PDU, if it has arrived. Call it after each feed(). Throws
    /// Error(bad_response) if the bytes cannot start a PDU, or if it is or says it is too large.
    [[nodiscard]] std::optional<std::string> next();
    [[nodiscard]] bool empty() const { return pending_.empty(); }

private:
    std::size_t max_bytes_;
    std::string pending_;
};

}  // namespace latticegate::protocols::z3950
