// latticegate convert
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "converters/record_file.hpp"
#include "converters/writer.hpp"
#include "converters/xslt/xslt.hpp"
#include "dbconf/charset_name.hpp"
#include "dbconf/rules_reader.hpp"
#include "gateway/cli/command.hpp"
#include "gateway/cli/console.hpp"
#include "gateway/cli/progress.hpp"
#include "lattice/support/error.hpp"
#include "lattice/support/suggest.hpp"

namespace latticegate::cli {
namespace {

using converters::Syntax;

struct InputFormat {
    std::string_view name;
    Syntax syntax;
};

/// The first name of a syntax is the one in messages.
constexpr std::array input_formats{
    InputFormat{"marc", Syntax::marc21},        InputFormat{"marc21", Syntax::marc21},
    InputFormat{"marcxml", Syntax::marcxml},    InputFormat{"marcxchange", Syntax::marcxml},
    InputFormat{"marcjson", Syntax::marc_json}, InputFormat{"opac", Syntax::opac},
    InputFormat{"unimarc", Syntax::unimarc},    InputFormat{"mods", Syntax::mods},
    InputFormat{"dc", Syntax::dublin_core},     InputFormat{"bibtex", Syntax::bibtex},
    InputFormat{"biblatex", Syntax::bibtex},    InputFormat{"ris", Syntax::ris},
    InputFormat{"sutrs", Syntax::sutrs},        InputFormat{"pica", Syntax::custom},
};

std::string listed(const std::vector<std::string>& names) {
    std::string text;
    for (const std::string& name : names) text.append(text.empty() ? "" : ", ").append(name);
    return text;
}

std::vector<std::string> input_names() {
    std::vector<std::string> names;
    names.reserve(input_formats.size());
    for (const InputFormat& format : input_formats) names.emplace_back(format.name);
    return names;
}

std::string_view name_of(Syntax syntax) {
    for (const InputFormat& format : input_formats) {
        if (format.syntax == syntax) return format.name;
    }
    return "another format";
}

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

struct Source {
    std::string from;
    std::optional<Syntax> syntax;
    converters::ReadOptions options;
};

Source read_source(const Arguments& arguments) {
    Source source{.from = arguments.value("from")};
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
    for (const InputFormat& format : input_formats) {
        if (format.name == from) source.syntax = format.syntax;
    }
    if (source.syntax || !arguments.has("from")) return source;
    const std::string hint = suggestion(from, input_names());
    throw Error(Fault::unsupported_format,
                fmt::format("unknown input format \"{}\"{}", from,
                            hint.empty() ? "; use one of " + listed(input_names()) : hint));
}

/// Tells of skipped records and repairs, in a few screenfuls however many they are.
class Faults {
public:
    explicit Faults(Progress& progress) : progress_(&progress) {}

    void skipped(const std::string& file, const std::string& message) {
        if (++skipped_ <= most_skips) say(fmt::format("{}: {}; skipped", file, message));
    }

    void repaired(const std::string& file, std::uint64_t number, const converters::Record& record) {
        const std::vector<std::string> warnings = record.warnings();
        if (warnings.empty()) return;
        ++repaired_;
        for (const std::string& warning : warnings) {
            if (++warnings_ <= most_repairs) {
                say(fmt::format("{}: record {}: {}", file, number, warning));
            } else if (untold_.size() < most_repairs || untold_.contains(warning)) {
                Kind& kind = untold_[warning];
                if (kind.count++ == 0) kind.first = fmt::format("{}: record {}", file, number);
            } else {
                ++unlisted_;
            }
        }
    }

    void say(const std::string& message) {
        progress_->clear();
        tell(message);
    }

    void summarise(std::uint64_t written) {
        for (const auto& [warning, kind] : untold_) {
            say(kind.count == 1
                    ? fmt::format("{}: {}", kind.first, warning)
                    : fmt::format("{} and {} more: {}", kind.first, kind.count - 1, warning));
        }
        if (unlisted_ != 0)
            say(fmt::format("{} more warnings; --to json lists them all", unlisted_));
        if (skipped_ > most_skips) say(fmt::format("{} more were skipped", skipped_ - most_skips));
        if (skipped_ + repaired_ == 0) return;
        say(fmt::format("{} converted, {} of them with warnings; {} skipped", written, repaired_,
                        skipped_));
    }

private:
    static constexpr std::size_t most_skips = 50, most_repairs = 15;

    struct Kind {
        std::string first;  // Its place.
        std::uint64_t count = 0;
    };

    Progress* progress_;
    std::uint64_t skipped_ = 0, repaired_ = 0, warnings_ = 0, unlisted_ = 0;
    std::map<std::string, Kind> untold_;
};

class Conversion {
public:
    Conversion(Source source, const converters::Writer& writer)
        : source_(std::move(source)),
          reader_(converters::shipped_crosswalks(lattice::Lattice::standard()), source_.options),
          document_(writer) {}

    void add_file(const std::string& path) {
        file_ = path == "-" ? "standard input" : path;
        number_ = 0;
        std::error_code no_size;
        const bool has_size = std::filesystem::is_regular_file(path, no_size);
        // On a terminal the output shows the progress, and a bar would overwrite it.
        const bool has_bar = isatty(STDOUT_FILENO) == 0;
        const std::uint64_t before = written_;
        try {
            converters::read_file(
                path, reader_,
                {.record =
                     [&](const converters::Record& record) { add(record, written_ == before); },
                 .skipped =
                     [&](const std::string& message) {
                         ++number_;
                         faults_.skipped(file_, message);
                     },
                 .progress =
                     [&](std::uint64_t done, std::uint64_t total) {
                         if (has_bar) progress_.show(file_, done, has_size ? total : 0);
                     }});
            if (number_ == 0) faults_.say(file_ + ": there is no record in it");
            failed_ = failed_ || (number_ != 0 && written_ == before);
        } catch (const Error& error) {
            if (error.fault() != Fault::unreadable_input) throw;
            faults_.say(error.what());
            failed_ = true;
        }
    }

    Exit finish() {
        // An empty document would pass for a result.
        if (written_ != 0 || !failed_) document_.finish(out_);
        print(out_);
        faults_.summarise(written_);
        return failed_ ? Exit::no_answer : Exit::success;
    }

private:
    void add(const converters::Record& record, bool is_first) {
        ++number_;
        if (source_.syntax && !agrees(*source_.syntax, record)) {
            const std::string cause =
                fmt::format("it is {}, not {}", name_of(record.syntax()), source_.from);
            if (!is_first) return skip(cause);
            throw Error(Fault::unreadable_input,
                        fmt::format("{}: {}; leave out --from, or correct it", file_, cause));
        }
        try {
            document_.add({record, converters::describe({&record, 1})}, out_);
        } catch (const Error& error) {
            if (error.fault() != Fault::bad_record) throw;
            return skip(error.what());
        }
        ++written_;
        print(out_);
        out_.clear();
        faults_.repaired(file_, number_, record);
    }

    void skip(std::string_view cause) {
        faults_.skipped(file_, fmt::format("record {}: {}", number_, cause));
    }

    Source source_;
    converters::Reader reader_;
    converters::Document document_;
    Progress progress_;
    Faults faults_{progress_};
    std::string file_, out_;
    std::uint64_t number_ = 0, written_ = 0;
    bool failed_ = false;
};

Exit run(const Arguments& arguments) {
    if (!arguments.has("to")) {
        throw Error(Fault::missing_parameter,
                    "name the output format with --to: " + listed(converters::writer_names()));
    }
    const std::string to = arguments.value("to");
    std::shared_ptr<const converters::Writer> own;
    if (converters::is_stylesheet_name(to)) {
        own = converters::stylesheet_writer(converters::load_stylesheet(to));
    }
    Conversion conversion(read_source(arguments), own ? *own : converters::writer(to));
    for (const std::string& path : arguments.values("FILE")) conversion.add_file(path);
    return conversion.finish();
}

}  // namespace

Command convert_command() {
    return {"convert",
            "Convert files of records to another format",
            {{"to", "FORMAT", "Required: " + listed(converters::writer_names()) + ", or FILE.xsl"},
             {"from", "FORMAT",
              "Detected if left out: " + listed(input_names()) +
                  "; FILE.xsl or FILE.rules for other XML"},
             {"charset", "NAME", "Of records that are not XML; the bytes decide if left out"},
             {"FILE", "", "Files of records; - for standard input", 0, Option::Takes::values}},
            "All files become one document. Skipped records and repairs go to standard error.\n\n"
            "Example:\n  latticegate convert --to bibtex books.mrc articles.ris > all.bib",
            run};
}

}  // namespace latticegate::cli
