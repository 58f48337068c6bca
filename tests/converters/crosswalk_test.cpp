#include <doctest/doctest.h>

#include "tests/converters/reading.hpp"

using namespace latticegate;
using namespace latticegate::converters;
using namespace latticegate::test;
namespace attr = lattice::attr;

namespace {

Evidence evidence(const std::string& bytes) { return reader().evidence(read(bytes)); }

/// The values of exactly this attribute.
Texts values(const Evidence& found, lattice::AttributeId id, bool certain = true) {
    Texts texts;
    for (const lattice::Value& value : found.values) {
        if (value.attribute == id && value.certain == certain) texts.emplace_back(value.text);
    }
    return texts;
}

Texts fields(const Record& record, lattice::AttributeId id, Role role) {
    Texts texts;
    for (std::size_t i = 0; i < record.size(); ++i) {
        if (record[i].attribute == id && record[i].role == role) texts.emplace_back(record[i].text);
    }
    return texts;
}

std::string problems_in(const std::string& text, const std::string& name = "marc21") {
    Problems problems;
    CHECK_FALSE(
        compile_crosswalks(lattice::Lattice::standard(), {{name, "my.toml", text}}, problems));
    return problems.empty() ? "" : problems.front().text();
}

}  // namespace

TEST_CASE("every subfield of every data field is below keywords") {
    MarcFields all;
    for (int tag = 10; tag < 1000; ++tag) {
        const std::string name = marc_detail::padded(tag, 3);
        std::string content;
        for (const char code : std::string("abcdegnqtuvxz02")) {
            content.append({'$', code, 'w', code}).append(name);
        }
        all.emplace_back(name, content);
    }
    const Evidence found = evidence(marcxml(all));
    std::string keywords;
    for (const lattice::Value& value : found.values) {
        if (value.certain &&
            lattice::Lattice::standard()->covers(attr::keywords, value.attribute)) {
            keywords += value.text;
        }
    }
    Texts lost;
    for (const auto& [tag, content] : all) {
        for (std::size_t at = 2; at < content.size(); at += 7) {
            if (!has_part(keywords, content.substr(at, 5))) lost.push_back(content.substr(at, 5));
        }
    }
    CHECK(lost.empty());
    CHECK(found.conclusive[attr::keywords]);
}

TEST_CASE("a relator tells an editor from an author, and without one the record cannot") {
    const Evidence found =
        evidence(iso2709({{"700", "1 $aPlain, Pat."}, {"700", "1 $aEdit, Eve.$4edt"}}));
    CHECK(values(found, attr::family_name) == Texts{"Plain"});
    CHECK(values(found, attr::given_name) == Texts{"Pat"});
    CHECK(values(found, attr::editor_name, false) == Texts{"Plain, Pat"});
    CHECK(fields(found.record, attr::editor_name, Role::other)[1] == "Edit, Eve");
    for (const std::string& author : values(found, attr::author_name))
        CHECK(author == "Plain, Pat");
    CHECK(described({{"700", "1 $aWord, Wil,$etranslator."}}).authors.empty());
}

TEST_CASE("the leader gives the kind of title") {
    const auto of_type = [](const char* type) {
        return evidence(iso2709({{"245", "$aNets"}}, {type}));
    };
    CHECK(values(of_type("am"), attr::book_title) == Texts{"Nets"});
    CHECK(values(of_type("ab"), attr::article_title) == Texts{"Nets"});
    CHECK(values(of_type("ab"), attr::book_title).empty());
    CHECK(values(of_type("as"), attr::journal_title) == Texts{"Nets"});
    CHECK(values(of_type("jm"), attr::book_title, false) == Texts{"Nets"});
    for (const char* type : {"am", "ab", "as", "jm", "pc"})
        CHECK(of_type(type).record.title() == "Nets");
}

TEST_CASE("text in the original script counts as its linked field, and only on demand") {
    const std::string bytes = iso2709({{"245", "$6880-01$aMir"}, {"880", "$6245-01/(N$aМир"}});
    CHECK(values(evidence(bytes), attr::book_title) == Texts{"Mir", "Мир"});
    CHECK(fields(read(bytes), attr::book_title, Role::other).empty());
}

TEST_CASE("only valid identifiers are main, and system numbers name their agency") {
    const Record record = read(iso2709({{"001", "ocm00123"},
                                        {"003", "OCoLC"},
                                        {"020", "$a0141439581 (pbk.)"},
                                        {"020", "$z0141439513"},
                                        {"035", "$a(DE-101)77"}}));
    CHECK(fields(record, attr::isbn, Role::other) == Texts{"0141439581", "0141439513"});
    CHECK(described(record).isbn.empty());
    CHECK(fields(record, attr::record_id, Role::other) == Texts{"(OCoLC)123", "(DE-101)77"});
}

TEST_CASE("a missing field is conclusive only where the record would have had it") {
    const auto full = evidence(iso2709(book("1", "Emma"))).conclusive;
    CHECK(full[attr::subject_descriptor]);
    for (const auto id : {attr::abstract, attr::publication_date, attr::full_text, attr::content}) {
        CHECK_FALSE(full[id]);
    }
    const auto brief =
        evidence(iso2709({{"245", "$aEmma"}, {"520", "$aA match."}}, {.level = '3'})).conclusive;
    CHECK(brief[attr::title]);
    CHECK(brief[attr::abstract]);
    CHECK_FALSE(brief[attr::subject_descriptor]);
    CHECK_FALSE(brief[attr::full_text]);
}

TEST_CASE("Dublin Core does not know an editor from an author") {
    const Evidence found =
        evidence(dublin_core("<creator>Austen, Jane</creator><rights>Free</rights>"));
    CHECK(values(found, attr::initiator) == Texts{"Austen, Jane"});
    CHECK(values(found, attr::editor_name).empty());
    CHECK(values(found, attr::editor_name, false) == Texts{"Austen, Jane"});
    CHECK(values(found, attr::note) == Texts{"Free"});
    CHECK(found.conclusive[attr::editor_name]);
    CHECK_FALSE(found.conclusive[attr::subject_descriptor]);
    CHECK_FALSE(evidence(dublin_core("<title>Emma</title>")).conclusive[attr::editor_name]);
}

TEST_CASE("a user's crosswalk gives values to the attributes of a user's lattice") {
    Problems problems;
    const auto own =
        lattice::Lattice::parse("[top]\n[donor]\nparents = [\"top\"]\n", "l.toml", problems);
    REQUIRE(own);
    const std::string rules =
        "rules = [{ from = '59X', as = 'phrase', to = 'donor' }]\n"
        "conclusive.always = ['donor']\n";
    const std::string bytes = iso2709({{"245", "$aEmma"}, {"591", "$aKnight, Fanny."}});
    const auto with = [&](const std::string& text) {
        const Reader mine(compile_crosswalks(own, {{"marc21", "my.toml", text}}, problems));
        return mine.evidence(mine.read(bytes));
    };
    const auto donor = *own->find("donor");
    CHECK(values(with(rules), donor) == Texts{"Knight, Fanny"});
    CHECK(with(rules).conclusive[donor]);
    CHECK(with(rules).record.title() == "Emma");
    CHECK(with("replace = true\n" + rules).record.title().empty());
    CHECK_FALSE(with("").conclusive[donor]);
}

TEST_CASE("a mistake in a crosswalk is reported with its line and a suggestion") {
    CHECK(problems_in("\nrules = [{ from = '590', to = 'titel' }]") ==
          R"(my.toml:2: unknown attribute "titel"; did you mean "title"?)");
    CHECK(has_part(problems_in("rules = [{ from = '590', when = 'editr', to = 'title' }]"),
                   "\"editor\""));
    CHECK(has_part(problems_in("rules = [{ from = '590' }]"), "needs from, and to or maybe"));
    CHECK(has_part(problems_in("rules = [{ from = '590', each = '$a', to = 'title' }]"), "codes"));
    CHECK(has_part(problems_in("", "marc12"), "\"marc21\""));
}
