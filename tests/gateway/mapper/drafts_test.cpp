#include "gateway/mapper/edit/drafts.hpp"
#include "converters/description.hpp"
#include "dbconf/files/commit.hpp"
#include "lattice/rules/rule_set.hpp"
#include "tests/dbconf/loaded.hpp"

using namespace latticegate;
using mapper::MapperDraft;
using Action = mapper::LatticeEdit::Action;
namespace fs = std::filesystem;

namespace {

const std::string by_hand = R"(# Ask the desk before changing this.
url = "z3950://127.0.0.1/db"
user = "me"
password = "secret"   # Renewed each May.

[fields]
"1=4" = "title"   # Has series too.
"1=1003" = { attribute = "initiator", types = ["text", "soundex"] }
"1=7" = "isbn"
)";

const std::string own_lattice =
    "[title]\n[author-name]\n\n# Who gave it.\n[donor]\n\n[estate]\nparents = ['donor']\n";

struct Site {
    explicit Site(const test::Files& files) : loaded(files) { REQUIRE(loaded.report == ""); }

    [[nodiscard]] const fs::path& folder() const { return loaded.folder.path(); }
    [[nodiscard]] MapperDraft open(const std::string& id) const {
        return mapper::open_database(folder(), {id}).draft;
    }
    mapper::Saved save(const MapperDraft& draft) const {
        return mapper::save_draft(folder(), draft);
    }
    [[nodiscard]] std::string text(const std::string& file) const {
        return dbconf::Changes(folder()).read(file).value_or("(absent)");
    }
    [[nodiscard]] bool has(const std::string& file, const std::string& words) const {
        return text(file).find(words) != std::string::npos;
    }
    [[nodiscard]] std::string refusal(const MapperDraft& draft) const {
        try {
            save(draft);
        } catch (const Error& error) {
            return error.what();
        }
        return "(saved)";
    }

    test::Loaded loaded;
};

Site with_donors(test::Files files) {
    files.insert({{"latticegate.toml", "lattice = 'mine.toml'\n"},
                  {"mine.toml", own_lattice},
                  {"databases/a.toml", test::file_url}});
    return Site(files);
}

converters::Description read_with(const mapper::Mappings& paths, const std::string& xml) {
    const Site site({{"databases/a.toml", test::file_url}});
    const auto trial = mapper::try_draft(site.folder(), {.database = "a", .paths = paths});
    throw_if_any(trial.problems);
    const auto record =
        converters::Reader(trial.config.crosswalks, trial.database->reading).read(xml);
    return converters::describe({&record, 1});
}

}  // namespace

TEST_CASE("saving what was opened writes nothing") {
    const Site site({{"databases/met.toml", by_hand}, {"databases/b.toml", "url = 'tcp:h/b'"}});
    CHECK(site.save(site.open("met")).files.empty());
    CHECK(site.save(site.open("b")).files.empty());
    CHECK(!fs::exists(site.folder() / dbconf::history_folder));
}

TEST_CASE("a save changes only what was mapped, and keeps the previous file and its permissions") {
    const Site site({{"databases/met.toml", by_hand}});
    const auto own_eyes = fs::perms::owner_read | fs::perms::owner_write;
    fs::permissions(site.folder() / "databases/met.toml", own_eyes);
    MapperDraft draft = site.open("met");
    draft.indexes =
        mapper::Mappings{{"1=4", "book-title"}, {"1=1003", "author-name"}, {"1=8", "issn"}};
    const mapper::Saved saved = site.save(draft);
    CHECK(site.text("databases/met.toml") == by_hand.substr(0, by_hand.find("\"1=4\"")) +
                                                 R"("1=4" = "book-title"   # Has series too.
"1=1003" = { attribute = "author-name", types = ["text", "soundex"] }
"1=8" = "issn"
)");
    CHECK(site.text(saved.previous + "/databases/met.toml") == by_hand);
    CHECK(fs::status(site.folder() / "databases/met.toml").permissions() == own_eyes);
}

TEST_CASE("mapping one more index keeps those of the default profile") {
    const Site site({{"databases/met.toml", test::sru_url}});
    MapperDraft draft = site.open("met");
    draft.indexes->push_back({"dc.publisher", "publisher-name"});
    site.save(draft);
    CHECK(site.open("met").indexes == draft.indexes);
}

TEST_CASE("rules join the database's others, and come back as they were given") {
    const Site site({{"databases/met.toml", test::z3950_url + "rules = 'library:isbn'\n"}});
    MapperDraft draft = site.open("met");
    draft.rules = std::vector<std::string>{"# Why.\nrule a: [title T]\n  => emit [keywords T]",
                                           "rule b: => emit [title \"x\"]"};
    site.save(draft);
    CHECK(site.has("databases/met.toml", R"(["library:isbn", "../rules/met.mapper.rules"])"));
    draft = site.open("met");
    REQUIRE(draft.rules->size() == 2);
    CHECK(draft.rules->front().starts_with("# Why.\nrule a"));
    draft.rules->push_back("use \"../own.mrc\"");
    CHECK(site.refusal(draft).starts_with("a rule from the mapper cannot use a file"));
}

TEST_CASE("a generated stylesheet reads by local names, kinds, attributes and joined parts") {
    const auto shown =
        read_with({{"t[@k='a \"<b>\"']", "title"},
                   {"sub", "title", " : "},
                   {"by/last", "author-name"},
                   {"by/first", "author-name", ", "},
                   {"at", "publisher-name"},
                   {"at/@year", "date"}},
                  R"(<x:b xmlns:x="urn:x"><x:t k="c">No</x:t><x:t k='a "&lt;b>"'>Em<i>m</i>a</x:t>
           <sub> a
           novel</sub><by><last>A</last><first>Jo</first></by><by><last>B</last><first/></by>
           <at x:year="1816"><p>John</p><p>Murray</p></at></x:b>)");
    CHECK(shown.title == "Emma : a novel");
    CHECK(shown.authors == std::vector<std::string>{"A, Jo", "B"});
    CHECK(shown.publisher == "John Murray");
    CHECK(shown.year == 1816);
}

TEST_CASE("a path is never taken for XPath") {
    for (const char* path : {"", "a//b", "@a/b", "a[1]", "a']|*['", "a[@k='v'", "a[@k='v']b"})
        CHECK_THROWS_WITH(read_with({{path, "title"}}, "<a/>"), doctest::Contains("is no path"));
}

TEST_CASE("the first database of a folder can be made, and its mappings opened again") {
    const Site site(test::Files{{"latticegate.toml", ""}});
    MapperDraft draft =
        mapper::open_database(site.folder(), {"new", "file:own.mrc", "A \"title\""}).draft;
    draft.paths = mapper::Mappings{{"a", "title"}, {"b", "title", " : "}};
    draft.record_element = "book";
    CHECK(site.save(draft).files.size() == 2);
    CHECK(site.open("new").paths == draft.paths);
    CHECK(site.open("new").title == "A \"title\"");
    CHECK_THROWS_AS(site.save(draft), mapper::Conflict);
}

TEST_CASE("replacing a stylesheet that a person wrote or changed is announced") {
    const Site site({{"databases/a.toml", test::file_url + "crosswalk = 'library:pica'\n"}});
    MapperDraft draft{.database = "a", .paths = mapper::Mappings{{"x", "title"}}};
    CHECK(mapper::try_draft(site.folder(), draft).notes.size() == 1);
    draft.versions = site.open("a").versions;
    site.save(draft);
    draft.paths = mapper::Mappings{{"y", "title"}};
    CHECK(mapper::try_draft(site.folder(), draft).notes.empty());
    const std::string file = "stylesheets/a.mapper.xsl";
    site.loaded.folder.write(file, site.text(file) + "<!-- mine -->");
    CHECK(mapper::try_draft(site.folder(), draft).notes.size() == 1);
}

TEST_CASE("the first edit of the lattice starts a file of the folder's own") {
    const Site site(
        {{"databases/met.toml", test::z3950_url}, {"databases/b.toml", test::z3950_url}});
    MapperDraft draft = site.open("met");
    draft.lattice = {{Action::add, "shelf", "meta", "Shelf"},
                     {Action::rename, "title", "heading", "Heading"},
                     {Action::move, "shelf", "title"},
                     {Action::remove, "full-text"},
                     {Action::remove, "issn"}};
    draft.indexes->pop_back();
    const auto trial = mapper::try_draft(site.folder(), draft);
    const lattice::Lattice& edited = *trial.config.lattice;
    CHECK(edited.find("heading") == lattice::attr::title);
    CHECK(edited[lattice::attr::title].parents.front() == lattice::attr::content);
    CHECK(edited.covers(lattice::attr::title, edited.find("shelf").value()));
    CHECK(trial.notes == std::vector<std::string>{"the index 1=8 of b will no longer be searched"});
    site.save(draft);
    CHECK(site.text("latticegate.toml") == "lattice = \"lattice.toml\"\n");
}

TEST_CASE("other databases follow a renamed attribute, and hold back a deleted one") {
    const Site site = with_donors({{"databases/b.toml", test::file_url},
                                   {"databases/c.toml", test::sru_url + "fields.gift = 'donor'"}});
    MapperDraft draft = site.open("b");
    draft.paths = mapper::Mappings{{"from", "donor"}};
    site.save(draft);

    draft = site.open("a");
    draft.lattice = {{Action::remove, "donor"}};
    const std::string refusal = site.refusal(draft);
    CHECK(refusal.find("databases/b.toml: its stylesheet fills \"donor\"") != std::string::npos);
    CHECK(refusal.find("databases/c.toml:2: unknown attribute") != std::string::npos);
    CHECK(site.text("mine.toml") == own_lattice);

    draft.lattice = {{Action::rename, "donor", "patron"}, {Action::rename, "patron", "giver"}};
    site.save(draft);
    CHECK(site.has("mine.toml", "# Who gave it.\n[giver]"));
    CHECK(site.open("b").paths->front().attribute == "giver");
    CHECK(site.open("c").indexes->front().attribute == "giver");
}

TEST_CASE("an edit of the lattice that makes no sense is refused") {
    const Site site = with_donors({});
    const auto refusal = [&](const mapper::LatticeEdit& edit) {
        return site.refusal({.database = "a", .lattice = {edit}});
    };
    CHECK(refusal({Action::add, "title", "top"}).starts_with("\"title\" already names"));
    CHECK(refusal({Action::add, "<b>", "top"}).starts_with("\"<b>\" cannot name"));
    CHECK(refusal({Action::add, "x", "donar"}).ends_with("did you mean \"donor\"?"));
    CHECK(refusal({Action::move, "donor", "estate"}).ends_with("which is part of it"));
    CHECK(refusal({Action::remove, "top"}).ends_with("cannot be deleted"));
}

TEST_CASE("mappings of MARC tags leave a crosswalk's other rules alone") {
    const std::string other = "  { from = '541', subfields = 'ab', to = 'donor' },  # Mine.\n";
    const Site site =
        with_donors({{"crosswalks/marc21.toml",
                      "rules = [\n  { from = '001', to = 'donor' },\n" + other + "]\n"}});
    MapperDraft draft = site.open("a");
    CHECK(draft.marc21 == mapper::Mappings{{"001", "donor"}});
    draft.marc21 = mapper::Mappings{{"561/a", "estate"}};
    site.save(draft);
    CHECK(site.text("crosswalks/marc21.toml") ==
          "rules = [\n" + other + "  { from = \"561\", each = \"a\", to = \"estate\" },\n]\n");
}

TEST_CASE("nothing is written through a link that leaves the folder") {
    const Site site({{"databases/met.toml", test::z3950_url}});
    const test::ScratchFolder outside;
    fs::create_directory_symlink(outside.path(), site.folder() / "rules");
    MapperDraft draft = site.open("met");
    draft.rules = std::vector<std::string>{"rule b: => emit [title \"x\"]"};
    CHECK(site.refusal(draft).find("outside the configuration folder") != std::string::npos);
    CHECK(fs::is_empty(outside.path()));
}

TEST_CASE("a save that fails half way leaves every file as it was") {
    const Site site({{"a.txt", "old"}, {"z", "a file where a folder is needed"}});
    dbconf::Changes changes(site.folder());
    for (const char* file : {"a.txt", "b.txt", "z/c.txt"}) changes.write(file, "new");
    CHECK_THROWS_AS(dbconf::commit(changes, dbconf::FolderLock(site.folder())), Error);
    CHECK(site.text("a.txt") == "old");
    CHECK(site.text("b.txt") == "(absent)");
    CHECK(fs::is_empty(site.folder() / dbconf::history_folder));
}

TEST_CASE("a save that a crash cut short is completed once it was decided, and not before") {
    const Site site({{".history/.decided/rules/a", "decided"}, {".history/.staging/b", "not yet"}});
    const dbconf::FolderLock lock(site.folder());
    CHECK(site.text("rules/a") == "decided");
    CHECK(site.text("b") == "(absent)");
}
