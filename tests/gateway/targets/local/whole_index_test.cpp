// A local index orders, narrows and counts all its hits. The model reads every record.
#include <algorithm>
#include <future>
#include <map>
#include <random>
#include <set>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "gateway/catalog/index/ranking.hpp"
#include "gateway/catalog/sqlite/sqlite.hpp"
#include "gateway/targets/local/union_target.hpp"
#include "tests/gateway/catalog/union_folder.hpp"

namespace latticegate::targets {
namespace {

using converters::Record;
using merge::Facet;
using merge::Narrowing;
using merge::SortKey;
using test::book;
using test::iso2709;
using Ids = std::vector<std::string>;

Ids ids_in(const std::vector<Record>& records) {
    Ids ids;
    ids.reserve(records.size());
    for (const Record& record : records) ids.emplace_back(record.id());
    return ids;
}

/// As "value=count ...", or "none" if the facet was not counted.
std::string facet_text(const Batch& batch, Facet facet) {
    const auto counts = std::ranges::find(batch.facets, facet, &merge::HitCounts::facet);
    if (counts == batch.facets.end()) return "none";
    std::string text;
    for (const auto& [value, count] : counts->values) text += fmt::format("{}={} ", value, count);
    return text;
}

/// Books with "heron" in the title or a subject. Some lack an author or a year, and many tie.
std::vector<std::string> heron_books(std::size_t count) {
    std::mt19937 random(count);
    const auto one_of = [&](const Ids& texts) { return texts[random() % texts.size()]; };
    const Ids titles{"Heron",         "The heron",       "Héron gris",     "Grey heron of Kent",
                     "Heron of Kent", "Heron of Kenton", "Wading in Kent", "Heron of"};
    std::vector<std::string> books;
    books.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
        const std::string title = one_of(titles);
        const std::string author = one_of({"", "Quill, Ann", fmt::format("Reed, {}", random())});
        const std::string year = one_of({"", "1850", "1990", "1995", "2001"});
        auto fields = book(std::to_string(i), title, author, year);
        fields.emplace_back("041", "$a" + one_of({"eng", "fre", "ger"}));
        fields.emplace_back("650", " 0$a" + one_of({"Birds", "Marshes$xEcology"}));
        fields.emplace_back("650", " 0$a" + one_of({"Heron", "Heron$xFolklore"}));
        books.push_back(iso2709(fields));
    }
    return books;
}

/// A target, and a search that it is asked for.
struct AskedIndex : test::UnionFolder {
    ~AskedIndex() { runtime.stop(); }

    void open_file(const std::vector<std::string>& records) {
        const auto path = folder.write("own.mrc", fmt::format("{}", fmt::join(records, "")));
        dbconf::Config own = dbconf::default_config();
        own.data = folder.path();
        dbconf::add_url_database(own, "file:" + path.string());
        target = make_file_target({runtime, own, own.databases.at(0), reader});
    }

    void open_union() {
        const auto database =
            std::ranges::find(config.databases, "union", [](const auto& one) { return one->id; });
        const auto catalog = std::make_shared<const catalog::UnionCatalog>(config);
        target = make_union_target({runtime, config, *database, reader}, {catalog, scope});
    }

    /// Begins a search, which has a ranker of its own.
    void ask(const std::string& field, const lattice::Term& term, std::string_view sort) {
        const lattice::Lattice& lattice = *config.lattice;
        const lattice::Query query({lattice.find(field).value(), term});
        asked.query = lattice::NativeQuery({field, term});
        asked.sort = sort.empty() ? std::vector<SortKey>() : merge::parse_sort(lattice, sort);
        asked.ranker = std::make_shared<const merge::Ranker>(lattice, query);
    }
    void ask_heron(std::string_view sort) { ask("keywords", {.text = "heron"}, sort); }

    [[nodiscard]] Batch get(std::size_t offset, std::size_t count) const {
        Fetch fetch = asked;
        fetch.offset = offset;
        fetch.count = count;
        fetch.deadline = net::Clock::now() + std::chrono::minutes(5);
        const auto answer = std::make_shared<std::promise<Batch>>();
        target->fetch(std::move(fetch), [answer](Batch got) { answer->set_value(std::move(got)); });
        Batch batch = answer->get_future().get();
        if (batch.failure) throw Error(*batch.failure);
        return batch;
    }

    /// The first page has one hit, so no page has them all.
    [[nodiscard]] Ids paged(std::size_t size) const {
        const Batch first = get(0, 1);
        CHECK(first.is_sorted == !asked.sort.empty());
        Ids ids = ids_in(first.records);
        for (std::size_t offset = 1; offset < first.hits.value(); offset += size) {
            for (const Record& record : get(offset, size).records) ids.emplace_back(record.id());
        }
        return ids;
    }

    net::Runtime runtime{1};
    converters::Reader reader{config.crosswalks};
    std::shared_ptr<Target> target;
    Fetch asked;
};

/// More hits than are scored exactly, in a file or in the union catalogue.
struct ManyHerons : AskedIndex {
    void open_either(std::size_t count = catalog::hits_scored_exactly + 100) {
        const std::vector<std::string> books = heron_books(count);
        records.reserve(count);
        for (const std::string& bytes : books) records.push_back(reader.read(bytes));
        SUBCASE("file") { open_file(books); }
        SUBCASE("union") {
            fill("a", books);
            open_union();
        }
    }

    /// The last key must be `position`.
    [[nodiscard]] Ids model_order() const {
        std::vector<Record> sorted = records;
        if (asked.sort.back().descending) std::ranges::reverse(sorted);
        for (auto key = asked.sort.rbegin() + 1; key != asked.sort.rend(); ++key) {
            std::map<std::string_view, std::string> texts;
            for (const Record& one : records) texts[one.id()] = sort_text(key->by, {&one, 1});
            std::ranges::stable_sort(sorted, [&](const Record& a, const Record& b) {
                const std::string &x = texts[a.id()], &y = texts[b.id()];
                if (x.empty() != y.empty()) return y.empty();
                return key->descending ? x > y : x < y;
            });
        }
        return ids_in(sorted);
    }

    [[nodiscard]] std::vector<Record> model_narrowed() const {
        std::vector<Record> kept = records;
        for (const Narrowing& narrowing : asked.narrowings)
            std::erase_if(kept, [&](const Record& one) { return !narrowing.admits("", one); });
        return kept;
    }

    std::vector<Record> records;
};

TEST_CASE_FIXTURE(ManyHerons, "all hits are sorted by each key in turn, and those without last") {
    open_either(300);
    for (const char* sort :
         {"position", "position:desc", "date,position", "title,position:desc",
          "title:desc,position", "author:desc,position", "date:desc,author,title:desc,position"}) {
        CAPTURE(sort);
        ask_heron(sort);
        CHECK(paged(170) == model_order());
    }
}

TEST_CASE_FIXTURE(ManyHerons, "a list that is read whole has the order of the ranker's scores") {
    open_either(200);
    ask("keywords", {.relation = lattice::Relation::any, .text = "heron kent"}, "relevance");
    const merge::Ranker& ranker = *asked.ranker;
    const merge::WordCounts counts = get(0, 1).word_counts;
    const merge::Rarities rarities = ranker.rarities({&counts, 1}, {});
    std::ranges::stable_sort(records, std::greater(), [&](const Record& record) {
        return ranker.score(ranker.fit(record), rarities);
    });
    CHECK(paged(64) == ids_in(records));
}

TEST_CASE_FIXTURE(ManyHerons, "the order does not depend on the pages that are asked for") {
    open_either();
    for (const char* sort : {"relevance", "date:desc"}) {
        ask_heron(sort);
        const Ids whole = paged(records.size());
        CHECK(std::set(whole.begin(), whole.end()).size() == records.size());
        CHECK(paged(97) == whole);

        ask_heron(sort);
        CHECK(ids_in(get(495, 10).records) == Ids(whole.begin() + 495, whole.begin() + 505));
        ask_heron(sort);
        (void)get(0, records.size());
        CHECK(ids_in(get(3, 2).records) == Ids{whole[3], whole[4]});
        CHECK(get(records.size() + 1, 5).advanced == 0);
    }
}

TEST_CASE_FIXTURE(ManyHerons, "narrowed hits and their facets are those of the records") {
    open_either(300);
    const std::vector<std::vector<Narrowing>> choices{
        {},
        {{Facet::author, {"QUILL Ann."}}},
        {{Facet::year, {"1990-1999", "-1850"}}, {Facet::subject, {"marshes -- Ecology"}}},
        {{Facet::language, {"fre", "ger"}}, {Facet::format, {"book"}}},
        {{Facet::subject, {"Birds"}}, {Facet::subject, {"Heron"}}},
        {{Facet::author, {"Nobody"}}}};
    ask_heron("position");
    for (const auto& narrowings : choices) {
        asked.narrowings = narrowings;
        asked.facet_values = 0;
        const std::vector<Record> kept = model_narrowed();
        CHECK(ids_in(get(0, 1000).records) == ids_in(kept));
        merge::FacetCounter counter;
        for (std::uint32_t i = 0; i < kept.size(); ++i) counter.add(i, "a", kept[i]);
        for (const std::size_t most : {1, 3, 1000}) {
            asked.facet_values = most;
            const Batch batch = get(1, 0);
            CHECK(batch.is_narrowed);
            CHECK(batch.hits == kept.size());
            CHECK(batch.facets.size() >= merge::facet_count - 1);
            for (const auto& [facet, values] : batch.facets) {
                if (facet != Facet::database) CHECK(values == counter.top(facet, most));
            }
        }
    }
}

TEST_CASE_FIXTURE(AskedIndex, "an exact title is first, however many hits are stored before it") {
    std::vector books(catalog::hits_scored_exactly + 50, test::titled("Heron, grey"));
    books.push_back(iso2709(book("wanted", "The grey heron :$ba life")));
    open_file(books);
    ask("title", {.text = "grey heron"}, "relevance");
    CHECK(ids_in(get(0, 1).records) == Ids{"wanted"});
    ask("title", {.text = "grey heron"}, "date");
    CHECK(ids_in(get(0, 1).records) == Ids{"wanted"});
}

TEST_CASE_FIXTURE(AskedIndex, "a word is counted in its own attributes, as it is looked up") {
    open_file({iso2709(book("1", "Herons")), iso2709(book("2", "Heron and herons")),
               iso2709(book("3", "Harun", "Heron, Ann")), iso2709(book("4", "Egret"))});
    const auto count_of = [&](const std::string& field, const lattice::Term& term) {
        ask(field, term, "relevance");
        const merge::WordCounts counts = get(0, 10).word_counts;
        CHECK(counts.records == 4U);
        CHECK(counts.words.at(0).first == asked.ranker->words().front().text);
        return counts.words.at(0).second;
    };
    CHECK(count_of("title", {.text = "heron"}) == 1);
    CHECK(count_of("keywords", {.text = "Héron"}) == 2);
    CHECK(count_of("title", {.text = "heron egret"}) == 1);
    CHECK(count_of("title", {.text = "her*"}) == 2);
    CHECK(count_of("title", {.text = "h?r?n"}) == 2);
    CHECK(count_of("title", {.text = "herons", .likeness = lattice::Likeness::stem}) == 2);
    CHECK(count_of("title", {.text = "heron", .likeness = lattice::Likeness::sound}) == 2);
}

TEST_CASE_FIXTURE(AskedIndex, "a batch with every hit has no facets, and a file no databases") {
    open_file(heron_books(5));
    ask_heron("date");
    asked.facet_values = 5;
    asked.narrowings = {{Facet::database, {"elsewhere"}}};
    CHECK(get(0, 5).facets.empty());
    CHECK(facet_text(get(0, 0), Facet::format) == "book=5 ");
    CHECK(facet_text(get(0, 4), Facet::database) == "none");
}

TEST_CASE_FIXTURE(AskedIndex, "values that tie are chosen by their text, wherever that stands") {
    std::vector<std::string> books;
    books.reserve(43);
    for (int i = 0; i < 40; ++i)
        books.push_back(iso2709(book("x", "Egret", fmt::format("A{}", i))));
    for (const char* name : {"Zed", "Young", "Xu"})
        books.push_back(iso2709(book("y", "Heron", name)));
    open_file(books);
    asked.facet_values = 2;
    ask_heron("");
    CHECK(facet_text(get(0, 0), Facet::author) == "Xu=1 Young=1 ");
    CHECK(facet_text(get(0, 0), Facet::year).empty());
    ask("title", {.text = "egret"}, "");
    CHECK(facet_text(get(0, 0), Facet::author) == "A0=1 A1=1 ");
}

/// Two sources. In the order of their dates the hits are a1, b1, a2, a3.
struct TwoSources : AskedIndex {
    TwoSources() {
        fill("a", {iso2709(book("a1", "Heron", "Quill, Ann", "1901")),
                   iso2709(book("a2", "Heron", "QUILL ANN.", "1903")),
                   iso2709(book("a3", "Heron", "Reed, Tom", "1904"))});
        fill("b", {iso2709(book("b1", "Heron", "Reed, Tom", "1902"))});
        open_union();
        ask_heron("date");
        asked.facet_values = 1;
    }

    void harvest_changes() const {
        catalog::Updater updater(config);
        updater.remove("a", "1");
        updater.put("a", "3", iso2709(book("a3", "Heron", "Sedge, May", "1800")));
        updater.put("b", "2", iso2709(book("b2", "Egret", "Reed, Tom", "1700")));
        updater.commit();
    }
};

TEST_CASE_FIXTURE(TwoSources, "the facet database has every source, and narrows to any of them") {
    CHECK(facet_text(get(0, 1), Facet::database) == "a=3 b=1 ");
    CHECK(facet_text(get(0, 1), Facet::author) == "Quill, Ann=2 ");
    asked.narrowings = {{Facet::database, {"B", "repo"}}};
    CHECK(ids_in(get(0, 9).records) == Ids{"b1"});
    asked.narrowings = {{Facet::database, {"union"}}};
    CHECK(get(0, 0).hits == 4U);
}

TEST_CASE_FIXTURE(TwoSources, "a source outside the scope adds to no count, and is no way in") {
    scope = {"b"};
    open_union();
    CHECK(facet_text(get(0, 0), Facet::database) == "b=1 ");
    CHECK(facet_text(get(0, 0), Facet::year) == "1902=1 ");
    CHECK(get(0, 1).word_counts == merge::WordCounts{1, {{"heron", 1}}});
    asked.narrowings = {{Facet::database, {"a"}}};
    CHECK(get(0, 0).hits == 0U);
}

TEST_CASE_FIXTURE(TwoSources, "what was changed or deleted is neither counted nor sorted") {
    harvest_changes();
    asked.facet_values = 9;
    CHECK(paged(1) == Ids{"a3", "b1", "a2"});
    CHECK(facet_text(get(0, 1), Facet::year) == "1903=1 1902=1 1800=1 ");
    CHECK(get(0, 1).word_counts == merge::WordCounts{4, {{"heron", 3}}});
    asked.narrowings = {{Facet::author, {"Reed, Tom"}}};
    CHECK(ids_in(get(0, 9).records) == Ids{"b1"});
}

TEST_CASE_FIXTURE(TwoSources, "a harvest moves no position, though the query is searched again") {
    CHECK(ids_in(get(0, 2).records) == Ids{"a1", "b1"});
    harvest_changes();
    CHECK(get(0, 0).hits == 3U);
    const Fetch first_search = asked;
    ask_heron("date");
    CHECK(ids_in(get(0, 1).records) == Ids{"a3"});
    asked = first_search;
    const Batch later = get(2, 2);
    CHECK(ids_in(later.records) == Ids{"a2", "a3"});

    catalog::Updater(config).reindex();
    const Batch reindexed = get(2, 2);
    CHECK(ids_in(reindexed.records) == Ids{"a2"});
    CHECK(reindexed.index_version != later.index_version);
}

TEST_CASE_FIXTURE(TwoSources, "an index with another listing is made again by the next harvest") {
    catalog::Connection(file().string(), catalog::Connection::Access::write)
        .execute("UPDATE facts SET value = 0 WHERE name = 'listing'");
    CHECK_FALSE(get(0, 1).is_sorted);
    CHECK(catalog::Updater(config).needs_reindex());
    harvest_changes();
    CHECK(paged(1) == Ids{"a3", "b1", "a2"});
}

TEST_CASE_FIXTURE(AskedIndex, "a released catalogue is ranked, and says what it cannot do") {
    namespace fs = std::filesystem;
    fs::create_directories(file().parent_path());
    fs::copy_file("tests/gateway/catalog/union-1.sqlite", file());
    fs::permissions(file(), fs::perms::owner_write, fs::perm_options::add);
    open_union();
    ask("top", {.relation = lattice::Relation::any, .text = "badger book"}, "relevance");
    CHECK(get(0, 1).is_sorted);
    CHECK(handle_of(get(0, 1).records.at(0)) == "a:3");

    asked.sort = {{SortKey::By::date}};
    asked.narrowings = {{Facet::year, {"1000"}}};
    asked.facet_values = 5;
    const Batch before = get(0, 1);
    CHECK_FALSE(before.is_sorted);
    CHECK_FALSE(before.is_narrowed);
    CHECK(before.facets.size() == 1);
    CHECK(facet_text(before, Facet::database).starts_with("a=3 "));

    catalog::Updater updater(config);
    REQUIRE(updater.needs_reindex());
    updater.reindex();
    CHECK(get(0, 1).hits == 0U);
}

}  // namespace
}  // namespace latticegate::targets
