#include <array>
#include <thread>

#include <doctest/doctest.h>

#include "base/error.hpp"
#include "converters/reader.hpp"
#include "converters/xslt/xslt.hpp"
#include "tests/support/marc.hpp"
#include "tests/support/scratch_folder.hpp"

using namespace latticegate;
using namespace latticegate::converters;

namespace {

/// `content` starts on line 2.
std::string sheet(const std::string& content) {
    return "<x:stylesheet version='1.0' xmlns:x='http://www.w3.org/1999/XSL/Transform' "
           "xmlns:m='http://www.loc.gov/MARC21/slim' xmlns:e='http://exslt.org/common' "
           "xmlns:s='http://exslt.org/strings' xmlns:d='http://exslt.org/dynamic' "
           "exclude-result-prefixes='m e s d'>\n" +
           content + "</x:stylesheet>";
}

std::string root(const std::string& body) {
    return "<x:template match='/'>" + body + "</x:template>";
}

std::string mistakes(const std::string& text) {
    Problems problems;
    const bool compiled = compile_stylesheet(text, "a.xsl", problems) != nullptr;
    CHECK(compiled == problems.empty());
    return problems.empty() ? "" : problems.front().text();
}

std::shared_ptr<const Stylesheet> compiled(const std::string& content) {
    Problems problems;
    auto stylesheet = compile_stylesheet(sheet(content), "a.xsl", problems);
    throw_if_any(problems);
    return stylesheet;
}

Reader stylesheet_reader(const std::string& content = {}) {
    static const auto crosswalks = shipped_crosswalks(lattice::Lattice::standard());
    if (content.empty()) return Reader(crosswalks);
    return Reader(crosswalks, {.custom = std::make_shared<CustomFormat>(stylesheet_format(
                                   compiled(content), lattice::Lattice::standard()))});
}

Item item_of(const Record& record) { return {record, describe({&record, 1})}; }

/// What the stylesheet makes of one book, or why it fails.
std::string written(const std::string& content) {
    std::string out;
    try {
        stylesheet_writer(compiled(content))
            ->write(item_of(stylesheet_reader().read(test::iso2709(test::book("1", "A & B")))),
                    out);
    } catch (const Error& error) {
        CHECK(out.empty());
        return error.what();
    }
    return out;
}

void check_holds(const std::string& text, const std::string& part) {
    INFO(text);
    INFO(part);
    CHECK(text.find(part) != std::string::npos);
}

const char* const title = "<x:value-of select='//m:datafield[@tag=245]/m:subfield'/>";

}  // namespace

TEST_CASE("a mistake in a stylesheet is reported with its file and line") {
    for (const std::string& content :
         {root("<x:value-of select='a['/>"), root("<a></b>"), root("<x:value-of/>"), root("&nbsp;"),
          std::string("<x:template match='a[['/>")}) {
        check_holds(mistakes("<?xml version='1.0'?>\n" + sheet(content)), "a.xsl:3: ");
    }
    check_holds(mistakes("<a/>"), "not a stylesheet");
    check_holds(mistakes(""), "a.xsl");
}

TEST_CASE("a stylesheet may be saved in any encoding") {
    std::string utf16 = "\xFF\xFE";
    for (const char c : sheet(root("<a/>"))) utf16 += {c, '\0'};
    CHECK(mistakes(utf16) == "");
    CHECK(mistakes("<?xml version='1.0' encoding='latin1'?>" + sheet(root("<a>\xE9</a>"))) == "");
}

TEST_CASE("a stylesheet reads and writes no file") {
    const test::ScratchFolder folder;
    folder.write("other.xsl", sheet("<x:variable name='v'>private</x:variable>"));
    const std::string other = folder.path() / "other.xsl", made = folder.path() / "made";
    for (const std::string& content :
         {"<x:include href='" + other + "'/>", "<x:import href='" + other + "'/>",
          root("<x:copy-of select='document(\"" + other + "\")'/>"),
          root("<e:document href='" + made + "'/>"), root("<x:document href='" + made + "'/>")}) {
        check_holds(mistakes(sheet(content)), "a.xsl:2: ");
        check_holds(mistakes(sheet(content)), "is refused");
    }
    check_holds(mistakes("<!DOCTYPE x [<!ENTITY e SYSTEM '" + other + "'>]>" + sheet(root("&e;"))),
                "a DOCTYPE with declarations is not read");
    folder.write("own.dtd", "<!ENTITY e 'private'>");
    check_holds(mistakes("<!DOCTYPE x SYSTEM '" + (folder.path() / "own.dtd").string() + "'>" +
                         sheet(root("&e;"))),
                "not defined");
    check_holds(written(root("<a b='{document(\"" + other + "\")}'/>")), "cannot read");
    check_holds(written(root("<x:value-of select='d:evaluate(\"1\")'/>")), "a.xsl:2: ");

    const std::string saxon = "<w:output xmlns:w='http://icl.com/saxon' file='" + made + "' ";
    check_holds(written(root(saxon + "x:extension-element-prefixes='w'/>")), "not available");
    CHECK_FALSE(std::filesystem::exists(made));
}

TEST_CASE("a stylesheet may read its own tables, and use the harmless parts of EXSLT") {
    CHECK(written("<m:table>own</m:table>" +
                  root("<a><x:value-of select='document(\"\")//m:table'/>"
                       "<x:value-of select='count(s:tokenize(\"a b\"))'/></a>")) ==
          "<a>own2</a>\n");
}

TEST_CASE("recursion, steps and memory are bounded") {
    const auto recursion = [](const std::string& body) {
        return written(root("<x:call-template name='r'/>") +
                       "<x:template name='r'><x:param name='n' select='1'/>" + body +
                       "</x:template>");
    };
    const auto call = [](const std::string& argument) {
        return "<x:call-template name='r'><x:with-param name='n' select='" + argument +
               "'/></x:call-template>";
    };
    check_holds(recursion(call("1")), "recurses too deeply");
    check_holds(recursion(call("concat($n, $n)")), "more than 256 MB");
    check_holds(recursion("<x:if test='$n != 60'>" + call("$n + 1") + call("$n + 1") + "</x:if>"),
                "for one record");
    check_holds(written(root("<x:copy-of select='//*[//*[//*[//*[//*[//*[//*[//*[//*[//*[//*[//*["
                             "//*[//*[//z]]]]]]]]]]]]]]'/>")),
                "for one record");
    check_holds(written(root("<x:message terminate='yes'>no ISBN</x:message>")), "no ISBN");
}

TEST_CASE("xsl:output chooses XML, HTML or text, and XML is always one element") {
    const std::string page = root(std::string("<html><head><title>t</title></head><body><p>") +
                                  title + "<br/></p></body></html>");
    CHECK(written("<x:output method='html'/>" + page) == "<p>A &amp; B<br></p>\n");
    CHECK(written("<x:output method='text'/>" + root(title)) == "A & B");
    CHECK(written("<x:output encoding='latin1'/>" + root("<a>é</a>")) == "<a>é</a>\n");
    CHECK(written(root(title)) == "<record>A &amp; B</record>\n");
    CHECK(written(root("<a/><b/>")) == "<record><a/><b/></record>\n");
    check_holds(written(root("<a><x:text disable-output-escaping='yes'>&lt;</x:text></a>")),
                "not well formed");
}

TEST_CASE("a crosswalk may give the simple form, MARCXML or Dublin Core") {
    const std::string name = "<x:value-of select='book/name'/>";
    for (const std::string& result :
         {"<record><title>" + name + "</title></record>",
          "<record><datafield tag='245' ind1='0' ind2='0'><subfield code='a'>" + name +
              "</subfield></datafield></record>",
          "<record><title xmlns='http://purl.org/dc/elements/1.1/'>" + name +
              "</title></record>"}) {
        CHECK(stylesheet_reader(root(result)).read("<book><name>Emma</name></book>").title() ==
              "Emma");
    }
    CHECK_THROWS_WITH(
        std::ignore = stylesheet_reader("<x:template match='other'/>").read("<book>a</book>"),
        doctest::Contains("a.xsl gives nothing for <book>"));
}

TEST_CASE("threads share one stylesheet") {
    const Reader shared =
        stylesheet_reader(root("<record><title><x:value-of select='.'/></title></record>"));
    std::array<int, 4> right{};
    {
        std::vector<std::jthread> threads;
        threads.reserve(right.size());
        for (int& count : right) {
            threads.emplace_back([&shared, &count] {
                for (int i = 0; i < 200; ++i) {
                    const std::string text = std::to_string(i);
                    count += shared.read("<a>" + text + "</a>").title() == text ? 1 : 0;
                }
            });
        }
    }
    CHECK(right == std::array{200, 200, 200, 200});
}

TEST_CASE("PICA is read in each of its XML forms without a setting") {
    using Subfields = std::vector<std::pair<std::string, std::string>>;
    const std::vector<std::pair<std::string, Subfields>> fields{
        {"003@", {{"0", "123X"}}},
        {"011@", {{"a", "1924"}}},
        {"021A", {{"a", "Der @Zauberberg"}, {"d", "Roman"}}},
        {"028A", {{"d", "Thomas"}, {"a", "Mann"}}},
        {"033A", {{"p", "Berlin"}, {"n", "Fischer"}}}};
    std::string picaxml, ppxml, marcxchange;
    for (const auto& [tag, subfields] : fields) {
        std::string long_form, short_form;
        for (const auto& [code, text] : subfields) {
            long_form.append("<subfield code='").append(code).append("'>").append(text) +=
                "</subfield>";
            short_form.append("<subf id='").append(code).append("'>").append(text) += "</subf>";
        }
        long_form += "</datafield>";
        picaxml.append("<datafield tag='").append(tag).append("'>") += long_form;
        ppxml.append("<tag id='").append(tag).append("'>").append(short_form) += "</tag>";
        marcxchange.append("<datafield tag=\"").append(tag, 0, 3).append("\" ind1=\"");
        marcxchange.append(tag, 3).append("\">") += long_form;
    }
    for (const std::string& content :
         {picaxml, "<global>" + ppxml + "</global>", "<leader/>" + marcxchange}) {
        const Item item = item_of(stylesheet_reader().read("<record>" + content + "</record>"));
        CHECK(item.record.id() == "123X");
        CHECK(item.record.title() == "Der Zauberberg : Roman");
        CHECK(item.description.authors == std::vector<std::string>{"Mann, Thomas"});
        CHECK(item.description.year == 1924);
        CHECK(item.description.publisher == "Fischer");
    }
}
