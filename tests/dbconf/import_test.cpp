#include "dbconf/import/import.hpp"
#include "base/error.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

using dbconf::Imported;
using doctest::Contains;
using Names = std::vector<std::string>;
namespace can = lattice::can;

const std::string address = "$server = 'wais.example'; $name = 'db';\n";

std::vector<Imported> import_all(const std::vector<dbconf::ForeignFile>& files) {
    return dbconf::import_files(files, *lattice::Lattice::standard());
}

/// One imported database, as the configuration reads it.
struct Result {
    explicit Result(const Imported& imported) : text(imported.text), loaded(load_database(text)) {
        for (const Problem& note : imported.notes) {
            notes += note.text() + '\n';
            CHECK(text.find("# - " + note.text() + '\n') != std::string::npos);
        }
    }
    explicit Result(const std::string& source) : Result(import_all({{"old", source}}).at(0)) {}

    const dbconf::Database* operator->() const { return &loaded.database(); }
    [[nodiscard]] bool tells(const std::string& words) const {
        return notes.find(words) != std::string::npos;
    }
    /// Each as "name attribute".
    [[nodiscard]] Names fields() const {
        Names names;
        for (const lattice::Field& field : loaded.database().schema.fields)
            names.insert(names.end(),
                         field.name + ' ' + (*loaded.config.lattice)[field.attribute].name);
        return names;
    }

    std::string text, notes;
    Loaded loaded;
};

std::string set(const std::string& name, const std::string& value, const std::string& more = "") {
    return "<set name='" + name + "' value='" + value + "' " + more + "/>";
}

std::string settings(const std::string& sets, const std::string& target = "z.example/books") {
    return "<settings target='" + target + "'>" + sets + "</settings>";
}

TEST_CASE("an SFgate file keeps its field names, types and converters") {
    const Result result(
        "$server = 'wais.example';\n$port = '2100';\n$name = 'my papers';\n"
        "$attributes = { 'yr:numeric' => 'publication-date', 'who:text,soundex' => 'author-name',\n"
        "                'title:stemming' => 'title', };\n"
        "$converter = { 'CITE' => 'bibtex', 'DEFAULT' => 'label:' };\n1;\n");
    CHECK(result.notes == "");
    CHECK(result->z3950.address.port == 2100);
    CHECK(result->z3950.database == "my papers");
    CHECK(result.fields() == Names{"yr publication-date", "who author-name", "title title"});
    CHECK(result->schema.fields[1].abilities == (lattice::text_abilities | can::sound));
    CHECK((result->schema.fields[2].abilities & (can::text | can::stem)) == can::stem);
    CHECK(find_converter(result->converters, "cite")->writer.get() ==
          &converters::writer("bibtex"));
    CHECK(result->converters.size() == 2);
}

TEST_CASE("Perl's ways of writing the same constants are read alike") {
    for (const char* source : {
             R"($attributes = {"ti:text" => "title"})",
             R"(my $attributes = +{ q(ti:text), qq{title},, }; # it's {)",
             "$SFgate::attributes = { qw(ti:text\n title) };",
             "%attributes = ('ti:text', 'title');",
             "$attributes = { ti => title };",
             "$attributes->{'ti:text'} = 'title';",
             "$attributes{ti} = 'tit' . 'le';",
             R"(%mine = (ti => 'title'); $attributes = \%mine;)",
             R"($t = 'ti'; @all = ("$t:text" => "${t}tle"); $attributes = { @all };)",
             "=pod\n\nit's $name = 1;\n\n=cut\n$attributes = {ti=>'title'};\n__END__\n$name = '",
             "$help = <<EOT;\nit's {\nEOT\n$attributes = {ti=>'title'};",
             "sub f { s/'/{/g; m#\"#; $_ =~ /[(]'/ } $attributes = {ti=>'title'};",
         }) {
        INFO(source);
        const Result result(address + source);
        CHECK(result.fields() == Names{"ti title"});
        CHECK(result->url == "z3950://wais.example:210/db");
    }
}

TEST_CASE("Perl code is listed with its line, and none of it is believed") {
    const Result result(address +
                        "system('touch x');\n"
                        "$port = 99 if $debug;\n"
                        "if ($debug) { $name = 'other'; }\n"
                        "$password = 'hush-hush';\n"
                        "$attributes = { 'a' => `ls`, 'b' => \"@{[ f() ]}$x\", 'c' => ['x', {}],\n"
                        "                'ti' => 'title' };");
    CHECK(result->url == "z3950://wais.example:210/db");
    CHECK(result.fields() == Names{"ti title"});
    for (const char* words : {"old:2: the statement \"system", "old:3: $port is not plain text",
                              "old:4: the statement \"if", "old:5: $password has no counterpart",
                              "old:6: the entry \"a\"", "the entry \"b\"", "the entry \"c\""}) {
        CHECK_MESSAGE(result.tells(words), words, " is not in ", result.notes);
    }
    CHECK(result.text.find("hush") == std::string::npos);
}

TEST_CASE("what has no counterpart in an SFgate file is listed, and the rest loads") {
    const Result result(
        "$server = 'local'; $name = 'db'; # G\xF6ttingen\n"
        "$attributes = { 'a:phonix,odd' => 'author-name', 'a:text' => 'author-name',\n"
        "  'a:date' => 'date', 'ti' => 'titel', 'x y' => 'title' };\n"
        "$converter = { 'OWN' => 'mine', 'A' => 'label', 'a' => 'ris' };");
    CHECK(result.fields() == Names{"a author-name"});
    CHECK(result->schema.fields[0].abilities == (lattice::text_abilities | can::sound));
    CHECK(result->converters.size() == 1);
    for (const char* words :
         {"Latin-1", "'local'", "phonix", "no type \"odd\"", "only one attribute",
          "did you mean \"title\"?", "\"x y\"", "\"mine\" is not built in"}) {
        CHECK_MESSAGE(result.tells(words), words, " is not in ", result.notes);
    }
}

TEST_CASE("a file that cannot be imported is refused with its place") {
    const auto refuses = [](const std::string& source, const char* words) {
        CHECK_THROWS_WITH_AS(import_all({{"old", source}}), Contains(words), Error);
    };
    refuses("", "neither");
    refuses(address + "$port = '210;", "old:2: this quote is not closed");
    refuses(address + "$attributes = {\n'a' => 'b';", "old:2: this \"{\" is not closed");
    refuses(address + std::string(5000, '['), "nested too deeply");
    std::string doubling = "$a = 'x';";
    for (int i = 0; i < 60; ++i) doubling += "$a = \"$a$a\";";
    refuses(doubling, "too large");
    refuses("<html/>", "the root is <html>");
    refuses(settings(set("pz:name", "x"), "*"), "no target is named");
}

TEST_CASE("a field is named without attributes only where the file says so") {
    load_database(z3950_url + "[fields]\nau = 'initiator'")
        .check_mistake("databases/met.toml:3", "did you mean \"1=au\"?");
    load_database(z3950_url + "named_fields = true\n[fields]\n4 = 'title'")
        .check_mistake("databases/met.toml:4", "did you mean \"1=4\"?");
}

TEST_CASE("a Pazpar2 target over Z39.50 keeps its settings") {
    const Result result(settings(
        set("pz:name", "Town &amp; Gown") + set("pz:authentication", "ann staff open sesame") +
        set("pz:requestsyntax", "USmarc") + set("pz:elements", "B") + set("pz:maxrecs", "30") +
        set("pz:nativesyntax", "iso2709;latin1") + set("pz:queryencoding", "MARC8") +
        set("pz:negotiation_charset", "marc-8") + set("pz:present_chunk", "7") +
        set("pz:piggyback", "0") + set("pz:allow", "0") + set("pz:cclmap:ti", "u=4")));
    CHECK(result.notes == "");
    CHECK(result->url == "z3950://z.example/books");
    CHECK(Names{result->title, result->user, result->z3950.group, result->password} ==
          Names{"Town & Gown", "ann", "staff", "open sesame"});
    CHECK(Names{result->syntaxes.at(0), result->z3950.element_set, result->reading.charset,
                result->query_charset} == Names{"marc21", "B", "iso-8859-1", "marc-8"});
    CHECK(result->window == 30);
    CHECK(result->chunk == 7);
    CHECK(result->restricted);
    CHECK(result->z3950.negotiate_charset);
    CHECK_FALSE(result->z3950.piggyback);
}

TEST_CASE("a Pazpar2 target over SRU keeps its settings") {
    const Result result(settings(
        set("pz:url", "s.example/sru") + set("pz:sru", "post") + set("pz:sru_version", "1.1") +
            set("pz:elements", "dc") + set("pz:authentication", "ann/pw") +
            set("pz:extra_args", "x-set=a+b&amp;query=1") + set("pz:cclmap:term", "s=al") +
            set("pz:cclmap:ti", "u=4") + set("pz:cclmap:au", "1=my.who 4=1"),
        "books"));
    CHECK(Names{result->url, result->sru_version, result->syntaxes.at(0), result->password} ==
          Names{"http://s.example/sru", "1.1", "dc", "pw"});
    CHECK(result->http.post);
    CHECK(result->http.parameters == decltype(result->http.parameters){{"x-set", "a b"}});
    CHECK(result.fields() ==
          Names{"cql.serverChoice keywords", "dc.title title", "my.who initiator"});
    CHECK(result.tells("dc.title is assumed"));
    CHECK(result.tells("4=1 is not sent"));
    CHECK(result.tells("\"query\" is left out"));
}

TEST_CASE("a qualifier becomes a field with just the features that it had") {
    const Result result(settings(
        set("pz:cclmap:term", "u=1016 t=l,r s=al") + set("pz:cclmap:au", "bib-1,u=1004 s=101") +
        set("pz:cclmap:date", "u=30 r=r") + set("pz:cclmap:whole", "u=4 6=3") +
        set("pz:cclmap:zq", "u=9876") + set("pz:cclmap:geo", "gils,u=2000") +
        set("pz:cclmap:both", "au term") + set("pz:xslt", "own.xsl") + set("colour", "red")));
    CHECK(result.fields() ==
          Names{"1=1016 keywords", "1=1004 4=101 author-name", "1=30 publication-date"});
    CHECK(result->schema.fields[0].abilities == (lattice::text_abilities | can::left_truncation));
    CHECK(result->schema.fields[1].abilities == (can::text | can::phrase));
    CHECK(result->schema.fields[2].abilities == (can::number | can::range));
    for (const char* name : {":whole: ", ":zq: ", ":geo: ", ":both: ", "pz:xslt: ", "colour: "})
        CHECK_MESSAGE(result.tells(name), name, " is not in ", result.notes);
}

TEST_CASE("precedence goes first among Pazpar2's settings, then the narrower target") {
    const std::string own =
        "<settings name='pz:name'>"
        "<set target='a:210/x' value='X'/><set target='a:210/y' value='Y'/>"
        "<set target='b/X' value='Z'/><set target='B/x' value='W'/>" +
        set("pz:maxrecs", "1", "target='a:210/x'") + set("pz:elements", "B", "target='a:210/x'") +
        "</settings>";
    const std::string defaults =
        "<service>" + settings(set("pz:maxrecs", "2"), "a:210/*") +
        settings(set("pz:maxrecs", "3") + set("pz:elements", "G", "precedence='1'"), "*") +
        "</service>";
    const auto all = import_all({{"own", own}, {"defaults", defaults}});
    REQUIRE(all.size() == 4);
    CHECK(Names{all[0].id, all[1].id, all[2].id, all[3].id} == Names{"a-x", "a-y", "b-x", "b-x-2"});
    for (std::size_t i = 0; i < 3; ++i) {
        CHECK(Result(all[i])->window == i + 1);
        CHECK(Result(all[i])->z3950.element_set == "G");
    }
}

TEST_CASE("a target that the gateway cannot ask gives no file, and says why") {
    for (const std::string& sets : {set("pz:sru", "solr"), set("pz:url", "file:///records.mrc"),
                                    set("pz:url", "host:port/db")}) {
        const Imported imported = import_all({{"old", settings(sets)}}).at(0);
        CHECK(imported.text.empty());
        CHECK(imported.notes.size() == 1);
    }
}

}  // namespace
}  // namespace latticegate::test
