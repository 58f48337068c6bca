// Serves HTTP on one accepted connection.
#pragma once

#include "gateway/net/server/admission.hpp"
#include "gateway/net/tcp.hpp"

namespace latticegate::net {

/// Call it on the peer's strand, with the bytes that were read to tell the protocol. Requests are
/// answered one at a time, so pipelined ones are answered in order.
void serve_http(std::shared_ptr<Admission>, Peer, std::string_view first_bytes);

}  // namespace latticegate::net
