// The table of the formats that records are read from. A new one is a row here, and a Syntax.
#include "converters/formats.hpp"
#include "base/lists.hpp"
#include "converters/read/format.hpp"

namespace latticegate::converters {
namespace {

/// The first row whose parser or splitter recognises the input gets it. XML is told apart before
/// any is tried, and its files have one splitter for all formats.
std::vector<Format> make_format_table() {
    using enum RequestName::Probed;
    return {
        {.syntax = Syntax::marc21,
         .names = {"marc", "marc21"},
         .parser = iso2709_parser(),
         .splitter = iso2709_splitter(),
         .requests = {{"marc21", always}}},

        // The parsers of MARC 21 read it, in any of their forms.
        {.syntax = Syntax::unimarc,
         .names = {"unimarc"},
         .requests = {{"unimarc", always, {"unimarcxchange", "unimarcxml", "unimarc"}}}},

        // Before MARCXML, whose element names it shares.
        {.syntax = Syntax::custom,
         .names = {"pica"},
         .parser = pica_parser(),
         .requests = {{.name = "pica",
                       .sru_schemas = {"picaxml", "PicaPlus-xml", "pica"},
                       .ignores_case = false}}},

        {.syntax = Syntax::marcxml,
         .names = {"marcxml", "marcxchange"},
         .parser = marcxml_parser(),
         .requests = {{"marcxml", over_z3950},  // Over SRU, "marc21" asks for it.
                      {.name = "marcxchange",
                       .sru_schemas = {"marcxchange", "info:lc/xmlns/marcxchange-v2",
                                       "info:lc/xmlns/marcxchange-v1"}}}},

        {.syntax = Syntax::marc_json,
         .names = {"marcjson"},
         .parser = marc_json_parser(),
         .splitter = json_splitter()},

        {.syntax = Syntax::mods,
         .names = {"mods"},
         .parser = mods_parser(),
         .requests = {{"mods", always}}},

        {.syntax = Syntax::dublin_core,
         .names = {"dc"},
         .parser = dublin_core_parser(),
         .requests = {{"dc", always}}},

        // The parser of MARCXML reads it.
        {.syntax = Syntax::opac,
         .names = {"opac"},
         .requests = {{"opac", always, {"opacxml", "opac"}}}},

        {.syntax = Syntax::ris,
         .names = {"ris"},
         .parser = ris_parser(),
         .splitter = ris_splitter()},

        {.syntax = Syntax::bibtex,
         .names = {"bibtex", "biblatex"},
         .parser = bibtex_parser(),
         .splitter = bibtex_splitter()},

        // Last, since any text will do.
        {.syntax = Syntax::sutrs,
         .names = {"sutrs"},
         .parser = sutrs_parser(),
         .splitter = sutrs_splitter(),
         .requests = {{"sutrs", over_z3950}}},
    };
}

std::vector<RequestName> list_request_names() {
    std::vector<RequestName> names;
    for (const Format& format : formats()) {
        for (const RequestName& request : format.requests)
            names.emplace_back(request).syntax = format.syntax;
    }
    return names;
}

}  // namespace

std::span<const Format> formats() {
    static const std::vector<Format> table = make_format_table();
    return table;
}

std::vector<std::string> input_format_names() {
    std::vector<std::string> names;
    for (const Format& format : formats())
        names.insert(names.end(), format.names.begin(), format.names.end());
    return names;
}

std::optional<Syntax> input_format_named(std::string_view name) {
    for (const Format& format : formats()) {
        if (contains(format.names, name)) return format.syntax;
    }
    return std::nullopt;
}

std::string_view input_format_name(Syntax syntax) {
    for (const Format& format : formats()) {
        if (format.syntax == syntax) return format.names.front();
    }
    return "another format";
}

const std::vector<RequestName>& request_names() {
    static const std::vector<RequestName> names = list_request_names();
    return names;
}

const RequestName* find_request_name(std::string_view name) {
    for (const RequestName& request : request_names()) {
        if (request.name == name) return &request;
    }
    return nullptr;
}

}  // namespace latticegate::converters
