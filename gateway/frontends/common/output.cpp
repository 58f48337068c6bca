#include "gateway/frontends/common/output.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "converters/xslt/xslt.hpp"
#include "gateway/frontends/common/turtle_results.hpp"

namespace latticegate::frontends {
namespace {

using converters::Writer;
using WriterPointer = std::shared_ptr<const Writer>;

/// The database's own first. With no database, only those for all.
WriterPointer configured(const dbconf::Config& config, const dbconf::Database* database,
                         std::string_view name) {
    const dbconf::Converter* found =
        database != nullptr ? find_converter(database->converters, name) : nullptr;
    if (found == nullptr) found = find_converter(config.converters, name);
    return found != nullptr ? found->writer : nullptr;
}

WriterPointer built_in(std::string_view name) {
    const std::string key = dbconf::converter_key(name);
    const std::vector<std::string> names = converters::writer_names();
    if (!contains(names, key)) return nullptr;
    return {WriterPointer(), &converters::writer(key)};
}

/// Each name once, without DEFAULT, of the converters whose writers are `wanted`.
std::vector<std::string> configured_names(const dbconf::Config& config,
                                          const std::vector<std::string>& databases,
                                          bool (*wanted)(const Writer&)) {
    std::vector<dbconf::Converter> seen{{std::string(dbconf::default_converter), nullptr}};
    std::vector<std::string> names;
    const auto add = [&](const std::vector<dbconf::Converter>& table) {
        for (const dbconf::Converter& converter : table) {
            if (!wanted(*converter.writer) || find_converter(seen, converter.name) != nullptr) {
                continue;
            }
            seen.push_back(converter);
            names.push_back(converter.name);
        }
    };
    add(config.converters);
    for (const auto& database : select_databases(config, databases)) add(database->converters);
    return names;
}

Error unknown_format(const dbconf::Config& config, const std::vector<std::string>& databases,
                     std::string_view name) {
    std::vector<std::string> names = converters::writer_names();
    for (std::string& own : configured_names(config, databases, [](auto&) { return true; })) {
        names.push_back(std::move(own));
    }
    const std::string shown = printable(name);
    return {Fault::unsupported_format,
            fmt::format("unknown format \"{}\"{}", shown, suggestion(shown, names)), shown};
}

/// What stands around and between the records of a document.
struct Frame {
    std::string media_type, extension, open, separator, close;
    bool ends_lines = false;

    bool operator==(const Frame&) const = default;
};

Frame frame_of(const Writer& writer) {
    return {std::string(writer.media_type()), std::string(writer.extension()), writer.open(),
            writer.separator(), writer.close()};
}

Frame common_frame(const OutputFormat& format, const std::vector<search::Result>& results) {
    if (results.empty()) return frame_of(format.first_writer());
    const Writer& first = format.writer_for(results.front());
    Frame frame = frame_of(first);
    bool same = true, all_xml = true;
    for (const search::Result& result : results) {
        const Writer& writer = format.writer_for(result);
        same = same && (&writer == &first || frame_of(writer) == frame);
        all_xml = all_xml && writes_xml(writer);
    }
    if (same) return frame;
    if (!all_xml) return {"text/plain; charset=utf-8", "txt", "", "", "", true};
    return {"application/xml",
            "xml",
            std::string(converters::open_records),
            "",
            std::string(converters::close_records),
            true};
}

}  // namespace

OutputFormat::OutputFormat(WriterPointer writer) : first_(std::move(writer)) {}

OutputFormat::OutputFormat(const dbconf::Config& config, const std::vector<std::string>& databases,
                           std::string_view name, const std::string& origin) {
    const WriterPointer standard = built_in(name);
    const auto choose = [&](const dbconf::Database* database) {
        WriterPointer writer = configured(config, database, name);
        is_configured_ = is_configured_ || writer;
        if (!writer) writer = standard;
        if (!writer) writer = configured(config, database, dbconf::default_converter);
        return writer ? writer : built_in("text");
    };
    for (const auto& database : select_databases(config, databases)) {
        const WriterPointer& writer = by_database_[database->id] = choose(database.get());
        if (!first_) first_ = writer;
        if (!turtle_ && is_turtle(*writer))
            turtle_ = std::make_shared<TurtleResults>(config, origin);
    }
    if (!first_) first_ = choose(nullptr);
    const bool is_default =
        dbconf::converter_key(name) == dbconf::converter_key(dbconf::default_converter);
    if (!is_configured_ && !standard && !is_default) throw unknown_format(config, databases, name);
}

bool OutputFormat::has_stylesheet() const {
    return first_->is_stylesheet() ||
           std::any_of(by_database_.begin(), by_database_.end(),
                       [](const auto& entry) { return entry.second->is_stylesheet(); });
}

const Writer& OutputFormat::writer_for(const search::Result& result) const {
    // Copies of a record share its bytes.
    const auto shown =
        std::find_if(result.members.begin(), result.members.end(), [&](const auto& member) {
            return member.record.bytes().data() == result.item.record.bytes().data();
        });
    if (shown == result.members.end()) return *first_;
    const auto found = by_database_.find(shown->database);
    return found != by_database_.end() ? *found->second : *first_;
}

void OutputFormat::write(const search::Result& result, converters::Keys& keys,
                         std::string& out) const {
    const Writer& writer = writer_for(result);
    if (turtle_ && is_turtle(writer)) return turtle_->write(result, keys, out);
    writer.write_among(result.item, keys, out);
}

Output write_results(const OutputFormat& format, const search::Answer& answer) {
    const Frame frame = common_frame(format, answer.results);
    Output output{frame.media_type, frame.extension, frame.open, {}};
    converters::Keys keys;
    std::size_t position = answer.start;
    bool started = false;
    for (const search::Result& result : answer.results) {
        try {
            std::string text;
            format.write(result, keys, text);
            if (frame.ends_lines && !text.ends_with('\n')) text += '\n';
            if (started) output.body += frame.separator;
            output.body += text;
            started = true;
        } catch (const Error& error) {
            output.warnings.push_back(
                fmt::format("result {} was left out: {}", position, error.what()));
        }
        ++position;
    }
    output.body += frame.close;
    return output;
}

std::vector<std::string> xml_converter_names(const dbconf::Config& config,
                                             const std::vector<std::string>& databases) {
    return configured_names(config, databases, converters::writes_xml);
}

}  // namespace latticegate::frontends
