#include "gateway/frontends/api/events.hpp"

#include <algorithm>

#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/frontends/common/event_stream.hpp"
#include "gateway/frontends/common/form.hpp"

namespace latticegate::frontends {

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
