#include "gateway/frontends/common/responses.hpp"

#include "base/json_writer.hpp"

namespace latticegate::frontends {
namespace {

std::string error_json(std::string_view message) {
    std::string out;
    JsonWriter(out)
        .begin_object()
        .key("error")
        .begin_object()
        .key("message")
        .text(message)
        .end_object()
        .end_object();
    return out + '\n';
}

}  // namespace

int http_status(Fault fault) {
    switch (blame(fault)) {
        case Blame::request: return 400;
        case Blame::target: return 502;
        case Blame::gateway: return 503;
        case Blame::local_files: break;
    }
    return 500;
}

int look_up_status(Fault fault) { return fault == Fault::congested ? http_status(fault) : 502; }

net::HttpResponse json_response(int status, std::string body) {
    return {status,
            {{"Content-Type", "application/json; charset=utf-8"},
             {"X-Content-Type-Options", "nosniff"},
             {"Cache-Control", "no-store"}},
            std::move(body)};
}

net::HttpResponse error_response(int status, std::string_view message) {
    return json_response(status, error_json(message));
}

net::HttpResponse error_response(const Error& error) {
    net::HttpResponse response = error_response(http_status(error.fault()), error.what());
    if (error.fault() == Fault::congested) response.headers.emplace_back("Retry-After", "1");
    return response;
}

}  // namespace latticegate::frontends
