// latticegate convert
#include <algorithm>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/join.hpp"
#include "converters/formats.hpp"
#include "converters/writer.hpp"
#include "converters/xslt/xslt.hpp"
#include "dbconf/read/charset_name.hpp"
#include "dbconf/read/rules_reader.hpp"
#include "gateway/cli/command.hpp"
#include "gateway/cli/commands/record_files.hpp"
#include "gateway/cli/terminal/console.hpp"

namespace latticegate::cli {
namespace {

using converters::Syntax;

/// Whether a record is what --from says. UNIMARC comes in the same wrappings as MARC 21.
bool agrees(Syntax wanted, const converters::Record& record) {
    if (record.syntax() != Syntax::unimarc || wanted == Syntax::unimarc) {
        return record.syntax() == wanted;
    }
    const bool is_iso2709 = record.bytes().find('\x1e') != std::string_view::npos;
    return converters::is_marc(wanted) && is_iso2709 == (wanted == Syntax::marc21);
}

converters::CustomFormat rules_input(const std::string& file) {
    const auto& lattice = lattice::Lattice::standard();
    Problems problems;
    auto set = rules::load_rules({dbconf::read_rules_file(file, {})},
                                 {.purpose = rules::Purpose::crosswalk,
                                  .lattice = lattice.get(),
                                  .read = dbconf::read_rules_file},
                                 problems);
    throw_if_any(problems);
    return converters::rules_format(std::move(set), lattice);
}

struct InputOptions {
    std::string from;
    std::optional<Syntax> syntax;
    converters::ReadOptions options;
};

InputOptions read_input_options(const Arguments& arguments) {
    InputOptions source{.from = arguments.value("from")};
    const std::string& from = source.from;
    if (const std::string name = arguments.value("charset"); !name.empty()) {
        source.options.charset = dbconf::charset_named(name).value_or(name);
    }
    std::optional<converters::CustomFormat> custom;
    if (from.ends_with(".rules")) {
        custom = rules_input(from);
    } else if (converters::is_stylesheet_name(from)) {
        custom = converters::stylesheet_format(converters::load_stylesheet(from),
                                               lattice::Lattice::standard());
    }
    if (custom) {
        source.options.custom = std::make_shared<converters::CustomFormat>(std::move(*custom));
        return source;
    }
    source.syntax = converters::input_format_named(from);
    if (source.syntax || !arguments.has("from")) return source;
    const std::string hint = suggestion(from, converters::input_format_names());
    throw Error(
        Fault::unsupported_format,
        fmt::format(
            "unknown input format \"{}\"{}", from,
            hint.empty() ? "; use one of " + join(converters::input_format_names(), ", ") : hint));
}

/// Tells of repairs, in a few screenfuls however many they are.
class Repairs {
public:
    explicit Repairs(RecordFiles& input) : input_(&input) {}

    /// Of the record that is being read.
    void note(const converters::Record& record) {
        const std::vector<std::string> warnings = record.warnings();
        if (warnings.empty()) return;
        ++repaired_;
        const std::string place = fmt::format("{}: record {}", input_->name(), input_->position());
        for (const std::string& warning : warnings) {
            if (++warnings_ <= most_repairs) {
                input_->say(fmt::format("{}: {}", place, warning));
            } else if (untold_.size() < most_repairs || untold_.contains(warning)) {
                Kind& kind = untold_[warning];
                if (kind.count++ == 0) kind.first = place;
            } else {
                ++unlisted_;
            }
        }
    }

    void summarise(std::uint64_t written) {
        for (const auto& [warning, kind] : untold_) {
            input_->say(kind.count == 1 ? fmt::format("{}: {}", kind.first, warning)
                                        : fmt::format("{} and {} more: {}", kind.first,
                                                      kind.count - 1, warning));
        }
        if (unlisted_ != 0)
            input_->say(fmt::format("{} more warnings; --to json lists them all", unlisted_));
        input_->tell_of_unnamed();
        if (input_->skipped() + repaired_ == 0) return;
        input_->say(fmt::format("{} converted, {} of them with warnings; {} skipped", written,
                                repaired_, input_->skipped()));
    }

private:
    static constexpr std::size_t most_repairs = 15;

    struct Kind {
        std::string first;  // Its place.
        std::uint64_t count = 0;
    };

    RecordFiles* input_;
    std::uint64_t repaired_ = 0, warnings_ = 0, unlisted_ = 0;
    std::map<std::string, Kind> untold_;
};

class Conversion {
public:
    Conversion(InputOptions source, const converters::Writer& writer)
        : source_(std::move(source)),
          // On a terminal the output shows the progress, and a bar would overwrite it.
          input_(source_.options, isatty(STDOUT_FILENO) == 0),
          document_(writer) {}

    void add_file(const std::string& path) {
        input_.read(path, [&](const converters::Record& record) { add(record); });
    }

    Exit finish() {
        // An empty document would pass for a result.
        if (written_ != 0 || !input_.failed()) document_.finish(out_);
        print(out_);
        repairs_.summarise(written_);
        return input_.failed() ? Exit::no_answer : Exit::success;
    }

private:
    void add(const converters::Record& record) {
        if (source_.syntax && !agrees(*source_.syntax, record)) {
            const std::string cause =
                fmt::format("it is {}, not {}", input_format_name(record.syntax()), source_.from);
            if (input_.taken() != 0) throw Error(Fault::bad_record, cause);
            throw Error(
                Fault::unreadable_input,
                fmt::format("{}: {}; leave out --from, or correct it", input_.name(), cause));
        }
        document_.add({record, converters::describe({&record, 1})}, out_);
        ++written_;
        print(out_);
        out_.clear();
        repairs_.note(record);
    }

    InputOptions source_;
    RecordFiles input_;
    converters::Document document_;
    Repairs repairs_{input_};
    std::string out_;
    std::uint64_t written_ = 0;
};

Exit run_convert(const Arguments& arguments) {
    if (!arguments.has("to")) {
        throw Error(Fault::missing_parameter,
                    "name the output format with --to: " + join(converters::writer_names(), ", "));
    }
    const std::string to = arguments.value("to");
    std::shared_ptr<const converters::Writer> own;
    if (converters::is_stylesheet_name(to)) {
        own = converters::stylesheet_writer(converters::load_stylesheet(to));
    }
    Conversion conversion(read_input_options(arguments), own ? *own : converters::writer(to));
    for (const std::string& path : arguments.values("FILE")) conversion.add_file(path);
    return conversion.finish();
}

}  // namespace

Command convert_command() {
    return {
        "convert",
        "Convert files of records to another format",
        {{"to", "FORMAT", "Required: " + join(converters::writer_names(), ", ") + ", or FILE.xsl"},
         {"from", "FORMAT",
          "Detected if left out: " + join(converters::input_format_names(), ", ") +
              "; FILE.xsl or FILE.rules for other XML"},
         {"charset", "NAME", "Of records that are not XML; the bytes decide if left out"},
         {"FILE", "", "Files of records; - for standard input", 0, Option::Takes::values}},
        "All files become one document. Skipped records and repairs go to standard error.\n\n"
        "Example:\n  latticegate convert --to bibtex books.mrc articles.ris > all.bib",
        run_convert};
}

}  // namespace latticegate::cli
