// Feeds any bytes to each parser: from libFuzzer, or in the test build from the kept inputs.
// A parser may refuse its input with an Error. Any other exception, and any broken promise that is
// checked here, is a finding.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iterator>

#include <fmt/core.h>

#include "base/utf8.hpp"
#include "converters/record_file.hpp"
#include "converters/trees/trees.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_reader.hpp"
#include "dbconf/import/import.hpp"
#include "dbconf/load.hpp"
#include "gateway/frontends/common/form.hpp"
#include "gateway/net/http_parser.hpp"
#include "gateway/protocols/ccl/ccl.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/oai/response.hpp"
#include "gateway/protocols/sru/response_reader.hpp"
#include "gateway/protocols/z3950/framing.hpp"
#include "gateway/protocols/z3950/responses.hpp"
#include "gateway/protocols/z3950/server/query.hpp"
#include "gateway/sparql/engine/evaluator.hpp"
#include "gateway/sparql/syntax/parser.hpp"
#include "gateway/sparql/unfolding/unfold.hpp"
#include "lattice/planner/planner.hpp"
#include "lattice/rules/translate.hpp"
#include "tests/support/xml_trace.hpp"

#ifndef LATTICEGATE_FUZZ
#include <doctest/doctest.h>
#include "base/percent.hpp"
#include "base/settings.hpp"
#endif

namespace {

using namespace latticegate;
namespace z3950 = protocols::z3950;

#ifdef LATTICEGATE_FUZZ
constexpr bool is_fuzzing = true;
#else
constexpr bool is_fuzzing = false;
#endif

const lattice::Lattice& standard() { return *lattice::Lattice::standard(); }

void require(bool holds, const std::string& promise) {
    if (!holds) throw std::logic_error("broken promise: " + promise);
}

/// Whether `parse` took its input.
template <typename Parse>
bool accepts(const Parse& parse) {
    try {
        (void)parse();
        return true;
    } catch (const Error& error) {
        require(error.fault() != Fault::internal, error.what());
        return false;
    }
}

// Records

void check_output(const std::string& format, const converters::Item& item) {
    const converters::Writer& writer = converters::writer(format);
    converters::Document document(writer);
    std::string out;
    document.add(item, out);
    document.finish(out);
    if (writer.extension() == "mrc") return;
    require(fit_utf8(out).bad == 0, format + " is UTF-8");
    if (writer.extension() == "xml") {
        require(accepts([&] { return converters::parse_xml_tree(out); }), format + " is XML");
    } else if (writer.extension().starts_with("json")) {
        require(accepts([&] { return converters::read_json_trees(out); }), format + " is JSON");
    }
}

void check_record(const converters::Reader& reader, const converters::Record& record) {
    const converters::Evidence evidence = reader.evidence(record);
    for (const lattice::Value& value : evidence.values)
        require(fit_utf8(value.text).bad == 0, "a record's values are UTF-8");
    const converters::Item item{record, converters::describe({&record, 1})};
    (void)converters::all_holdings(item);
    // Writing is the dearest step, so while fuzzing the record's size picks one format.
    static const std::vector<std::string> formats = converters::writer_names();
    if (is_fuzzing) return check_output(formats[record.bytes().size() % formats.size()], item);
    for (const std::string& format : formats) check_output(format, item);
}

/// A file in memory, whose content is replaced at each call.
std::string file_of(std::string_view bytes) {
    static const int file = memfd_create("records", MFD_CLOEXEC);
    require(
        ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
        "the scratch file can be written");
    return fmt::format("/proc/self/fd/{}", file);
}

/// As a file, and if that yields nothing, as the one record that a target sent.
void fuzz_records(std::string_view bytes) {
    static const converters::Reader reader(
        converters::shipped_crosswalks(lattice::Lattice::standard()));
    std::vector<converters::Record> records;
    const auto keep = [&](const converters::Record& record) { records.push_back(record); };
    accepts([&] { converters::read_file(file_of(bytes), reader, {.record = keep}); });
    if (records.empty()) accepts([&] { keep(reader.read(bytes)); });
    for (const converters::Record& record : records) check_record(reader, record);
}

void fuzz_xml(std::string_view bytes) {
    if (bytes.starts_with('<') && converters::declared_charset(bytes).empty()) {
        require(test::XmlTrace(bytes, true).events == test::XmlTrace(bytes, false).events,
                "the scanner reads XML as libxml2 does");
    }
    (void)protocols::sru::decode_search_response(bytes);
    (void)protocols::sru::decode_scan_response(bytes);
    accepts([&] { return protocols::oai::decode_response(bytes); });
    fuzz_records(bytes);
}

// Queries and rules

void check_plan(const lattice::Query& query, const rules::RuleSet* rules = nullptr) {
    namespace attr = lattice::attr;
    static const lattice::Schema schema{.fields = {{"1=4", attr::title},
                                                   {"1=1003", attr::author_name},
                                                   {"1=7", attr::isbn},
                                                   {"1=1016", attr::keywords}}};
    const lattice::PreparedQuery prepared(standard(), query);
    const lattice::Plan plan = make_plan(prepared, schema, rules, lattice::Mapping::closest);
    require(plan.fidelity != lattice::Fidelity::skipped || plan.searches.empty(),
            "a skipped database is sent nothing");
    for (const lattice::NativeQuery& search : plan.searches)
        accepts([&] { return protocols::to_cql(search, "1.2"); });
    const std::array values{lattice::Value{attr::title, "Émile, or On education"}};
    (void)lattice::Filter(standard(), plan.unchecked).check(values, {});
}

/// Plans what `parse` gives, unless it refuses.
template <typename Parse>
void check_query(const Parse& parse, const rules::RuleSet* rules = nullptr) {
    std::optional<lattice::Query> query;
    accepts([&] { query = parse(); });
    if (query) check_plan(*query, rules);
}

/// A form's body. Its input `query` is CQL, and `_ccl` is read as CCL.
void fuzz_forms(std::string_view bytes) {
    const net::Pairs inputs = net::decode_form(bytes);
    require(net::decode_form(net::encode_form(inputs)) == inputs, "a form survives encoding");
    if (const auto ccl = net::parameter(inputs, "_ccl")) {
        check_query([&] { return protocols::parse_ccl(standard(), *ccl); });
    } else {
        check_query([&] { return frontends::read_form(standard(), inputs).request.query; });
    }
}

std::string take_part(std::string_view& bytes) {
    constexpr std::string_view divider = "\n%%\n";
    const std::string_view part = bytes.substr(0, bytes.find(divider));
    bytes.remove_prefix(std::min(part.size() + divider.size(), bytes.size()));
    return std::string(part);
}

/// Three parts between lines of "%%": the rules, their input (JSON, XML or CQL), and the file that
/// `use` finds.
void fuzz_rules(std::string_view bytes) {
    // Configuration files are refused or converted before they get here unless they are UTF-8.
    if (fit_utf8(bytes).bad != 0) return;
    const std::string text = take_part(bytes);
    const std::string input = take_part(bytes);
    const bool is_data = input.starts_with('{') || input.starts_with('<');
    rules::LoadOptions options{is_data ? rules::Purpose::trees : rules::Purpose::queries,
                               &standard()};
    options.read = [&](const std::string& name, const std::string& /*from*/) {
        return rules::SourceFile{name, std::string(bytes)};
    };
    Problems problems;
    const auto loaded = rules::load_rules({{"fuzz.rules", text}}, options, problems);
    require((loaded != nullptr) == problems.empty(), "rules load, or say why not");
    if (!loaded) return;
    if (!is_data)
        return check_query([&] { return protocols::parse_cql(standard(), input).query; }, &*loaded);
    converters::Trees trees;
    accepts([&] { trees = converters::read_trees(input); });
    for (const rules::Value& tree : trees.list) (void)rules::translate(*loaded, tree);
}

// Descriptions

/// An SFgate database file, or Pazpar2's settings.
void fuzz_import(std::string_view bytes) {
    static const dbconf::Config config = dbconf::default_config();
    std::vector<dbconf::Imported> databases;
    accepts([&] { databases = dbconf::import_files({{"fuzz", std::string(bytes)}}, standard()); });
    for (const dbconf::Imported& database : databases) {
        if (database.text.empty()) continue;
        Problems problems;
        const Setting root = Setting::parse(database.text, database.id, problems);
        (void)dbconf::read_lone_database(config, root, database.id + ".toml", problems);
        if (!problems.empty()) require(false, "an imported file loads: " + problems.front().text());
    }
}

// Framing

/// The messages that `framer` cuts from `bytes` when they arrive `step` at a time, up to a refusal.
template <typename Refusal, typename Framer, typename Show>
std::vector<std::string> frames(Framer framer, std::string_view bytes, std::size_t step,
                                const Show& show) {
    std::vector<std::string> messages;
    try {
        for (std::size_t at = 0; at < bytes.size(); at += step) {
            framer.feed(bytes.substr(at, step));
            while (const auto message = framer.next()) messages.push_back(show(*message));
        }
    } catch (const Refusal&) {
        return messages;
    }
    return messages;
}

constexpr std::size_t most_message_bytes = 2048;
std::size_t small_step(std::string_view bytes) { return 1 + (bytes.size() % 23); }

void check_request(const z3950::server::RequestPdu& request) {
    const auto* search = std::get_if<z3950::server::SearchPdu>(&request.body);
    if (search == nullptr) return;
    const auto* rpn = std::get_if<z3950::server::RpnNode>(&search->query);
    if (rpn == nullptr) return;
    const auto any_set = [](const std::string& /*name*/) { return lattice::Query::everything(); };
    check_query([&] { return read_rpn({.lattice = &standard(), .result_set = any_set}, *rpn); });
}

void fuzz_z3950(std::string_view bytes) {
    const auto cut = [&](std::size_t step) {
        return frames<Error>(z3950::PduBuffer(most_message_bytes), bytes, step,
                             [](const std::string& pdu) { return pdu; });
    };
    const std::vector<std::string> pdus = cut(bytes.size());
    require(pdus == cut(small_step(bytes)), "PDUs do not depend on how the bytes arrive");
    for (const std::string& pdu : pdus) {
        require(bytes.starts_with(pdu) && pdu.size() <= most_message_bytes,
                "a PDU is the next part of the stream, within the limit");
        bytes.remove_prefix(pdu.size());
        accepts([&] { return z3950::decode_response(pdu); });
        z3950::server::RequestPdu request;
        if (accepts([&] { request = z3950::server::decode_request(pdu); })) check_request(request);
    }
}

void fuzz_http(std::string_view bytes) {
    using Of = net::HttpParser::Of;
    const auto show = [](const net::HttpMessage& message) {
        require(message.body.size() <= most_message_bytes, "a body is within the limit");
        return fmt::format("{} {} {} {} {}", message.method, percent_decode(message.target),
                           message.status, net::encode_form(message.headers), message.body);
    };
    // The header has no limit here, so that every input is compared whole.
    const auto cut = [&](std::size_t step) {
        return frames<net::BadMessage>(
            net::HttpParser(bytes.starts_with("HTTP") ? Of::responses : Of::requests,
                            bytes.size() + 1, most_message_bytes),
            bytes, step, show);
    };
    require(cut(bytes.size()) == cut(small_step(bytes)),
            "messages do not depend on how the bytes arrive");
}

void fuzz_sparql(std::string_view text) {
    static const auto vocabularies = sparql::vocabularies_of(dbconf::default_config());
    sparql::Query query;
    if (!accepts([&] { query = sparql::parse_query(text); })) return;
    sparql::Budget budget(std::chrono::seconds(5));
    accepts([&] { return unfold(query, *vocabularies, {}, budget); });
    accepts([&] {
        sparql::Terms terms(budget);
        sparql::Graph graph(terms), made(terms);
        for (const std::string& iri : query.iris) {
            graph.add({terms.add(sparql::rdf::iri("urn:x")), terms.add(sparql::rdf::iri(iri)),
                       terms.add(sparql::rdf::literal("1816"))});
        }
        sparql::Evaluator evaluator(graph, query);
        evaluator.construct(query.construct, evaluator.solve(*query.pattern), made);
    });
}

struct Target {
    std::string_view name;  // Also of its folder in inputs/.
    void (*feed)(std::string_view);
};

// The readers tell a format by its content, so the first three differ in their seeds alone.
constexpr std::array<Target, 11> fuzz_targets{{{"iso2709", fuzz_records},
                                               {"bibtex", fuzz_records},
                                               {"ris", fuzz_records},
                                               {"xml", fuzz_xml},
                                               {"z3950", fuzz_z3950},
                                               {"http", fuzz_http},
                                               {"rules", fuzz_rules},
                                               {"forms", fuzz_forms},
                                               {"sparql", fuzz_sparql},
                                               {"sfgate", fuzz_import},
                                               {"pazpar2", fuzz_import}}};

}  // namespace

#ifdef LATTICEGATE_FUZZ

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    static const Target chosen = [] {
        const char* name = std::getenv("FUZZ_TARGET");
        for (const Target& target : fuzz_targets) {
            if (name != nullptr && target.name == name) return target;
        }
        fmt::print(stderr, "set FUZZ_TARGET to the name of a folder in tests/fuzz/inputs\n");
        std::_Exit(2);
    }();
    chosen.feed({data, size});
    return 0;
}

#else

TEST_CASE("every parser copes with its seeds, and with each input that once broke it") {
    for (const Target& target : fuzz_targets) {
        const auto folder = std::filesystem::path("tests/fuzz/inputs") / target.name;
        REQUIRE_FALSE(std::filesystem::is_empty(folder));
        for (const auto& entry : std::filesystem::directory_iterator(folder)) {
            INFO(entry.path().string());
            std::ifstream file(entry.path(), std::ios::binary);
            const std::string bytes(std::istreambuf_iterator<char>(file), {});
            CHECK_NOTHROW(target.feed(bytes));
        }
    }
}

#endif
