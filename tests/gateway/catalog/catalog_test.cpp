#include <random>

#include <doctest/doctest.h>

#include "base/error.hpp"
#include "gateway/catalog/file/catalog.hpp"
#include "gateway/catalog/file/writer.hpp"
#include "tests/support/marc.hpp"

namespace latticegate::catalog {
namespace {

using lattice::AttributeId;
using lattice::Lattice;
using lattice::Likeness;
using lattice::Query;
using lattice::Relation;
using lattice::Term;
using test::book;
using test::iso2709;
namespace attr = lattice::attr;

const Checkpoint carry_on = [] {};

class Shelf {
public:
    explicit Shelf(const std::vector<std::string>& records) {
        const std::string location = memory_location();
        Writer writer(location, *Lattice::standard(), reader);
        for (const std::string& bytes : records) writer.add(reader.read(bytes));
        writer.commit();
        catalog = std::make_unique<Catalog>(location, Lattice::standard(), reader);
    }

    [[nodiscard]] std::vector<RecordNumber> numbers(const Query& query) const {
        return catalog->find(query, carry_on).numbers.numbers();
    }

    /// The ids of the hits, run together.
    [[nodiscard]] std::string find(const Query& query) const {
        std::string ids;
        for (const auto& record : catalog->records(numbers(query), carry_on)) ids += record.id();
        return ids;
    }

    converters::Reader reader{converters::shipped_crosswalks(Lattice::standard())};
    std::unique_ptr<Catalog> catalog;
};

Query has(AttributeId attribute, const std::string& text, Relation relation = Relation::all) {
    return Query({attribute, {.relation = relation, .text = text}});
}

Query title(const Term& term) { return Query({attr::title, term}); }

Shelf titles(const std::vector<std::string>& texts) {
    std::vector<std::string> records;
    records.reserve(texts.size());
    char id = 'a';
    for (const std::string& text : texts) records.push_back(iso2709(book({id++}, text)));
    return Shelf(records);
}

TEST_CASE("the words of an attribute are listed with their records, and without marker tokens") {
    const Shelf shelf({iso2709(book("a", "Emma, Emma", "O'Brien, Emma")),
                       iso2709(book("b", "«Les Misérables» thé", "Emma")),
                       iso2709(book("c", "The 戦争 Война"))});
    const auto listed = [&](const WordRange& range) {
        std::string text;
        for (const Word& word : shelf.catalog->words(range, carry_on)) {
            text.append(word.text).append(":").append(std::to_string(word.records)).append(" ");
        }
        return text;
    };
    CHECK(listed({attr::title, "", 5, 20}) == "emma:1 les:1 Misérables:1 the:2 Война:1 争:1 戦:1 ");
    CHECK(listed({attr::title, "MISÉ", 1, 2}) == "les:1 Misérables:1 the:2 ");
    CHECK(listed({attr::initiator, "", 0, 20}) == "brien:1 emma:2 o:1 ");
    CHECK(listed({attr::keywords, "emma", 0, 1}) == "emma:2 ");
    CHECK(listed({attr::issn, "", 0, 20}).empty());
}

TEST_CASE("a field covers what lies below its attribute, hidden attributes too") {
    auto noted = book("c", "Notes");
    noted.emplace_back("500", "$aGift of Emma Smith.");
    const Shelf shelf({iso2709(book("a", "Emma")), iso2709(book("b", "Essays", "Goldman, Emma")),
                       iso2709(noted)});
    CHECK(shelf.find(has(attr::title, "emma")) == "a");
    CHECK(shelf.find(has(attr::initiator, "emma")) == "b");
    CHECK(shelf.find(has(attr::keywords, "emma")) == "abc");
    CHECK(shelf.find(has(attr::keywords, "essays goldman")) == "b");
    CHECK(shelf.find(Query::but_not(has(attr::top, "emma"), has(attr::title, "emma"))) == "bc");
}

TEST_CASE("a phrase never runs from one value into the next") {
    auto fields = book("a", "Essays");
    fields.emplace_back("650", " 0$aModern art");
    fields.emplace_back("650", " 0$aHistory");
    const Shelf shelf({iso2709(fields)});
    CHECK(shelf.find(has(attr::subject_descriptor, "modern art", Relation::phrase)) == "a");
    CHECK(shelf.find(has(attr::subject_descriptor, "history", Relation::whole)) == "a");
    CHECK(shelf.find(has(attr::subject_descriptor, "art history", Relation::phrase)) == "");
    CHECK(shelf.find(has(attr::subject_descriptor, "art history")) == "a");
}

TEST_CASE("words are found as people write them") {
    const Shelf shelf = titles({"America's cup", "C++ primer", "C primer", "O'Brien", "OBrien",
                                "Émile", "中国历史", "Jean-Paul"});
    CHECK(shelf.find(has(attr::title, "america")) == "a");
    CHECK(shelf.find(has(attr::title, "americas cup", Relation::phrase)) == "a");
    CHECK(shelf.find(has(attr::title, "C++")) == "b");
    CHECK(shelf.find(has(attr::title, "O'Brien")) == "de");
    CHECK(shelf.find(has(attr::title, "EMILE")) == "f");
    CHECK(shelf.find(has(attr::title, "历史")) == "g");
    CHECK(shelf.find(has(attr::title, "史历")) == "");
    CHECK(shelf.find(has(attr::title, "Jean-Paul")) == "h");
}

TEST_CASE("the syntax of SQL and FTS5 is only text in a term") {
    const Shelf shelf = titles({"War and peace", "War", "Near or not"});
    CHECK(shelf.find(has(attr::title, "war AND peace")) == "a");
    CHECK(shelf.find(has(attr::title, "NEAR(\"OR\" NOT)")) == "c");
    CHECK(shelf.find(has(attr::title, "war'); DROP TABLE records; --")) == "");
    CHECK(shelf.find(has(attr::title, "¶ ^war ¬")) == "ab");
}

TEST_CASE("masks, anchors, proximity, stems and sounds are answered exactly") {
    const Shelf shelf = titles({"History of art", "Art history", "Histories", "Smyth on art"});
    CHECK(shelf.find(title({.text = "hist*"})) == "abc");
    CHECK(shelf.find(title({.text = "*ies"})) == "c");
    CHECK(shelf.find(title({.text = "h?st*y"})) == "ab");
    CHECK(shelf.find(title({.text = "art", .at_start = true})) == "b");
    CHECK(shelf.find(title({.text = "art", .at_end = true})) == "ad");
    CHECK(shelf.find(title({.text = "history", .likeness = Likeness::stem})) == "abc");
    CHECK(shelf.find(title({.text = "smith", .likeness = Likeness::sound})) == "d");
    CHECK(shelf.find(title({.relation = Relation::near, .text = "history art", .distance = 1})) ==
          "b");
}

TEST_CASE("a stem finds the words that it is no prefix of") {
    const Shelf shelf = titles({"Dying", "Possibility", "Skies", "Hoping"});
    CHECK(shelf.find(title({.relation = Relation::any,
                            .text = "die possible sky hope",
                            .likeness = Likeness::stem})) == "abcd");
}

TEST_CASE("an ISBN is found in either length, with or without hyphens, under keywords too") {
    const Shelf shelf({iso2709(book("a", "Emma", "", "", "0-14-143958-0 (pbk.)")),
                       iso2709(book("b", "Emma", "", "", "9780141439587")),
                       iso2709(book("c", "Other", "", "", "9780306406157"))});
    for (const char* isbn : {"0141439580", "0-14-143958-0", "9780141439587", "978-0-14-143958-7"}) {
        INFO(isbn);
        CHECK(shelf.find(has(attr::isbn, isbn)) == "ab");
        CHECK(shelf.find(has(attr::keywords, isbn)) == "ab");
    }
}

TEST_CASE("dates are compared as dates") {
    const Shelf shelf({iso2709(book("a", "A", "", "1816.")), iso2709(book("b", "B", "", "c1999")),
                       iso2709(book("c", "C", "", "2003"))});
    CHECK(shelf.find(has(attr::publication_date, "1999", Relation::less)) == "a");
    CHECK(shelf.find(has(attr::publication_date, "1999", Relation::less_or_equal)) == "ab");
    CHECK(shelf.find(has(attr::publication_date, "1999", Relation::greater)) == "c");
    CHECK(shelf.find(has(attr::date, "1999", Relation::greater_or_equal)) == "bc");
    CHECK(shelf.find(has(attr::publication_date, "1999")) == "b");
}

TEST_CASE("what a format cannot tell never loses a record, and needs the term to be there") {
    const auto dublin_core = [](const std::string& creator) {
        return "<dc xmlns:dc='http://purl.org/dc/elements/1.1/'><dc:title>Essays</dc:title>"
               "<dc:creator>" +
               creator + "</dc:creator></dc>";
    };
    const Shelf shelf({dublin_core("Smith, Ann"), dublin_core("Jones, Bo"),
                       iso2709(book("m", "Essays", "Smith, Ann"))});
    const auto numbers = [&](const Query& query) { return shelf.numbers(query); };
    const auto essays_not = [&](AttributeId attribute) {
        return numbers(Query::but_not(has(attr::title, "essays"), has(attribute, "smith")));
    };
    using Numbers = std::vector<RecordNumber>;
    CHECK(numbers(has(attr::editor_name, "smith")) == Numbers{1});
    CHECK(essays_not(attr::editor_name) == Numbers{1, 2, 3});
    CHECK(essays_not(attr::initiator) == Numbers{2});
}

TEST_CASE("a query may have a thousand terms") {
    const Shelf shelf = titles({"w7", "w999", "w1000"});
    std::vector<Query> terms;
    terms.reserve(1000);
    for (int i = 0; i < 1000; ++i) terms.push_back(has(attr::title, "w" + std::to_string(i)));
    CHECK(shelf.find(Query::any_of(terms)) == "ab");
    CHECK(shelf.find(Query::but_not(has(attr::title, "w*"), Query::any_of(terms))) == "c");
}

TEST_CASE("a checkpoint ends a search, inside SQLite too, and the catalog stays usable") {
    const Shelf shelf(std::vector<std::string>(2000, iso2709(book("a", "Emma"))));
    const Checkpoint stop = [] { throw Error(Fault::cancelled, "stopped"); };
    for (const Query& query : {has(attr::title, "emma"), Query::everything()}) {
        CHECK_THROWS_WITH_AS((void)shelf.catalog->find(query, stop), "stopped", Error);
        CHECK(shelf.numbers(query).size() == 2000);
    }
}

class Dice {
public:
    std::size_t below(std::size_t limit) { return random_() % limit; }
    template <class Item>
    Item pick(const std::vector<Item>& items) {
        return items[below(items.size())];
    }
    std::string text(const std::vector<std::string>& words, std::size_t most) {
        std::string text = pick(words);
        for (std::size_t more = below(most); more > 0; --more) text += ' ' + pick(words);
        return text;
    }

    Query query(int depth) {
        if (depth == 0) return condition();
        const std::vector<Query> parts{query(depth - 1), query(static_cast<int>(below(depth)))};
        return pick<Query>({Query::all_of(parts), Query::any_of(parts), parts[0],
                            Query::but_not(parts[0], parts[1])});
    }

private:
    Query condition() {
        Term term{.relation = pick<Relation>({Relation::all, Relation::all, Relation::any,
                                              Relation::phrase, Relation::whole, Relation::near})};
        term.text = text({"art", "arts", "art's", "o'brien", "obrien", "brien", "c", "c++", "usa",
                          "u.s.a", "中国", "ar*", "*rts", "o?rien", "ob*", "0141439580", "143958"},
                         2);
        term.likeness = pick<Likeness>({{}, {}, {}, Likeness::stem, Likeness::sound});
        term.at_start = below(6) == 0;
        term.at_end = below(6) == 0;
        term.distance = 2;
        const auto attribute =
            pick<AttributeId>({attr::title, attr::subject_descriptor, attr::keywords, attr::isbn});
        return Query({attribute, term});
    }

    std::mt19937 random_{2709};
};

TEST_CASE("the hits of random queries are the records that the filter does not rule out") {
    Dice dice;
    const std::vector<std::string> words{"Art", "arts", "art's",  "O'Brien", "Obrien", "C",
                                         "C++", "USA",  "U.S.A.", "中国",    "国",     "of"};
    std::vector<std::string> records;
    for (int i = 0; i < 60; ++i) {
        auto fields = book("r", dice.text(words, 3), "", "",
                           dice.pick<std::string>({"", "0-14-143958-0", "9780141439587"}));
        for (int n = 0; n < 2; ++n) fields.emplace_back("650", " 0$a" + dice.text(words, 2));
        records.push_back(iso2709(fields));
    }
    const Shelf shelf(records);
    std::vector<converters::Evidence> evidence;
    evidence.reserve(records.size());
    for (const auto& bytes : records) {
        evidence.push_back(shelf.reader.evidence(shelf.reader.read(bytes)));
    }
    for (int round = 0; round < 600; ++round) {
        const Query query = dice.query(round % 3);
        const lattice::Filter filter(*Lattice::standard(), query);
        std::vector<RecordNumber> expected;
        for (RecordNumber i = 0; i < evidence.size(); ++i) {
            const auto verdict = filter.check(evidence[i].values, lattice::AttributeSet().set());
            if (verdict != lattice::Verdict::no) expected.push_back(i + 1);
        }
        INFO(lattice::to_string(*Lattice::standard(), query));
        REQUIRE(shelf.numbers(query) == expected);
    }
}

}  // namespace
}  // namespace latticegate::catalog
