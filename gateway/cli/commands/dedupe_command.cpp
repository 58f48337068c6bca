// latticegate dedupe
#include <fmt/core.h>

#include "base/error.hpp"
#include "base/json_writer.hpp"
#include "base/utf8.hpp"
#include "converters/write/description_json.hpp"
#include "gateway/cli/command.hpp"
#include "gateway/cli/commands/record_files.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/merge/matching/clusterer.hpp"
#include "gateway/merge/summary.hpp"

namespace latticegate::cli {
namespace {

using merge::ClusterId;
using merge::RecordNumber;

/// The records of all files, in their clusters.
class Collection {
public:
    void add_file(const std::string& path) {
        input_.read(path, [&](const converters::Record& record) { add(record); });
    }

    /// One line for each cluster, numbered from 1.
    void print_json() const {
        std::string out;
        std::vector<std::uint32_t> numbers(members_.size());
        std::uint32_t count = 0;
        for_each_cluster([&](ClusterId id) { numbers[id] = ++count; });
        for_each_cluster([&](ClusterId id) {
            out.clear();
            JsonWriter json(out);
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
    [[nodiscard]] bool all_read() const { return !input_.failed(); }

    void tell_of_losses() {
        input_.tell_of_unnamed();
        if (input_.skipped() > 0)
            tell(fmt::format("records that were skipped: {}", input_.skipped()));
        if (repaired_ == 0) return;
        tell(fmt::format("records that were repaired: {}; `latticegate convert --to json` says how",
                         repaired_));
    }

private:
    struct Member {
        converters::Record record;
        std::uint32_t file = 0;
        std::uint32_t position = 0;  // In its file, from 1.
    };

    void add(const converters::Record& record) {
        if (input_.taken() == 0) files_.push_back(input_.name());
        members_.push_back({record, static_cast<std::uint32_t>(files_.size() - 1),
                            static_cast<std::uint32_t>(input_.position())});
        clusterer_.add(merge::make_profile(record));
        if (!record.warnings().empty()) ++repaired_;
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

    RecordFiles input_{{}, true};
    merge::Clusterer clusterer_;
    std::deque<Member> members_;
    std::vector<std::string> files_;
    std::size_t repaired_ = 0;
};

Exit run_dedupe(const Arguments& arguments) {
    const std::string format = arguments.value("format", "text");
    if (format != "text" && format != "json") {
        throw Error(Fault::unsupported_format,
                    fmt::format("unknown format \"{}\"; use text or json", format));
    }
    Collection collection;
    for (const std::string& path : arguments.values("FILE")) collection.add_file(path);
    if (format == "json") {
        collection.print_json();
    } else if (collection.all_read() || !collection.empty()) {
        collection.print_text();
    }
    collection.tell_of_losses();
    return collection.all_read() ? Exit::success : Exit::no_answer;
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
            run_dedupe};
}

}  // namespace latticegate::cli
