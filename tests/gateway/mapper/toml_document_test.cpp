#include <doctest/doctest.h>

#include "base/error.hpp"
#include "gateway/mapper/edit/toml_document.hpp"

using latticegate::mapper::TomlDocument;

namespace {

std::string after_set(const std::string& text, const TomlDocument::Keys& keys) {
    TomlDocument document(text, "t");
    document.set(keys, "'new'");
    (void)document.root();
    return document.text();
}

std::string after_erase(const std::string& text, const TomlDocument::Keys& keys) {
    TomlDocument document(text, "t");
    document.erase(keys);
    (void)document.root();
    return document.text();
}

std::string after_append(const std::string& text) {
    TomlDocument document(text, "t");
    document.append("r", {{"a", "2"}});
    (void)document.root();
    return document.text();
}

}  // namespace

TEST_CASE("a value is replaced where it stands, however its keys are spelt") {
    const TomlDocument::Keys keys{"f", "1=4"};
    CHECK(after_set("[f] # c\n  \"1=4\"  =  1  # why\n", keys) ==
          "[f] # c\n  \"1=4\"  =  'new'  # why\n");
    CHECK(after_set("f . '1=4' = [\n1, # ]\n2]", keys) == "f . '1=4' = 'new'\n");
    CHECK(after_set("f = { x = {}, \"1\\u003D4\" = 2 }", keys) ==
          "f = { x = {}, \"1\\u003D4\" = 'new' }\n");
}

TEST_CASE("what looks like a key or a header inside a string is none") {
    const std::string strings =
        "s = \"\"\"\n[f]\na = 1 \\\"\"\" \"\"\"\"\nt = '''\n[f]\\'''\nu = \"\"\nv = 'a\\' # '\n";
    CHECK(after_set(strings, {"a"}) == strings + "a = 'new'\n");
    CHECK(after_erase(strings, {"f"}) == strings);
}

TEST_CASE("a new value joins its own table") {
    CHECK(after_set("a = 1\n\n# On f.\n[f]\nx = 1\n", {"b"}) ==
          "a = 1\nb = 'new'\n\n# On f.\n[f]\nx = 1\n");
    CHECK(after_set("[f]\n", {"b"}) == "b = 'new'\n[f]\n");
    CHECK(after_set("[f]\nx = 1\n[f.t]\ny = 1\n[g]\n", {"f", "b"}) ==
          "[f]\nx = 1\nb = 'new'\n[f.t]\ny = 1\n[g]\n");
    CHECK(after_set("f.x = 1\nz = 1\n", {"f", "b"}) == "f.x = 1\nf.b = 'new'\nz = 1\n");
    CHECK(after_set("f = { x = 1 }\n", {"f", "b"}) == "f = { x = 1, b = 'new' }\n");
    CHECK(after_set("f = {}\n", {"f", "b"}) == "f = { b = 'new'}\n");
    CHECK(after_set("[f.t]\n", {"f", "a.b"}) == "[f.t]\n\n[f]\n\"a.b\" = 'new'\n");
}

TEST_CASE("erasing takes a value or a table, and nothing of its neighbours") {
    CHECK(after_erase("# a\n[f]\nx = 1 # x\ny = 2\n", {"f", "x"}) == "# a\n[f]\ny = 2\n");
    CHECK(after_erase("a = 1\n\n[f]\nx = [1]\n[f.t]\ny = 2\n\n[g]\n", {"f"}) == "a = 1\n\n[g]\n");
    CHECK(after_erase("f = { x = 1, y = { z = 2 } }\n", {"f", "y"}) == "f = { x = 1 }\n");
    CHECK(after_erase("f = { x.a = 1, x.b = 1, y = 2 }\n", {"f", "x"}) == "f = { y = 2 }\n");
}

TEST_CASE("a list of tables gains and loses items in either of its forms") {
    const TomlDocument::Keys second{"r", TomlDocument::item(1)};
    CHECK(after_append("") == "r = [\n  { a = 2 },\n]\n");
    CHECK(after_append("r = [{ a = 1 } # one\n]") == "r = [{ a = 1 }, # one\n  { a = 2 },\n]\n");
    CHECK(after_append("[[r]]\na = 1\n") == "[[r]]\na = 1\n\n[[r]]\na = 2\n");
    CHECK(after_erase(after_append(after_append("")), second) == after_append(""));
    CHECK(after_erase(after_append("[[r]]\na = 1\n"), second) == "[[r]]\na = 1\n");
}

TEST_CASE("renaming a table leaves keys of that name in other tables") {
    TomlDocument document("[ a ] # mine\nx = 1\n[b]\na = 2\n", "t");
    document.rename("a", "c d");
    CHECK(document.text() == "[ \"c d\" ] # mine\nx = 1\n[b]\na = 2\n");
}

TEST_CASE("a file that is not TOML is not edited") {
    CHECK_THROWS_AS(TomlDocument("a = [", "t"), latticegate::Error);
}
