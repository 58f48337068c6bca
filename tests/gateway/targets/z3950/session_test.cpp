#include <doctest/doctest.h>

#include "gateway/targets/z3950/session.hpp"
#include "tests/gateway/targets/z3950/fixtures.hpp"

using namespace latticegate;
using namespace latticegate::targets;
using namespace latticegate::test::ber;
using namespace latticegate::test::z3950;
using Then = net::Step::Then;

namespace {

/// Steps sessions by hand, over what stands for one pooled connection.
struct Stepped {
    Stepped() { database->chunk = 4; }

    void start(std::size_t offset, std::size_t count, const std::string& word = "emma") {
        start(Fetch{title(word), offset, count});
    }
    void start(Fetch fetch) {
        fetch.sort = sort;
        session.emplace(database, reader(), fetch, [this](Batch done) { batch = std::move(done); });
        step = session->begin(step.then == Then::keep ? step.memory : std::any());
    }
    /// Starts on a new connection, and gets as far as the search.
    void open(std::size_t offset, std::size_t count) {
        start(offset, count);
        hear(sorting_init_response());
    }
    void reopen() {
        REQUIRE(step.then == Then::reconnect);
        step = session->begin({});
        hear(sorting_init_response());
    }
    void hear(const std::string& bytes) { step = session->receive(bytes); }
    void lose() { step = session->lose(Error(Fault::unreachable, "lost"), true); }

    [[nodiscard]] bool searches(std::size_t piggyback, const std::string& word = "emma") const {
        return step.bytes ==
               pdu::encode(pdu::SearchRequest{"", pdu::to_rpn(title(word)), piggyback, format});
    }
    [[nodiscard]] bool presents(std::size_t from, std::size_t count) const {
        return step.bytes == pdu::encode(pdu::PresentRequest{from, count, format});
    }
    [[nodiscard]] bool sorts_by_date() const {
        return step.bytes == pdu::encode(pdu::SortRequest{{{1, 31}}, true});
    }
    /// For the fetches that start from now on.
    void want_latest_first() {
        database->sort_fields = {{"date", "1=31"}};
        sort = {{merge::SortKey::By::date, true}};
    }
    /// The ids of the records.
    std::string finish(Then expected = Then::keep) {
        REQUIRE(step.then == expected);
        session->finish(std::nullopt);
        return ids(batch);
    }

    std::shared_ptr<dbconf::Database> database = std::make_shared<dbconf::Database>();
    pdu::RecordFormat format{"usmarc", "F"};
    std::vector<merge::SortKey> sort;
    std::optional<z3950::FetchSession> session;
    net::Step step;
    Batch batch;
};

}  // namespace

TEST_CASE_FIXTURE(Stepped,
                  "Z39.50 records come with the search, then in chunks from what arrived") {
    open(0, 9);
    CHECK(searches(4));
    hear(search_response(8, books("ab")));
    CHECK(presents(3, 4));
    hear(present_response(books("cde")));
    CHECK(presents(6, 3));
    hear(present_response(books("fghXYZ")));
    CHECK(finish() == "abcdefgh");
    CHECK(batch.hits == 8);
    CHECK(batch.advanced == 8);
    CHECK(batch.warnings.empty());
    CHECK_FALSE(batch.failure);
}

TEST_CASE_FIXTURE(Stepped, "a connection presents only when a fetch goes on with its last query") {
    open(0, 0);
    CHECK(searches(0));
    hear(search_response(50));
    CHECK(finish().empty());
    CHECK(session->prefers(step.memory));

    start(10, 1);
    CHECK(presents(11, 1));
    hear(present_response(books("k")));
    CHECK(finish() == "k");
    CHECK(batch.hits == 50);

    start(0, 1);
    CHECK(searches(1));
    hear(search_response(0, refusal(2), false));
    CHECK_FALSE(session->prefers(step.memory));
    start(10, 1, "other");
    CHECK(searches(0, "other"));
}

TEST_CASE_FIXTURE(Stepped, "a refused search is a failure and never a count") {
    open(0, 4);
    SUBCASE("with its status") { hear(search_response(0, refusal(114, "4"), false)); }
    SUBCASE("under a status of success") { hear(search_response(0, refusal(114, "4"))); }
    finish();
    CHECK_FALSE(batch.hits);
    CHECK(batch.failure.value().fault() == Fault::unsupported_index);
    CHECK(batch.failure->detail() == "4");
}

TEST_CASE_FIXTURE(Stepped, "every diagnostic of a refusal is told") {
    open(0, 4);
    hear(search_response(0, refusals(external_diagnostic(114) + external_diagnostic(120)), false));
    finish();
    CHECK(batch.failure.value().what() == doctest::Contains("; Bib-1 diagnostic 120"));
}

TEST_CASE_FIXTURE(Stepped, "a surrogate or an unreadable record costs only its own position") {
    open(0, 4);
    hear(search_response(4, entries(book('a') + surrogate(17) + record("\x01\x02") + book('d'))));
    CHECK(finish() == "ad");
    CHECK(batch.advanced == 4);
    REQUIRE(batch.warnings.size() == 2);
    CHECK(batch.warnings[0].starts_with("record 2 was left out: Bib-1 diagnostic 17"));
    CHECK(batch.warnings[1].starts_with("record 3 was left out: "));
    CHECK_FALSE(batch.failure);
}

TEST_CASE_FIXTURE(Stepped, "a failed Present is halved until the record at fault is passed over") {
    open(0, 4);
    hear(search_response(4, refusal(14)));
    for (const std::size_t count : {4, 2, 1}) {
        CHECK(presents(1, count));
        hear(present_response(refusal(14)));
    }
    CHECK(presents(2, 3));
    hear(present_response(books("bcd")));
    CHECK(finish() == "bcd");
    CHECK(batch.warnings.size() == 1);
    CHECK_FALSE(batch.failure);
}

TEST_CASE_FIXTURE(Stepped, "a server whose every Present fails has failed") {
    open(0, 100);
    hear(search_response(100, books("a")));
    for (int i = 0; i < 20 && step.then == Then::listen; ++i) hear(present_response(refusal(14)));
    CHECK(finish() == "a");
    CHECK(batch.failure);
}

TEST_CASE_FIXTURE(Stepped, "a result set that is shorter than its count ends with a warning") {
    open(0, 2);
    hear(search_response(9, books("a")));
    SUBCASE("diagnostic 13") { hear(present_response(refusal(13))); }
    SUBCASE("an empty page") { hear(present_response("")); }
    SUBCASE("a surrogate") { hear(present_response(entries(surrogate(13)))); }
    CHECK(finish() == "a");
    CHECK(batch.advanced == 1);
    CHECK(batch.warnings.at(0) == "the server counted 9 records, but has no record 2");
    CHECK_FALSE(batch.failure);
}

TEST_CASE_FIXTURE(Stepped, "syntaxes are tried in order, and the one that works is remembered") {
    database->syntaxes = {"unimarc", "marc21"};
    open(0, 1);
    SUBCASE("refused beside the count") { hear(search_response(9, refusal(239))); }
    SUBCASE("refused record by record") { hear(search_response(9, entries(surrogate(238)))); }
    SUBCASE("refused by Present") {
        hear(search_response(9));
        hear(present_response(refusal(238)));
    }
    SUBCASE("refused with the search") {
        hear(search_response(0, refusal(239), false));
        CHECK(searches(1));
        hear(search_response(9));
    }
    CHECK(presents(1, 1));
    hear(present_response(books("a")));
    CHECK(finish() == "a");
    start(1, 1);
    CHECK(presents(2, 1));
}

TEST_CASE_FIXTURE(Stepped, "a server with none of the syntaxes has failed") {
    open(0, 2);
    hear(search_response(2));
    SUBCASE("as a whole") { hear(present_response(refusal(239))); }
    SUBCASE("record by record") {
        hear(present_response(entries(surrogate(238) + surrogate(238))));
    }
    finish();
    CHECK(batch.failure.value().fault() == Fault::unsupported_format);
}

TEST_CASE_FIXTURE(Stepped, "a lost connection or result set is searched again, once") {
    open(0, 3);
    const std::string first = search_response(9, books("a"));
    SUBCASE("the connection") {
        hear(first);
        lose();
    }
    SUBCASE("the result set") {
        hear(first);
        hear(present_response(refusal(30)));
    }
    SUBCASE("a Close, which is answered") {
        hear(first + test::ber::close(7));
        CHECK(step.bytes == pdu::encode(pdu::CloseRequest{}));
    }
    reopen();
    CHECK(searches(0));
    hear(search_response(9));
    hear(present_response(books("b")));
    CHECK(presents(3, 1));
    lose();
    CHECK(finish(Then::hang_up) == "ab");
    CHECK(batch.failure.value().fault() == Fault::unreachable);
}

TEST_CASE_FIXTURE(Stepped, "a refused Init is access denied, and is not tried again") {
    start(0, 1);
    SUBCASE("by its result") {
        CHECK_THROWS_WITH(hear(init_response(false)), doctest::Contains("may need a user"));
    }
    SUBCASE("by a Close") {
        hear(test::ber::close(5));
        finish(Then::hang_up);
        CHECK(batch.failure.value().fault() == Fault::access_denied);
    }
}

TEST_CASE_FIXTURE(Stepped, "a response out of turn is an error") {
    start(0, 1);
    CHECK_THROWS_AS(hear(search_response(1)), Error);
    start(0, 1);
    CHECK_THROWS_AS(hear(init_response() + search_response(1)), Error);
}

TEST_CASE_FIXTURE(Stepped,
                  "a scan is sent and read in query_charset, with display terms that fit") {
    database->query_charset = "windows-1250";
    TermList list;
    z3950::ScanSession scan(database, {"1=4", "łó", false, 1, 3},
                            [&](TermList got) { list = got; });
    std::ignore = scan.begin({});
    CHECK(scan.receive(init_response(true, true)).bytes ==
          pdu::encode(pdu::ScanRequest{"", pdu::scan_point("1=4", "\xB3\xF3", false), 1, 3}));
    step = scan.receive(scan_response(term("hobbit", "The hobbit", 1) +
                                      term("lodz", "\xA3\xF3z", 2) + term("\xB3za", "", 3)));
    CHECK(step.then == Then::keep);
    scan.finish(std::nullopt);
    CHECK(list.terms == decltype(list.terms){{"hobbit", 1}, {"Łóz", 2}, {"łza", 3}});
}

TEST_CASE_FIXTURE(Stepped, "a server that offers no scan is not asked, and keeps its result set") {
    open(0, 2);
    hear(search_response(8, books("ab")));
    TermList list;
    z3950::ScanSession scan(database, {"1=4", "a"}, [&](TermList got) { list = got; });
    step = scan.begin(step.memory);
    CHECK(step.bytes.empty());
    scan.finish(std::nullopt);
    CHECK(list.failure.value().fault() == Fault::unsupported_operation);
    start(2, 2);
    CHECK(presents(3, 2));
}

TEST_CASE_FIXTURE(Stepped, "hits are sorted before any is presented, and once for a connection") {
    want_latest_first();
    open(0, 2);
    CHECK(searches(0));
    hear(search_response(9));
    CHECK(sorts_by_date());
    hear(sort_response(0));
    CHECK(presents(1, 2));
    hear(present_response(books("ab")));
    CHECK(finish() == "ab");
    CHECK(batch.is_sorted);

    start(2, 1);
    CHECK(presents(3, 1));
    hear(present_response(books("c")));
    finish();
    CHECK(batch.is_sorted);

    SUBCASE("the other direction") { sort.front().descending = false; }
    SUBCASE("the server's own order") { sort.clear(); }
    start(3, 1);
    CHECK(searches(0));
}

TEST_CASE_FIXTURE(Stepped, "a new connection sorts again before it goes on") {
    want_latest_first();
    open(0, 2);
    hear(search_response(9));
    hear(sort_response(0));
    hear(present_response(books("a")));
    lose();
    reopen();
    hear(search_response(9));
    CHECK(sorts_by_date());
    hear(sort_response(0));
    CHECK(presents(2, 1));
}

TEST_CASE_FIXTURE(Stepped, "neither a count nor a single hit is sorted") {
    want_latest_first();
    open(0, 0);
    hear(search_response(9));
    finish();
    CHECK_FALSE(batch.is_sorted);

    start(0, 4);
    hear(search_response(1));
    hear(present_response(books("a")));
    CHECK(finish() == "a");
    CHECK(batch.is_sorted);
}

TEST_CASE_FIXTURE(Stepped, "a sort that is not done in full fails as a sort, with no records") {
    want_latest_first();
    start(0, 2);
    SUBCASE("it is not offered") {
        hear(init_response());
        hear(search_response(9));
    }
    SUBCASE("it is tried") {
        hear(sorting_init_response());
        hear(search_response(9));
        SUBCASE("an unknown attribute") { hear(sort_response(2, 114)); }
        SUBCASE("only in part") { hear(sort_response(1)); }
    }
    CHECK(finish().empty());
    CHECK(batch.failure.value().fault() == Fault::unsupported_sort);
    CHECK_FALSE(batch.is_sorted);
    CHECK_FALSE(session->prefers(step.memory));

    sort = {{merge::SortKey::By::title}};
    CHECK_THROWS_WITH(start(0, 2), doctest::Contains("no field for title"));
}

TEST_CASE_FIXTURE(Stepped, "a term's count is kept only if it is that of one word as it stands") {
    using lattice::NativeQuery;
    database->query_charset = "windows-1250";
    const NativeQuery whole({"1=4", {lattice::Relation::whole, "emma"}});
    const NativeQuery phrase({"1=4", {lattice::Relation::phrase, "jane eyre"}});
    const NativeQuery subject({"1=21", {.text = "łza"}});
    start(Fetch{NativeQuery::any_of({title("łza"), subject, title("pr*"), whole, phrase})});
    hear(init_response());
    hear(search_response(
        9, term_counts(term_count("\xB3za", 7) + term_count("\xB3za", 3) + term_count("pr", 8) +
                       term_count("emma", 1) + term_count("jane eyre", 2) + term_count("Jane", 5) +
                       term_count("unasked", 4))));
    finish();
    CHECK(batch.word_counts == merge::WordCounts{.words = {{"lza", 7}, {"jane", 5}}});
}

TEST_CASE_FIXTURE(Stepped, "facets are asked for with the search, and read by use attribute") {
    database->query_charset = "windows-1250";
    database->facet_fields = {{"author", "1=1003"}, {"subject", "1=21 6=3"}, {"year", "1=31"}};
    start(Fetch{.query = title("emma"), .facet_values = 5});
    hear(init_response());
    CHECK(step.bytes ==
          pdu::encode(pdu::SearchRequest{
              "", pdu::to_rpn(title("emma")), 0, format, {"1=1003", "1=21", "1=31"}, 5}));
    hear(search_response(
        9, facets(facet(31, facet_term("c1999.", 2)) + facet(21, facet_term("\xA3za", 4)) +
                  facet(4, facet_term("Emma", 9)))));
    finish();
    CHECK(batch.facets == std::vector<merge::HitCounts>{{merge::Facet::subject, {{"Łza", 4}}},
                                                        {merge::Facet::year, {{"1999", 2}}}});
}
