#include <doctest/doctest.h>

#include "converters/custom_format.hpp"
#include "converters/record_file.hpp"
#include "tests/converters/reading.hpp"
#include "tests/support/scratch_folder.hpp"

namespace latticegate::converters {
namespace {

namespace attr = lattice::attr;
using test::described;
using test::error_of;
using test::has_part;
using test::Texts;

const std::string book_rules = R"(
rule id: [no X] => emit [record-id X]
rule title: [name X] => emit [title X]
rule author: [by X] => emit [author-name X]
rule year: [printed X] => emit [publication-date X]
rule isbn: [code X] => emit [isbn X]
rule language: [tongue X] => emit [language X]
)";

const std::string emma =
    "<book><no> b1 </no><name>Emma.</name><by>Austen, Jane</by><by>Fiona Stafford</by>"
    "<printed>c. 1816</printed><code>0-14-143958-0</code><tongue>en</tongue>"
    "<shelf room='attic'>under the eaves</shelf></book>";

Reader reader_of(const std::string& text = book_rules, const std::string& record_element = {}) {
    const auto& lattice = lattice::Lattice::standard();
    static const auto crosswalks = shipped_crosswalks(lattice);
    const auto read = [](const std::string& name, const std::string&) {
        return rules::SourceFile{name, "function Fail(x) error('no luck') end"};
    };
    Problems problems;
    const auto set = rules::load_rules({{"x.rules", text}},
                                       {rules::Purpose::crosswalk, lattice.get(), read}, problems);
    throw_if_any(problems);
    auto format = std::make_shared<CustomFormat>(rules_format(set, lattice));
    format->record_element = record_element;
    return Reader(crosswalks, {.custom = format});
}

std::string book(const std::string& id) {
    return "<book><no>" + id + "</no><name>Emma</name></book>";
}

std::string oai(const std::string& payload) {
    return "<record><header><identifier>oai:x:1</identifier><datestamp>2020-01-01</datestamp>"
           "</header><metadata>" +
           payload + "</metadata></record>";
}

std::string sru(const std::string& payload) {
    return "<record><recordSchema>own</recordSchema><recordData>" + payload +
           "</recordData></record>";
}

Texts values_of(const Evidence& evidence, lattice::AttributeId id, bool certain = true) {
    Texts texts;
    for (const lattice::Value& value : evidence.values) {
        if (value.attribute == id && value.certain == certain) texts.emplace_back(value.text);
    }
    return texts;
}

/// The id of each record, or "skipped".
Texts cut(const std::string& content, const Reader& reader = reader_of()) {
    const test::ScratchFolder folder;
    Texts ids;
    read_file(folder.write("own.xml", content), reader,
              {.record = [&](const Record& record) { ids.emplace_back(record.id()); },
               .skipped = [&](const std::string&) { ids.emplace_back("skipped"); }});
    return ids;
}

TEST_CASE("what a crosswalk's rules emit is described in the forms that MARC gives") {
    const Record record = reader_of().read(emma);
    const Description d = described(record);
    CHECK(record.id() == "b1");
    CHECK(record.bytes() == emma);
    CHECK(record.warnings().empty());
    CHECK(d.title == "Emma");
    CHECK(d.authors == Texts{"Austen, Jane", "Fiona Stafford"});
    CHECK(d.year == 1816);
    CHECK(d.isbn == Texts{"9780141439587"});
    CHECK(d.language == "eng");
    for (const char* format : {"marcxml", "dc"}) {
        const Description again = described(test::read(test::written(format, record)));
        CHECK(again.title == d.title);
        CHECK(again.authors == d.authors);
        CHECK(again.isbn == d.isbn);
    }
}

TEST_CASE("the parts of names make authors, and a subtree gives its text") {
    const Reader reader = reader_of(
        "rule a: [last L]; [first F] => emit [family-name L] and [given-name F]\n"
        "rule t: [head H] => emit [title H]\n"
        "rule p: [size S] => emit [extent S]");
    const Description d =
        described(reader.read("<b><last>Austen</last><first>Jane</first><size>474 p.</size>"
                              "<head kind='x'><main>Emma</main><sub>a novel</sub></head></b>"));
    CHECK(d.authors == Texts{"Austen, Jane"});
    CHECK(d.title == "Emma a novel");
    CHECK(d.extent == "474 p.");
}

TEST_CASE("an attribute is conclusive only where the rules give it") {
    const Reader reader = reader_of();
    const Evidence full = reader.evidence(reader.read(emma));
    CHECK(values_of(full, attr::family_name) == Texts{"Austen"});
    CHECK(values_of(full, attr::family_name, false) == Texts{"Fiona Stafford"});
    const Texts notes = values_of(full, attr::note);
    CHECK(Texts(notes.end() - 2, notes.end()) == Texts{"attic", "under the eaves"});

    const Evidence thin = reader.evidence(reader.read(book("b2")));
    for (const auto id : {attr::title, attr::isbn, attr::author_name, attr::keywords, attr::top}) {
        CHECK(thin.conclusive[id]);
    }
    for (const auto id : {attr::subject_descriptor, attr::editor_name, attr::initiator,
                          attr::book_title, attr::content, attr::full_text, attr::meta}) {
        CHECK_FALSE(thin.conclusive[id]);
    }
}

TEST_CASE("a rule that fails warns, and then the record rules nothing out") {
    const Reader reader = reader_of("use \"f.lua\"" + book_rules +
                                    "rule s: [shelf X] => Y = Fail(X); emit [call-number Y]");
    const Record record = reader.read(emma);
    CHECK(record.title() == "Emma");
    CHECK(test::warns(record, "no luck"));
    CHECK(reader.evidence(record).conclusive.none());
}

TEST_CASE("a custom record is found in its envelopes, and its own id comes first") {
    const Reader reader = reader_of();
    const std::string unnamed = "<book><name>Emma</name></book>";
    CHECK(reader.read(oai(book("b1"))).id() == "b1");
    CHECK(reader.read(oai(unnamed)).id() == "oai:x:1");
    CHECK(reader.read(sru(oai(unnamed))).id() == "oai:x:1");
    CHECK(reader.read(sru("&lt;book>&lt;name>Emma&lt;/name>&lt;/book>")).title() == "Emma");
    CHECK(reader.read("<record><header/><metadata><a/></metadata><name>Emma</name></record>")
              .title() == "Emma");
    CHECK(reader_of(book_rules, "book").read("<box>" + book("b3") + "</box>").id() == "b3");
    CHECK(reader.read("<book><name>Pride & Prejudice</name></book>").title() ==
          "Pride & Prejudice");
    CHECK(reader.read(test::iso2709({{"001", "m1"}})).id() == "m1");
}

TEST_CASE("a record that the rules cannot read is refused with the cause") {
    const auto error = [](const Reader& reader, const std::string& xml) {
        return error_of(Fault::bad_record, [&] { (void)reader.read(xml); });
    };
    CHECK(has_part(error(reader_of(), "<film><cast/></film>"), "nothing for <film>"));
    CHECK(has_part(error(reader_of(book_rules, "item"), emma), "<book> holds no <item>"));
    CHECK(has_part(error(reader_of(), sru("<diagnostic><message>gone</message></diagnostic>")),
                   "in place of the record: gone"));
}

TEST_CASE("the records of a file are the children of its root, or the named elements") {
    const std::string two = book("1") + "<!-- <book> -->" + book("2");
    CHECK(cut("<?xml version='1.0'?><books><!-- x -->" + two + "</books>") == Texts{"1", "2"});
    CHECK(cut("<books/>").empty());
    CHECK(cut("<all><made>today</made>" + two + "</all>") == Texts{"skipped", "1", "2"});
    const Reader named = reader_of(book_rules, "book");
    CHECK(cut("<all><made>today</made><list>" + two + "</list></all>", named) == Texts{"1", "2"});
    CHECK(cut(book("1"), named) == Texts{"1"});
    CHECK(has_part(error_of(Fault::unreadable_input, [] { cut(emma); }), "record_element"));
    CHECK(cut("<OAI-PMH><request/><ListRecords>" + oai("<b><name>x</name></b>") + oai(book("2")) +
              "</ListRecords></OAI-PMH>") == Texts{"oai:x:1", "2"});
    CHECK(cut("<searchRetrieveResponse><version/><records>" + sru(book("1")) +
              "</records></searchRetrieveResponse>") == Texts{"1"});
}

TEST_CASE("a custom record may nest, be an empty element, or be broken without harm to the next") {
    CHECK(cut("<a><book><no>1</no><part>" + book("inner") + "</part></book>" + book("2") +
              "</a>") == Texts{"1", "2"});
    CHECK(cut("<a><book><no>1</no>" + book("2") + book("3") + "</a>") ==
          Texts{"skipped", "2", "3"});
    CHECK(cut("<a><b no='1' t='x > y'/><b no=\"2\"/></a>",
              reader_of("rule id: [@no X] => emit [record-id X]")) == Texts{"1", "2"});
}

}  // namespace
}  // namespace latticegate::converters
