#include <csignal>

#include <doctest/doctest.h>
#include <spawn.h>
#include <sys/wait.h>

#include "tests/gateway/net/loopback.hpp"
#include "tests/gateway/targets/z3950/fixtures.hpp"

using namespace latticegate;
using namespace latticegate::targets;
using namespace latticegate::test::z3950;
using test::Socket;
namespace ber = test::ber;

namespace {

/// Debian's yaz-ztest, serving one accepted connection as it does under inetd. A number as the term
/// is the count that it finds.
class Ztest {
public:
    explicit Ztest(const Socket& connection) {
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, connection.fd(), STDIN_FILENO);
        const std::array<const char*, 5> command{"yaz-ztest", "-i", "-l", "/dev/null", nullptr};
        const int error = posix_spawnp(&pid_, command[0], &actions, nullptr,
                                       const_cast<char* const*>(command.data()), environ);
        posix_spawn_file_actions_destroy(&actions);
        if (error != 0) throw std::runtime_error("cannot start yaz-ztest; install the package yaz");
    }
    Ztest(const Ztest&) = delete;
    ~Ztest() {
        kill(pid_, SIGKILL);
        waitpid(pid_, nullptr, 0);
    }

private:
    pid_t pid_ = 0;
};

struct Connected {
    Connected() {
        database->z3950 = {{"127.0.0.1", server.port()}, "Default"};
        database->chunk = 7;
    }

    /// The first call fixes the settings.
    void fetch(Fetch request) {
        if (!target) target = make_z3950_target({runtime, {}, database, reader()});
        if (request.deadline == net::Deadline()) request.deadline = test::far_off();
        target->fetch(std::move(request), batches);
    }
    /// Plays the server as far as the response to the search.
    [[nodiscard]] Socket answer(const std::string& search_response) const {
        Socket peer = server.accept();
        for (const std::string& response : {ber::init_response(), search_response}) {
            peer.read();
            peer.write(response);
        }
        return peer;
    }

    Socket server = Socket::listening();
    std::shared_ptr<dbconf::Database> database = std::make_shared<dbconf::Database>();
    test::Mailbox<Batch> batches;
    net::Runtime runtime{2};
    std::shared_ptr<Target> target;
};

}  // namespace

TEST_CASE_FIXTURE(Connected, "yaz-ztest is paged through on one connection") {
    fetch({title("20"), 0, 16});
    const Ztest ztest(server.accept());
    const Batch first = batches.take();
    CHECK(first.hits == 20);
    CHECK(first.records.size() == 16);
    CHECK(first.records.at(0).title().starts_with("How to program a computer"));

    fetch({title("20"), 15, 16});
    const Batch rest = batches.take();
    CHECK(rest.advanced == 5);
    CHECK(rest.records.at(0).bytes() == first.records.back().bytes());
    CHECK(target->render(title("20")) == "@attr 1=4 20");
}

TEST_CASE_FIXTURE(Connected, "yaz-ztest's XML and OPAC records are read") {
    auto expected = converters::Syntax::opac;
    SUBCASE("OPAC") { database->syntaxes = {"opac"}; }
    SUBCASE("MARCXML") {
        database->syntaxes = {"marcxml"};
        expected = converters::Syntax::marcxml;
    }
    fetch({title("3"), 0, 3});
    const Ztest ztest(server.accept());
    const Batch batch = batches.take();
    REQUIRE(batch.records.size() == 3);
    CHECK(batch.records[0].syntax() == expected);
}

TEST_CASE_FIXTURE(Connected, "yaz-ztest's refusal of a database is told") {
    database->z3950.database = "nowhere";
    fetch({title("3"), 0, 3});
    const Ztest ztest(server.accept());
    CHECK(batches.take().failure.value().what() == doctest::Contains("nowhere"));
}

TEST_CASE_FIXTURE(Connected, "a Z39.50 server that was restarted costs no failure") {
    for (const std::size_t offset : {0, 2}) {
        fetch({title("9"), offset, 2});
        const Ztest ztest(server.accept());
        CHECK(batches.take().records.size() == 2);
    }
}

TEST_CASE_FIXTURE(Connected, "the connection that holds a query's result set is preferred") {
    std::vector<Socket> peers;
    for (const char* word : {"one", "two", "three"}) {
        fetch({title(word), 0, 0});
        peers.push_back(answer(""));
    }
    for (const Socket& peer : peers) {
        peer.write(ber::search_response(9));
        batches.take();
    }
    fetch({title("two"), 4, 1});
    CHECK(peers[1].read() == pdu::encode(pdu::PresentRequest{5, 1, {"usmarc", "F"}}));
}

TEST_CASE_FIXTURE(Connected,
                  "records that came before the deadline are delivered with the timeout") {
    fetch({title("emma"), 0, 5, net::Clock::now() + std::chrono::seconds(1)});
    const Socket silent = answer(ber::search_response(9, books("ab")));
    const Batch batch = batches.take();
    CHECK(ids(batch) == "ab");
    CHECK(batch.hits == 9);
    CHECK(batch.failure.value().fault() == Fault::timeout);
}

TEST_CASE_FIXTURE(Connected, "an idle association ends with a Close, whichever side ends it") {
    fetch({title("emma"), 0, 0});
    const Socket peer = answer(ber::search_response(9));
    batches.take();
    SUBCASE("the server") { peer.write(ber::close(7)); }
    SUBCASE("the gateway") {
        const test::Mailbox<bool> closed;
        target->close([closed] { closed(true); });
        closed.take();
    }
    CHECK(peer.read_until() == pdu::encode(pdu::CloseRequest{}));
}

TEST_CASE_FIXTURE(Connected, "Z39.50 failures name the server and the cause") {
    const auto failure = [this] { return std::string(batches.take().failure.value().what()); };
    SUBCASE("nothing listens") {
        const Socket closed = Socket::bound();
        database->z3950.address.port = closed.port();
        fetch({title("emma"), 0, 1});
        CHECK(failure() == "cannot connect to " + closed.address() + ": connection refused");
    }
    SUBCASE("a web server listens") {
        fetch({title("emma"), 0, 1});
        const Socket peer = server.accept();
        peer.write("HTTP/1.1 400 Bad Request\r\n\r\n");
        CHECK(failure().starts_with("cannot read the answer of " + server.address() +
                                    ": it is HTTP"));
    }
    SUBCASE("the term cannot be encoded") {
        database->query_charset = "iso-8859-1";
        fetch({title("Čapek"), 0, 1});
        CHECK(failure().find("iso-8859-1") != std::string::npos);
        CHECK_THROWS_AS(static_cast<void>(target->render(title("Čapek"))), Error);
    }
}
