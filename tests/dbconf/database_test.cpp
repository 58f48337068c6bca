#include "base/error.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

namespace attr = lattice::attr;
namespace can = lattice::can;

struct Mistake {
    std::string text;
    int line;
    std::string words;
};

void check_mistakes(const std::vector<Mistake>& mistakes) {
    for (const Mistake& mistake : mistakes) {
        INFO(mistake.text);
        load_database(mistake.text)
            .check_mistake("databases/met.toml:" + std::to_string(mistake.line), mistake.words);
    }
}

dbconf::Database at_url(const std::string& url) {
    return load_database("url = '" + url + "'").database();
}

TEST_CASE("a server has a polite request rate unless it is on loopback or has its own") {
    for (const char* url : {"z3950://host/db", "https://127.example/", "http://[2001:db8::1]/"}) {
        CHECK(at_url(url).requests_per_second == 10);
    }
    for (const char* url : {"z3950://LocalHost", "http://127.0.0.2:81/", "http://[::1]/"}) {
        CHECK(at_url(url).requests_per_second == 0);
    }
    const Loaded set = load_database(sru_url + "requests_per_second = 0.5\nresponse_megabytes = 2");
    CHECK(set.database().requests_per_second == 0.5);
    CHECK(set.database().max_response_bytes == 2U << 20U);
    check_mistakes({{sru_url + "requests_per_second = 1e-30", 2, "too low"}});
}

TEST_CASE("every key of a Z39.50 database is read") {
    const dbconf::Database met = load_database(z3950_url + R"(
        title = "Watson Library"
        protocol = "z3950"
        syntax = ["MARC21", "DANMARC"]
        charset = "MARC8"
        query_charset = "cp1250"
        window = 25
        chunk = 10
        connections = 2
        user = "ann"
        password = "secret"
        group = "staff"
        element_set = "B"
        operators = ["and", "not"]
        multiword = "all"
        covered = ["initiator"]
        trusted = false)")
                                     .database();
    CHECK(met.id == "met");
    CHECK(met.title == "Watson Library");
    CHECK(met.syntaxes == std::vector<std::string>{"marc21", "DANMARC"});
    CHECK(met.reading.charset == "marc-8");
    CHECK(met.query_charset == "cp1250");
    CHECK(std::vector{met.window, met.chunk, met.connections} ==
          std::vector<std::size_t>{25, 10, 2});
    CHECK(met.user + met.password + met.z3950.group + met.z3950.element_set == "annsecretstaffB");
    CHECK((met.schema.has_and && !met.schema.has_or && met.schema.has_not));
    CHECK((met.schema.words_together && !met.schema.trusted));
    CHECK(met.schema.covered == lattice::AttributeSet().set(attr::initiator));
}

TEST_CASE("an SRU database has a version, a method and certificates beside its file") {
    const Loaded loaded({{"databases/met.toml",
                          sru_url + "sru_version = '2.0'\nmethod = 'POST'\nca_file = 'ca.pem'"},
                         {"databases/ca.pem", "certificate"}});
    CHECK(loaded.database().sru_version == "2.0");
    CHECK(loaded.database().http.post);
    CHECK(loaded.database().http.ca_file == loaded.folder.path() / "databases/ca.pem");
}

TEST_CASE("a Z39.50 address may be written in the forms that other tools use") {
    for (const char* url : {"z3950://lib.example/a%20b", "z39.50s://lib.example:210/a b/",
                            "tcp:lib.example:210/a b", " Z3950://lib.example/a b "}) {
        INFO(url);
        const dbconf::Z3950Settings server = at_url(url).z3950;
        CHECK(server.address.host == "lib.example");
        CHECK(server.address.port == 210);
        CHECK(server.database == "a b");
    }
    const dbconf::Z3950Settings server = at_url("z3950://[::1]:9999").z3950;
    CHECK(server.address.host == "::1");
    CHECK(server.address.port == 9999);
    CHECK(server.database == "Default");
}

TEST_CASE("a login is taken out of the URL") {
    for (const auto& [url, shown] :
         Files{{"z3950://ann:p@ss@h/db", "z3950://h/db"},
               {"tcp:ann/p@ss@h/db", "tcp:h/db"},
               {"https://ann:p%40ss@h/a@b?set=1", "https://h/a@b?set=1"},
               {"http://h/db?x-username=ann&set=1&x-password=p%40ss", "http://h/db?set=1"}}) {
        const dbconf::Database database = at_url(url);
        CHECK(database.url == shown);
        CHECK(database.user == "ann");
        CHECK(database.password == "p@ss");
    }
}

TEST_CASE("no message repeats a password") {
    for (const char* line :
         {"url = 'z3950://ann:secret@h:x/db'", "url = 'http://ann:secret/1@h/db'",
          "url = 'ftp://ann:secret@h'", "url = 'ann:secret@h://db'", "url = 'ann:secret@h/db'",
          "url = 'z3950://ann:secret@h'\npassword = 'secret'", "password = secret",
          "password = \"secret"}) {
        const Loaded loaded = load_database(line);
        INFO(loaded.report);
        CHECK_FALSE(loaded.messages.empty());
        CHECK(loaded.report.find("secret") == std::string::npos);
    }
}

TEST_CASE("a bad URL is reported with the way out") {
    check_mistakes({{"title = 'x'", 1, "\"url\" is missing"},
                    {"url = 5", 1, "must be text"},
                    {"url = 'z390://h/db'", 1, "did you mean \"z3950\""},
                    {"url = 'h:210/db'", 1, "write z3950://host:210/database"},
                    {"url = 'z3950://h:70000/db'", 1, "up to 65535"},
                    {"url = 'z3950://h:0/db'", 1, "port 0"},
                    {"url = 'z3950:///db'", 1, "host is missing"},
                    {"url = 'z3950://::1/db'", 1, "in brackets"},
                    {"url = 'http:/h/db'", 1, "http://host/path"},
                    {"url = 'http://h/a b'", 1, "%20"},
                    {R"(url = "http://h/a\nb")", 1, "control character"},
                    {"url = 'file://own.mrc'", 1, "write file:records.mrc"},
                    {"url = 'file:../own.mrk'", 1, "did you mean \"own.mrc\""},
                    {"url = 'file:..'", 1, "is a folder"}});
}

TEST_CASE("a bad key or value is reported with the way out") {
    check_mistakes({{z3950_url + "windw = 5", 2, "did you mean \"window\""},
                    {z3950_url + "window = 0", 2, "from 1 to"},
                    {z3950_url + "window = '5'", 2, "without quotes"},
                    {z3950_url + "title = ' '", 2, "is empty"},
                    {z3950_url + "method = 'post'", 2, "does not apply to protocol \"z3950\""},
                    {file_url + "user = 'ann'", 2, "does not apply to protocol \"file\""},
                    {z3950_url + "password = 'x'", 2, "needs a user"},
                    {z3950_url + "protocol = 'sru'", 2, "does not fit the URL"},
                    {z3950_url + "charset = 'utf-9'", 2, "did you mean \"utf-8\""},
                    {z3950_url + "query_charset = 'ascii//IGNORE'", 2, "unknown charset"},
                    {z3950_url + "operators = ['and', 'nor']", 2, "did you mean"},
                    {z3950_url + "covered = ['autor-name']", 2, "did you mean \"author-name\""},
                    {sru_url + "sru_version = 1.2", 2, "\"1.2\""},
                    {sru_url + "method = 'pots'", 2, "did you mean \"post\""},
                    {sru_url + "ca_file = 'ca.pem'", 2, "does not exist"}});
}

TEST_CASE("a server's file says by what it ranks, sorts and counts") {
    const Loaded loaded = load_database(z3950_url + R"(relevance = true
        named_fields = true
        sort = { date = "1=31", title = "ti" }
        facets = { subject = "1=subject" })");
    const dbconf::Database& database = loaded.database();
    using Fields = decltype(database.sort_fields);
    CHECK(database.relevance);
    CHECK(database.sort_fields == Fields{{"date", "1=31"}, {"title", "ti"}});
    CHECK(database.facet_fields == Fields{{"subject", "1=subject"}});

    check_mistakes({{z3950_url + "[sort]\ndat = '1=31'", 3, "did you mean \"date\""},
                    {z3950_url + "[sort]\ndate = '31'", 3, "did you mean \"1=31\""},
                    {z3950_url + "sort = 'date'", 2, "write [sort]"},
                    {z3950_url + "sort_method = 'sortBy'", 2, "does not apply"},
                    {sru_url + "[facets]\nsubjects = 'dc.subject'", 3, "did you mean \"subject\""},
                    {sru_url + "[facets]\nauthor = 'a,b'", 3, "has a comma"},
                    {sru_url + "sort_method = 'sortkey'", 2, "sortKeys"},
                    {file_url + "relevance = true", 2, "does not apply"}});
}

TEST_CASE("an SRU server sorts in the way of its version, unless its file says otherwise") {
    const auto by_keys = [](const std::string& text) {
        return load_database(text).database().sorts_by_keys;
    };
    CHECK_FALSE(by_keys(sru_url));
    CHECK(by_keys(sru_url + "sru_version = '1.1'"));
    CHECK(by_keys("url = 'http://host/sru?x=1&version=1.1'"));
    CHECK_FALSE(by_keys("url = 'http://host/sru?version=1.2'\nsru_version = '1.1'"));
    CHECK_FALSE(by_keys(sru_url + "sru_version = '1.1'\nsort_method = 'sortBy'"));
    CHECK(by_keys(sru_url + "sort_method = 'sortKeys'"));
}

TEST_CASE("types give a field its abilities, and features add to them or take from them") {
    const auto fields = load_database(z3950_url + R"([fields]
        "1=4" = "title"
        "1=1003 4=1" = { attribute = "initiator", types = ["text", "soundex"], phrase = false }
        "1=31" = { attribute = "publication-date", types = ["numeric"] }
        "1=any" = { attribute = "keywords", types = "stemming", whole = true, except = ["isbn"] })")
                            .database()
                            .schema.fields;
    REQUIRE(fields.size() == 4);
    CHECK(fields[0].name == "1=4");
    CHECK(fields[0].attribute == attr::title);
    CHECK(fields[0].abilities == lattice::text_abilities);
    CHECK(fields[1].abilities == (can::text | can::sound | can::right_truncation));
    CHECK(fields[2].abilities == (can::number | can::range));
    CHECK(fields[3].abilities == (can::stem | can::phrase | can::right_truncation | can::whole));
    CHECK(fields[3].except == std::vector<lattice::AttributeId>{attr::isbn});
}

TEST_CASE("a bad field is reported with the way out") {
    const std::string z3950 = z3950_url + "[fields]\n";
    const std::string sru = sru_url + "[fields]\n";
    const std::string file = file_url + "[fields]\n";
    check_mistakes(
        {{z3950, 2, "[fields] is empty"},
         {z3950 + "'1=4' = 'titel'", 3, R"(unknown attribute "titel"; did you mean "title"?)"},
         {z3950 + "4 = 'title'", 3, "did you mean \"1=4\""},
         {z3950 + "'@attr 1=4 @attr 4=1' = 'title'", 3, "did you mean \"1=4 4=1\""},
         {z3950 + "'dc.title' = 'title'", 3, "did you mean \"1=4\""},
         {z3950 + "'4=1' = 'title'", 3, "one use attribute"},
         {z3950 + "'1=4 1=5' = 'title'", 3, "one use attribute"},
         {z3950 + "'1=4' = { types = ['text'] }", 3, "has no attribute"},
         {z3950 + "'1=4' = { attribute = 'title', types = ['txt'] }", 3, "did you mean \"text\""},
         {z3950 + "'1=4' = { attribute = 'title', phrases = true }", 3, "did you mean \"phrase\""},
         {z3950 + "'1=4' = { attribute = 'title', except = ['isbn'] }", 3, "does not lie below"},
         {sru + "dc.title = 'title'", 3, "write \"dc.title\" ="},
         {sru + "dc.type = 'format'", 3, "write \"dc.type\" ="},
         {sru + "'1=4' = 'title'", 3, "did you mean \"dc.title\""},
         {file + "titel = 'title'", 3, "did you mean \"title\""},
         {file + "title = 'abstract'", 3, "the name of its attribute"},
         {file + "title = { attribute = 'title', range = true }", 3, "no ranges"}});
}

TEST_CASE("a server without fields gets the profile of its protocol") {
    for (const auto& [url, title] : Files{{z3950_url, "1=4"}, {sru_url, "dc.title"}}) {
        const lattice::Schema schema = load_database(url).database().schema;
        REQUIRE(schema.fields.size() == 6);
        CHECK(schema.fields[1].name == title);
        CHECK(schema.fields[1].attribute == attr::title);
        CHECK(schema.trusted);
    }
}

TEST_CASE("a file offers every visible attribute, or those that it lists") {
    const Loaded loaded = load_database(file_url);
    const lattice::Schema& schema = loaded.database().schema;
    CHECK(loaded.database().file == loaded.folder.path() / "own.mrc");
    CHECK(schema.fields.size() == loaded.config.lattice->names().size());
    CHECK((schema.fields[attr::publication_date].abilities & can::range) != 0);
    CHECK((schema.fields[attr::title].abilities & can::range) == 0);
    CHECK_FALSE(schema.trusted);

    const auto listed = load_database(file_url + "[fields]\ntitle = 'title'").database().schema;
    REQUIRE(listed.fields.size() == 1);
    CHECK(listed.fields[0].abilities == schema.fields[attr::title].abilities);
}

TEST_CASE("a URL on the command line becomes one database, named without its login") {
    dbconf::Config config = dbconf::default_config();
    CHECK(dbconf::is_url("file:own.mrc"));
    CHECK_FALSE(dbconf::is_url("met"));
    CHECK(dbconf::add_url_database(config, "z3950://ann:secret@h/db") == "z3950://h/db");
    CHECK(dbconf::add_url_database(config, "z3950://h/db") == "z3950://h/db");
    REQUIRE(config.databases.size() == 1);
    CHECK(config.databases[0]->password == "secret");
    CHECK_FALSE(config.databases[0]->schema.fields.empty());
    CHECK_THROWS_AS(dbconf::add_url_database(config, "gopher://h"), Error);
}

}  // namespace
}  // namespace latticegate::test
