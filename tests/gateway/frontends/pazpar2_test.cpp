#include <doctest/doctest.h>

#include "gateway/frontends/pazpar2/pazpar2_frontend.hpp"
#include "gateway/frontends/pazpar2/replies.hpp"
#include "gateway/frontends/pazpar2/session.hpp"
#include "tests/gateway/search/rig.hpp"

using namespace latticegate;
using namespace frontends::pazpar2;
using namespace std::chrono_literals;
using doctest::Contains;

namespace {

class Listener : public net::Reply::Channel {
public:
    void send(net::HttpResponse response) override { body.set_value(std::move(response.body)); }
    void begin(net::HttpResponse response) override { send(std::move(response)); }
    void write(std::string piece) override { FAIL("no reply is streamed: ", piece); }
    [[nodiscard]] std::stop_token left() const override { return {}; }

    std::promise<std::string> body;
};

std::string ask(const frontends::Pazpar2& server, const search::Gateway& gateway,
                const std::string& form) {
    const auto listener = std::make_shared<Listener>();
    auto body = listener->body.get_future();
    server.serve(gateway, {.parameters = net::decode_form(form)}, net::Reply(listener));
    return body.get();
}

/// The start of the arguments of a command in a new session.
std::string init(const frontends::Pazpar2& server, const search::Gateway& gateway) {
    const std::string body = ask(server, gateway, "command=init");
    return "session=" + body.substr(body.find("<session>") + 9, 32) + "&command=";
}

}  // namespace

TEST_CASE("a session survives being written as text") {
    const Session full{
        "a&b", "x,y", {"1", "ti=\"é + 100%\"", "date=1990", "date:0", "5", "2", "x", "7", true}};
    for (const Session& session : {Session{}, Session{.allowed = ""}, full}) {
        CHECK(session_from_text(to_text(session)) == session);
    }
}

TEST_CASE("a gateway that shares the store opens a session's search again") {
    test::Rig rig({{"a", {test::books("a", 0, 8)}}, {"b", {test::books("b", 0, 8)}}},
                  [](dbconf::Config& config) { config.cache_lifetime = 0s; });
    const auto store = make_memory_store();
    const frontends::Pazpar2 first(store), second(store);
    const std::string command = init(first, rig.gateway());
    ask(first, rig.gateway(), command + "search&query=x&filter=pz:id=b&maxrecs=5&sort=date:0");
    const std::string shown = ask(first, rig.gateway(), command + "show&block=preferred");
    CHECK(shown.c_str() == Contains("<merged>5</merged><total>8</total>"));
    CHECK(ask(second, rig.gateway(), command + "show") == shown);
    ask(second, rig.gateway(), command + "stat");
    CHECK(rig.fetches("a") == 0);
    CHECK(rig.fetches("b") == 2);

    ask(second, rig.gateway(), command + "search&query=y&maxrecs=1");
    CHECK(ask(first, rig.gateway(), command + "show").c_str() == Contains("<total>16</total>"));
}

TEST_CASE("a session belongs to the client that made it") {
    test::Rig rig({{"a", {}}}, [](dbconf::Config& config) {
        config.clients.push_back({.name = "staff", .token = "secret"});
    });
    const frontends::Pazpar2 server;
    const search::Gateway staff = rig.gateway().for_client({.token = "secret"});
    const std::string ping = init(server, staff) + "ping";
    CHECK(ask(server, staff, ping).c_str() == Contains("<status>OK</status>"));
    CHECK(ask(server, rig.gateway().for_client({}), ping).c_str() == Contains("code=\"1\""));
}

TEST_CASE("a suspended database has failed, and progress is 1 only at the end") {
    SearchProgress progress;
    progress.answer.databases.resize(500, {.state = search::State::suspended, .message = "down"});
    CHECK(bytarget_reply(progress, false).body.c_str() ==
          Contains("<diagnostic>109</diagnostic><message>down</message>"));
    CHECK(stat_reply(progress).body.c_str() ==
          Contains("<failed>500</failed><error>0</error><progress>1.00<"));
    progress.running = true;
    CHECK(stat_reply(progress).body.c_str() == Contains("<progress>0.99<"));
}
