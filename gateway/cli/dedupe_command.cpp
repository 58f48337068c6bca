// latticegate dedupe
#include <fmt/core.h>

#include "converters/json/json_writer.hpp"
#include "converters/record_file.hpp"
#include "gateway/cli/command.hpp"
#include "gateway/cli/console.hpp"
#include "gateway/cli/progress.hpp"
#include "gateway/merge/clusterer.hpp"
#include "gateway/merge/summary.hpp"
#include "lattice/support/error.hpp"

namespace latticegate::cli {
namespace {

using converters::printable;
using merge::ClusterId;
using merge::RecordNumber;

/// The records of all files, in their clusters.
class Collection {
public:
    /// Tells of what cannot be read. Returns false if that is the whole file.
    bool add_file(const std::string& path) {
        const std::string& name = files_.emplace_back(path == "-" ? "standard input" : path);
        std::error_code no_size;
        const bool has_size = std::filesystem::is_regular_file(path, no_size);
        position_ = 0;
        try {
            converters::read_file(path, reader_,
                                  {.record = [&](const converters::Record& record) { add(record); },
                                   .skipped = [&](const std::string& message) { skip(message); },
                                   .progress =
                                       [&](std::uint64_t done, std::uint64_t total) {
                                           progress_.show(name, done, has_size ? total : 0);
                                       }});
        } catch (const Error& error) {
            if (error.fault() != Fault::unreadable_input) throw;
            say(error.what());
            return false;
        }
        if (position_ == 0) say(name + ": there is no record in it");
        progress_.clear();
        return true;
    }

    /// One line for each cluster, numbered from 1.
    void print_json() const {
        std::string out;
        std::vector<std::uint32_t> numbers(members_.size());
        std::uint32_t count = 0;
        for_each_cluster([&](ClusterId id) { numbers[id] = ++count; });
        for_each_cluster([&](ClusterId id) {
            out.clear();
            converters::JsonWriter json(out);
            json.begin_object().key("cluster").integer(numbers[id]);
            converters::write_description(json, description(id));
            json.key("members").begin_array();
            for (const RecordNumber number : clusterer_.members(id)) {
                const Member& member = members_[number];
                json.begin_object().key("database").text(files_[member.file]);
                json.key("id").text(member.record.id());
                json.key("position").integer(member.position).end_object();
            }
            json.end_array().key("reasons").texts(clusterer_.reasons(id));
            json.key("other_editions").begin_array();
            for (const ClusterId other : clusterer_.other_editions(id))
                json.integer(numbers[other]);
            json.end_array().end_object();
            print(out += '\n');
        });
    }

    /// Only the clusters that have duplicates, and the totals.
    void print_text() const {
        std::size_t groups = 0;
        for_each_cluster([&](ClusterId id) {
            if (clusterer_.members(id).size() > 1) print(paragraph(id, ++groups));
        });
        print(
            fmt::format("Records: {}. Distinct: {}. Duplicates: {}. Groups with duplicates: {}.\n",
                        members_.size(), clusterer_.cluster_count(),
                        members_.size() - clusterer_.cluster_count(), groups));
    }

    [[nodiscard]] bool empty() const { return members_.empty(); }

    void tell_of_losses() const {
        if (skipped_ > 0) tell(fmt::format("records that were skipped: {}", skipped_));
        if (repaired_ == 0) return;
        tell(fmt::format("records that were repaired: {}; `latticegate convert --to json` says how",
                         repaired_));
    }

private:
    static constexpr std::size_t most_named = 50;

    struct Member {
        converters::Record record;
        std::uint32_t file = 0;
        std::uint32_t position = 0;  // In its file, from 1.
    };

    void add(const converters::Record& record) {
        members_.push_back({record, static_cast<std::uint32_t>(files_.size() - 1), ++position_});
        clusterer_.add(merge::make_profile(record));
        if (!record.warnings().empty()) ++repaired_;
    }

    void skip(const std::string& message) {
        ++position_;
        if (++skipped_ <= most_named) say(fmt::format("{}: {}; skipped", files_.back(), message));
    }

    void say(const std::string& message) {
        progress_.clear();
        tell(message);
    }

    template <typename Visit>
    void for_each_cluster(Visit visit) const {
        for (ClusterId id = 0; id < members_.size(); ++id) {
            if (!clusterer_.members(id).empty()) visit(id);
        }
    }

    [[nodiscard]] converters::Description description(ClusterId id) const {
        std::vector<converters::Record> records;
        records.reserve(clusterer_.members(id).size());
        for (const RecordNumber number : clusterer_.members(id))
            records.push_back(members_[number].record);
        return merge::summarize(records).description;
    }

    [[nodiscard]] std::string paragraph(ClusterId id, std::size_t group) const {
        const converters::Description best = description(id);
        std::string text = fmt::format("{}. {}", group, printable(best.title));
        if (!best.authors.empty()) text += " / " + printable(best.authors.front());
        if (best.year) text += fmt::format(" ({})", *best.year);
        for (const RecordNumber number : clusterer_.members(id)) {
            const Member& member = members_[number];
            text +=
                fmt::format("\n   {}: record {}", printable(files_[member.file]), member.position);
            if (!member.record.id().empty()) text += ", id " + printable(member.record.id());
        }
        for (const std::string& reason : clusterer_.reasons(id)) text += "\n   Why: " + reason;
        return text + "\n\n";
    }

    converters::Reader reader_{converters::shipped_crosswalks(lattice::Lattice::standard())};
    merge::Clusterer clusterer_;
    std::deque<Member> members_;
    std::vector<std::string> files_;
    Progress progress_;
    std::uint32_t position_ = 0;
    std::size_t skipped_ = 0, repaired_ = 0;
};

Exit run(const Arguments& arguments) {
    const std::string format = arguments.value("format", "text");
    if (format != "text" && format != "json") {
        throw Error(Fault::unsupported_format,
                    fmt::format("unknown format \"{}\"; use text or json", format));
    }
    Collection collection;
    bool all_read = true;
    for (const std::string& path : arguments.values("FILE"))
        all_read = collection.add_file(path) && all_read;
    if (format == "json") {
        collection.print_json();
    } else if (all_read || !collection.empty()) {
        collection.print_text();
    }
    collection.tell_of_losses();
    return all_read ? Exit::success : Exit::no_answer;
}

}  // namespace

Command dedupe_command() {
    return {"dedupe",
            "Find the records in files that describe the same edition",
            {{"format", "FORMAT",
              "text (the default) lists the duplicates; json has a line for every cluster"},
             {"FILE", "", "Files of records, in any formats; - for standard input", 0,
              Option::Takes::values}},
            "Example:\n  latticegate dedupe catalogue.mrc references.bib",
            run};
}

}  // namespace latticegate::cli
