// Answers a request on one of the lanes, and not on the I/O thread that read it.
#pragma once

#include "gateway/frontends/common/responses.hpp"
#include "gateway/net/server/server.hpp"

namespace latticegate::frontends {

/// An Error that the job throws becomes the response. It does not run for a client that has left.
inline void answer_in(net::Runtime& runtime, net::Lane lane, const net::Reply& reply,
                      net::Job job) {
    runtime.post(lane, [reply, job = std::move(job)] {
        try {
            if (reply.left().stop_requested()) throw Error(Fault::cancelled, "the client has left");
            job();
        } catch (const Error& error) {
            reply.send(error_response(error));
        }
    });
}

}  // namespace latticegate::frontends
