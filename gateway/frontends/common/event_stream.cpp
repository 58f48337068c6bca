#include "gateway/frontends/common/event_stream.hpp"

#include "base/split.hpp"

namespace latticegate::frontends {

void begin_events(const net::Reply& reply) {
    reply.begin({200,
                 {{"Content-Type", "text/event-stream; charset=utf-8"},
                  {"Cache-Control", "no-store"},
                  {"X-Content-Type-Options", "nosniff"},
                  {"X-Accel-Buffering", "no"}},  // Tells nginx to pass each event on at once.
                 {}});
}

void send_event(const net::Reply& reply, std::string_view name, std::string_view data) {
    std::string event = "event: ";
    event += name;
    for (const std::string_view line : split(data, "\r\n")) {
        (event += "\ndata: ") += line;
    }
    reply.write(event + "\n\n");
}

}  // namespace latticegate::frontends
