// latticegate vocabulary
#include <fmt/core.h>

#include "base/percent.hpp"
#include "base/utf8.hpp"
#include "dbconf/files/new_files.hpp"
#include "dbconf/files/text_file.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/net/http.hpp"
#include "gateway/sparql/crosswalk_table.hpp"

namespace latticegate::cli {
namespace {

namespace fs = std::filesystem;

std::string checked_iri(std::string text, std::string_view option) {
    if (text.starts_with('<') && text.ends_with('>')) text = text.substr(1, text.size() - 2);
    if (converters::rdf::is_absolute_iri(text)) return text;
    throw Error(Fault::bad_parameter,
                fmt::format("--{} needs an IRI such as http://example.org/terms#, and has \"{}\"",
                            option, text));
}

sparql::TableOptions read_options(const Arguments& arguments) {
    sparql::TableOptions options{arguments.value("TABLE")};
    const std::string stem = percent_encode(fs::path(options.file).stem().string());
    options.bare_namespace = checked_iri(
        arguments.value("namespace", fmt::format("urn:latticegate:{}:", stem)), "namespace");
    for (const std::string& given : arguments.values("prefix")) {
        const std::size_t sign = given.find('=');
        if (sign == std::string::npos) throw Error(Fault::bad_parameter, "write --prefix NAME=IRI");
        options.prefixes.push_back({given.substr(0, std::min(sign, given.find(':'))),
                                    checked_iri(given.substr(sign + 1), "prefix")});
    }
    return options;
}

void write_folder(const fs::path& folder, const std::vector<sparql::GeneratedTemplate>& templates) {
    std::vector<dbconf::NewFile> files;
    files.reserve(templates.size());
    for (const sparql::GeneratedTemplate& one : templates)
        files.push_back({folder / one.name, one.text});
    write_new_files(files);
    for (const dbconf::NewFile& file : files) print(printable(file.path.string()) + '\n');
}

Exit run_vocabulary(const Arguments& arguments) {
    const sparql::TableOptions options = read_options(arguments);
    const dbconf::Config config = read_config(arguments);
    Problems problems;
    const auto table = dbconf::read_text_file(options.file, problems);
    if (!table) throw Error(Fault::unreadable_input, problems.front().text());
    const sparql::Generated generated = templates_from_table(*table, options, config, problems);
    for (const Problem& remark : generated.remarks) tell(remark.text());
    throw_if_any(problems);
    if (arguments.has("output")) {
        write_folder(arguments.value("output"), generated.templates);
        return Exit::success;
    }
    for (const sparql::GeneratedTemplate& one : generated.templates)
        print(&one == generated.templates.data() ? one.text : '\n' + one.text);
    return Exit::success;
}

}  // namespace

Command vocabulary_command() {
    return {
        "vocabulary",
        "Generate a vocabulary's CONSTRUCT templates from a two-column crosswalk table",
        {{"TABLE", "", "A file in CSV or TSV: a property, then the attributes that it stands for"},
         config_option(),
         {"output", "DIR", "Write a file for each property there (default: print them all)", 'o'},
         {"namespace", "IRI", "For properties without a prefix (default: urn:latticegate:TABLE:)"},
         {"prefix", "NAME=IRI", "A prefix that the table uses", 0, Option::Takes::values}},
        "A row is like one of these:\n"
        "  http://example.org/terms#heading,title\n"
        "  dcterms:contributor,\"editor-name,corporate\"\n"
        "  Manifestation.Title,245a\n"
        "\nExample:\n"
        "  latticegate vocabulary --namespace http://example.org/terms# -o vocabularies/mine "
        "mine.csv",
        run_vocabulary};
}

}  // namespace latticegate::cli
