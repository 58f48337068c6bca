#include "gateway/frontends/api/events.hpp"

#include <algorithm>

#include "base/split.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/frontends/pages/form.hpp"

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

void serve_events_api(const search::Gateway& gateway, const net::HttpRequest& http,
                      const net::Reply& reply) {
    FormSearch form = read_form(gateway, http.parameters);
    if (!form.has_terms) {
        throw Error(Fault::missing_parameter,
                    "the query is missing; give one such as query=title%3Demma", "query");
    }
    form.request.stop = reply.left();
    form.request.preview = [reply](const search::Answer& so_far) {
        send_event(reply, "preview", answer_json(so_far));
    };
    const search::Search search =
        form.gateway.open(form.request);  // It may throw, and the stream may not.
    begin_events(reply);
    search.page(form.request, [reply](const search::Answer& answer) {
        send_event(reply, "answer", answer_json(answer));
    });
}

}  // namespace latticegate::frontends
