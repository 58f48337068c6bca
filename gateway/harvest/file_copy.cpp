// Harvests a file: a full pass whenever it has changed.

#include <fmt/core.h>

#include "base/digest.hpp"
#include "base/parse_number.hpp"
#include "converters/custom_format.hpp"
#include "converters/record_file.hpp"
#include "gateway/catalog/file/file_index.hpp"
#include "gateway/harvest/copy.hpp"
#include "gateway/harvest/selection.hpp"

namespace latticegate::harvest {
namespace {

constexpr std::size_t records_to_a_commit = 20'000;
constexpr std::string_view stamp_mark = "stamp";
constexpr std::string_view pieces_mark = "pieces";  // Records that are done, bad ones included.

/// The reader makes what it can of such a record, which must not replace a whole one.
bool is_cut_short(const converters::Record& record) {
    constexpr std::size_t digits = 5;
    const std::string_view bytes = record.bytes(), length = bytes.substr(0, digits);
    const std::size_t stated = leading_number<std::size_t>(length).value_or(0);
    return converters::is_marc(record.syntax()) && bytes.size() + 2 < stated &&
           !bytes.ends_with('\x1d');
}

/// Files of RIS are also written without that line, so such a record is kept.
bool lacks_end_line(const converters::Record& record) {
    return record.syntax() == converters::Syntax::ris &&
           record.bytes().find("\nER ") == std::string_view::npos;
}

class FilePass {
public:
    FilePass(Copy& copy, std::size_t done)
        : copy_(copy),
          selection_(*copy.task().config.lattice,
                     query_of(*copy.task().config.lattice, copy.settings()), copy.reader()),
          done_(done) {}

    /// Whether the file ends as it should.
    bool run() {
        converters::read_file(
            copy_.database().file, copy_.reader(),
            {.record = [this](const converters::Record& record) { take(record); },
             .skipped = [this](const std::string& reason) { skip(reason); },
             .progress = [this](std::uint64_t bytes,
                                std::uint64_t total) { copy_.report({pieces_, bytes, total}); }});
        if (repeats_ > 0)
            copy_.note(fmt::format("left out {} exact repeats of other records", repeats_));
        return !ends_badly_;
    }

private:
    void take(const converters::Record& record) {
        if (is_cut_short(record))
            return skip(fmt::format("record {}: it is cut short", pieces_ + 1));
        ends_badly_ = lacks_end_line(record);
        if (next() && selection_.wants(record) && !copy_.put(record)) ++repeats_;
    }

    void skip(const std::string& reason) {
        ends_badly_ = true;
        if (next()) copy_.reject(reason);
    }

    /// False for a record that an earlier harvest has done.
    bool next() {
        const bool stops = copy_.task().stop.stop_requested();
        if (pieces_ > done_ && (stops || pieces_ % records_to_a_commit == 0)) {
            copy_.set(pieces_mark, pieces_);
            copy_.commit();
        }
        if (stops) copy_.check_stop();
        return ++pieces_ > done_;
    }

    Copy& copy_;
    Selection selection_;
    std::size_t done_, pieces_ = 0, repeats_ = 0;
    bool ends_badly_ = false;
};

/// Which records a file has, and their ids, depend on how it is read.
std::string stamp_of(const dbconf::Database& database) {
    const auto& custom = database.reading.custom;
    return digest(fmt::format("{}\n{}\n{}\n{}", catalog::file_stamp(database.file),
                              database.reading.charset, custom ? custom->record_element : "",
                              custom ? custom->sources : ""));
}

}  // namespace

void copy_file(Copy& copy) {
    const std::string stamp = stamp_of(copy.database());
    const bool is_same = stamp == copy.text(stamp_mark);
    if (is_same && copy.may_update()) {
        copy.task().updater.mark_complete(copy.database().id);
        return copy.commit();
    }
    if (!is_same || !copy.may_resume()) {
        copy.begin(true);
        copy.set(stamp_mark, stamp);
        copy.set(pieces_mark, "");
    }
    if (!FilePass(copy, copy.number(pieces_mark)).run())
        copy.doubt("the file ends in a damaged record, and may be cut short");
    if (stamp != stamp_of(copy.database())) copy.doubt("the file changed while it was read");
    copy.finish();
}

}  // namespace latticegate::harvest
