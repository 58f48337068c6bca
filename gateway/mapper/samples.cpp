#include "gateway/mapper/samples.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "converters/custom_format.hpp"
#include "converters/read/format.hpp"
#include "converters/read/input.hpp"
#include "converters/record_file.hpp"
#include "converters/xml/xml_text.hpp"
#include "gateway/mapper/draft_backend.hpp"

namespace latticegate::mapper {
namespace {

using converters::Reader;
using converters::Record;
using Records = std::vector<Record>;

constexpr std::size_t most_from_file = 40, most_from_server = 15, most_bytes = 2U << 20U;

/// Takes any XML for a record, and shows `see` what a stylesheet would be given.
converters::ReadOptions taking_anything(converters::ReadOptions options, const std::string& element,
                                        std::function<void(std::string_view)> see = {}) {
    const auto parse = [see = std::move(see)](std::string_view xml, converters::Fields& fields) {
        fields.crosswalk = converters::attributes_crosswalk;
        if (see) see(xml);
    };
    options.custom = std::make_shared<converters::CustomFormat>(
        converters::CustomFormat{.parse = parse, .record_element = element});
    return options;
}

Records first_records(const std::filesystem::path& file, const Reader& reader) {
    struct Enough {};
    Records records;
    std::size_t bytes = 0, skipped = 0;
    const auto take = [&](const Record& record) {
        records.push_back(record);
        bytes += record.bytes().size();
        if (records.size() == most_from_file || bytes > most_bytes) throw Enough();
    };
    const auto skip = [&](const std::string& message) {
        if (++skipped < most_from_file) return;
        if (records.empty()) throw Error(Fault::unreadable_input, message);
        throw Enough();
    };
    try {
        converters::read_file(file, reader, {.record = take, .skipped = skip});
    } catch (const Enough&) {
        return records;
    }
    return records;
}

/// Empty unless the file is XML.
std::string xml_head(const std::filesystem::path& file) {
    converters::Input input(file);
    const std::string charset = converters::declared_charset(input.window());
    if (!charset.empty()) input.convert_from(charset);
    while (input.window().size() < most_bytes / 4 && input.more()) continue;
    std::string_view head = converters::skip_preamble(input.window());
    if (head.starts_with("<?xml")) head.remove_prefix(head.find('>') + 1);
    return converters::looks_like_xml(head) ? std::string(head) : "";
}

/// Empty if the gateway does not know the format. Sets the element, for an XML file of its own.
Records known_records(const std::filesystem::path& file, const Reader& reader, Samples& samples) {
    Records records;
    try {
        records = first_records(file, reader);
    } catch (const Error&) {
        return {};  // Reading it as any XML gives the cause, if that fails too.
    }
    if (records.empty() || samples.elements.empty()) return records;
    // A list of anything that has titles and creators passes for one record of Dublin Core.
    const std::string element = converters::parse_xml_tree(records.front().bytes()).name;
    if (records.size() == 1 && records.front().syntax() == converters::Syntax::dublin_core &&
        element != "dc" && element != samples.elements.front()) {
        return {};
    }
    samples.element = element;
    return records;
}

Records file_records(const dbconf::Config& config, const dbconf::Database& database,
                     Samples& samples) {
    samples.elements = likely_record_elements(xml_head(database.file));
    if (samples.element.empty() && !database.reading.custom) {
        const Reader reader(config.crosswalks, database.reading);
        if (Records known = known_records(database.file, reader, samples); !known.empty())
            return known;
        samples.is_built_in = false;
        if (!samples.elements.empty()) samples.element = samples.elements.front();
    }
    return first_records(database.file, Reader(config.crosswalks,
                                               taking_anything(database.reading, samples.element)));
}

Records server_records(net::Runtime& runtime, const dbconf::Config& config,
                       dbconf::Database database, const std::string& query, Samples& samples) {
    database.reading = taking_anything(database.reading, samples.element);
    if (database.protocol == dbconf::Protocol::z3950 && database.syntaxes.empty())
        database.syntaxes = {"marc21", "xml"};
    const DraftBackend backend(runtime, config,
                               std::make_shared<dbconf::Database>(std::move(database)));
    const net::Deadline deadline = net::Clock::now() + config.deadline;
    std::vector<std::string> queries{"history", "the", "title=history", "title=the", "title=a*"};
    if (!query.empty()) queries = {query};
    std::optional<Error> failure;
    for (const std::string& one : queries) {
        targets::Batch batch = backend.fetch(one, most_from_server, deadline);
        samples.query = one;
        if (!batch.records.empty()) return std::move(batch.records);
        if (!failure) failure = batch.failure;
        if (failure &&
            (failure->fault() == Fault::unreachable || failure->fault() == Fault::timeout))
            break;
    }
    if (failure) throw Error(Fault::unavailable, failure->what());
    throw Error(Fault::unavailable, fmt::format("the search for {} found no record; give another",
                                                query.empty() ? "common words" : query));
}

std::optional<Record> as_built_in(const dbconf::Config& config, const dbconf::Database& database,
                                  const Record& record) {
    try {
        return Reader(config.crosswalks, {database.reading.charset}).read(record.bytes());
    } catch (const Error&) {
        return std::nullopt;
    }
}

/// In the shape of MARCXML. The writer of that would turn UNIMARC into MARC 21.
converters::XmlNode marc_fields(const Record& record) {
    converters::Fields fields;
    converters::parse_record(record.bytes(), record.charset(), fields);
    converters::XmlNode root{.name = "record"};
    for (const converters::Field& field : fields.list) {
        if (field.name.size() != 3) continue;
        converters::XmlNode node{.name = "datafield",
                                 .attributes = {{"tag", std::string(field.name)}}};
        for_each_subfield(field, [&](const converters::Subfield& subfield) {
            const std::string text(fields.decoder.decode_visible(subfield.data));
            if (field.has_subfields) {
                node.children.push_back(
                    {.name = "subfield", .text = text, .attributes = {{"code", {subfield.code}}}});
            } else {
                node.text = text;
            }
        });
        root.children.push_back(std::move(node));
    }
    return root;
}

void describe(const dbconf::Config& config, const dbconf::Database& database,
              const Records& records, Samples& samples) {
    const auto first = as_built_in(config, database, records.front());
    const bool is_xml = converters::looks_like_xml(records.front().bytes());
    // MARCXML that has a stylesheet is like any other XML. ISO 2709 never meets one.
    const bool is_marc =
        first && converters::is_marc(first->syntax()) && (!is_xml || !database.reading.custom);
    samples.is_built_in = samples.is_built_in && first && !first->title().empty();
    std::vector<converters::XmlNode> trees;
    const auto add = [&](std::string_view xml) {
        trees.push_back(converters::parse_xml_tree(xml));
    };
    const Reader unwrapper(config.crosswalks,
                           taking_anything(database.reading, samples.element, add));
    for (const Record& record : records) {
        samples.records.emplace_back(record.bytes());
        if (!is_marc && converters::looks_like_xml(record.bytes())) {
            (void)unwrapper.read(record.bytes());
        } else if (is_marc && as_built_in(config, database, record)) {
            trees.push_back(marc_fields(record));
        }
    }
    samples.tree = is_marc ? marc_tree(trees) : record_tree(trees);
    if (is_xml) samples.kind = "xml";
    if (is_marc)
        samples.kind = first->syntax() == converters::Syntax::unimarc ? "unimarc" : "marc21";
}

}  // namespace

Samples fetch_samples(net::Runtime& runtime, const dbconf::Config& config,
                      const dbconf::Database& database, const Sampling& sampling) {
    Samples samples{.element = sampling.element};
    if (samples.element.empty() && database.reading.custom)
        samples.element = database.reading.custom->record_element;
    const Records records =
        traits_of(database.protocol).harvest == dbconf::HarvestMethod::file
            ? file_records(config, database, samples)
            : server_records(runtime, config, database, sampling.query, samples);
    if (records.empty()) throw Error(Fault::unreadable_input, "the file has no records");
    describe(config, database, records, samples);
    return samples;
}

}  // namespace latticegate::mapper
