// latticegate harvest
#include <algorithm>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "gateway/catalog/union/union_catalog.hpp"
#include "gateway/cli/commands/harvest_report.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/cli/terminal/interruption.hpp"
#include "gateway/cli/terminal/progress_bar.hpp"

namespace latticegate::cli {
namespace {

using Sources = std::vector<std::shared_ptr<const dbconf::Database>>;
using catalog::Updater;

constexpr std::chrono::seconds longest_lock_wait{5};
constexpr std::chrono::seconds between_progress_lines{5};

/// A bar on a terminal, and elsewhere a line now and then.
class Display {
public:
    void show(const std::string& label, const harvest::Position& position) {
        // Making a text for each of a million records would show in the time taken.
        if (position.records > last_records_ && position.records < last_records_ + 10) return;
        last_records_ = position.records;
        const std::string text = fmt::format("{}: {} records", label, position.records);
        if (on_terminal_) {
            position.total > 0 ? bar_.show(text, position.done, position.total) : bar_.say(text);
        } else if (net::Clock::now() >= next_line_) {
            next_line_ = net::Clock::now() + between_progress_lines;
            const std::uint64_t done = std::min(position.done, position.total);
            tell(position.total > 0 ? fmt::format("{}, {}%", text, done * 100 / position.total)
                                    : text + " so far");
        }
    }

    void note(std::string_view message) {
        bar_.clear();
        tell(message);
    }

    void result(std::string_view text) {
        bar_.clear();
        print(text);
        finish_output();
    }

private:
    ProgressBar bar_;
    bool on_terminal_ = isatty(STDERR_FILENO) != 0;
    std::size_t last_records_ = 0;
    net::Deadline next_line_ = net::Clock::now() + std::chrono::seconds(1);
};

[[noreturn]] void refuse(const std::string& message) { throw Error(Fault::bad_parameter, message); }

/// The one thing that is asked for instead of a harvest. Empty if nothing is.
std::string action_of(const Arguments& arguments) {
    std::string action;
    for (const char* name : {"status", "reindex", "get", "delete", "drop"}) {
        if (!arguments.has(name)) continue;
        if (!action.empty() || arguments.has("full") || arguments.has("force") ||
            (arguments.has("ID") && name != std::string_view("reindex"))) {
            refuse(fmt::format("--{} takes no ID, and no options but -c and --format", name));
        }
        action = name;
    }
    return action;
}

bool wants_json(const Arguments& arguments) {
    const std::string format = arguments.value("format", "text");
    if (format == "text" || format == "json") return format == "json";
    refuse(fmt::format(R"(unknown format "{}"{})", format, suggestion(format, {"text", "json"})));
}

/// A group, or `union`, stands for those of its databases that are harvested.
Sources chosen_sources(const dbconf::Config& config, const std::vector<std::string>& names) {
    Sources sources;
    for (const std::string& name : names.empty() ? std::vector<std::string>{"Default"} : names) {
        Sources named = dbconf::select_databases(config, {name});
        if (named.size() == 1 && named.front()->protocol == dbconf::Protocol::union_catalog)
            named = config.databases;
        std::erase_if(named, [](const auto& database) { return !database->harvest; });
        if (named.empty())
            refuse(fmt::format(R"("{}" is not harvested; add harvest = true to its file)", name));
        for (const auto& database : named) {
            add_once(sources, database);
        }
    }
    return sources;
}

/// Null if another process is harvesting, or this one may not write.
std::unique_ptr<Updater> try_to_open(const dbconf::Config& config) {
    try {
        return std::make_unique<Updater>(config);
    } catch (const Error& error) {
        if (error.fault() != Fault::congested && error.fault() != Fault::internal) throw;
        if (error.fault() == Fault::congested) tell("a harvest is under way");
        return nullptr;
    }
}

/// A scheduled harvest that has little to do is soon out of the way.
std::unique_ptr<Updater> open_catalog(const dbconf::Config& config, const std::stop_token& stop) {
    const net::Deadline limit = net::Clock::now() + longest_lock_wait;
    while (true) {
        try {
            return std::make_unique<Updater>(config);
        } catch (const Error& error) {
            const bool is_locked = error.fault() == Fault::congested;
            if (!is_locked || stop.stop_requested() || net::Clock::now() > limit) throw;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
}

class HarvestRun {
public:
    HarvestRun(const Arguments& arguments, const dbconf::Config& config, std::stop_token stop)
        : arguments_(arguments),
          config_(config),
          json_(wants_json(arguments)),
          stop_(std::move(stop)),
          updater_(arguments.has("status") || arguments.has("get") ? try_to_open(config)
                                                                   : open_catalog(config, stop_)) {}

    Exit act(const std::string& action) {
        if (action == "status") print(catalog_status(config_, updater_.get(), json_));
        if (action == "reindex") reindex();
        if (action == "drop") drop();
        if (action == "get" || action == "delete") return use_handles(action);
        return Exit::success;
    }

    Exit harvest(const Sources& sources) {
        if (updater_->needs_reindex()) reindex();
        net::Runtime runtime(1);
        std::vector<Harvested> harvests;
        harvest::Counts total;
        std::size_t failures = 0;
        bool can_write = true;
        for (const auto& source : sources) {
            const harvest::Outcome outcome = harvest_one(runtime, source);
            harvests.push_back({source->id, outcome});
            total += outcome.counts;
            if (outcome.failure) ++failures;
            if (outcome.failure && outcome.failure->fault() == Fault::internal) can_write = false;
            if (stop_.stop_requested()) break;
        }
        if (json_) {
            display_.result(harvests_json(harvests));
        } else if (sources.size() > 1) {
            display_.result(counts_line("In all", total, failures == 0));
        }
        return can_write && failures < harvests.size() ? Exit::success : Exit::no_answer;
    }

private:
    harvest::Outcome harvest_one(net::Runtime& runtime, const Sources::value_type& source) {
        const std::string& id = source->id;
        const auto note = [&](const std::string& message) { display_.note(id + ": " + message); };
        harvest::Outcome outcome = harvest::harvest(
            {.runtime = runtime,
             .config = config_,
             .updater = *updater_,
             .database = source,
             .full = arguments_.has("full"),
             .force = arguments_.has("force"),
             .stop = stop_,
             .observer = {[&](const harvest::Position& at) { display_.show(id, at); }, note}});
        if (outcome.failure) note(outcome.failure->what());
        if (!json_) display_.result(counts_line(id, outcome.counts, !outcome.failure));
        return outcome;
    }

    void reindex() {
        const catalog::Reindexed done = updater_->reindex([&](std::size_t at, std::size_t total) {
            if (stop_.stop_requested()) throw Error(Fault::cancelled, "re-indexing was stopped");
            display_.show("re-indexing", {at, at, total});
        });
        const std::string text =
            fmt::format("re-indexed {} records, {} rejected", done.records, done.rejected);
        if (arguments_.has("reindex")) return display_.result(text + '\n');
        if (done.records + done.rejected > 0) display_.note(text);
    }

    [[nodiscard]] std::optional<std::string> original(const catalog::Handle& handle) const {
        if (updater_) return updater_->original(handle.source, handle.key);
        const auto record = catalog::UnionCatalog(config_).record(handle);
        return record ? std::optional(std::string(record->bytes())) : std::nullopt;
    }

    Exit use_handles(const std::string& action) {
        Exit status = Exit::success;
        std::size_t deleted = 0;
        for (const std::string& text : arguments_.values(action)) {
            const catalog::Handle handle = catalog::Handle::parse(text);
            const auto bytes = original(handle);
            if (!bytes) {
                tell(fmt::format(R"(the union catalogue has no record "{}")", text));
                status = Exit::no_answer;
            } else if (action == "get") {
                // A line break would spoil a file of ISO 2709.
                print(bytes->ends_with('\x1d') || bytes->ends_with('\n') ? *bytes : *bytes + '\n');
            } else if (updater_->remove(handle.source, handle.key)) {
                ++deleted;
            }
        }
        if (action == "get") return status;
        updater_->commit();
        print(fmt::format("{} deleted\n", deleted));
        return status;
    }

    void drop() {
        std::vector<std::string> known;
        for (catalog::SourceStatus& source : updater_->sources())
            known.push_back(std::move(source.name));
        std::string report;
        for (const std::string& name : arguments_.values("drop")) {
            if (!contains(known, name)) {
                refuse(fmt::format(R"(the union catalogue has no source "{}"{})", name,
                                   suggestion(name, known)));
            }
            report += fmt::format("{}: {} deleted\n", name, updater_->drop(name));
        }
        updater_->commit();
        print(report);
    }

    const Arguments& arguments_;
    const dbconf::Config& config_;
    bool json_;
    std::stop_token stop_;
    std::unique_ptr<Updater> updater_;  // May be null for what only reads.
    Display display_;
};

Exit run_harvest(const Arguments& arguments) {
    const std::string action = action_of(arguments);
    Problems problems;
    const dbconf::Config config = read_config(arguments, problems);
    harvest::check_queries(config, problems);
    throw_if_any(problems);
    if (!config.union_catalog) {
        throw Error(Fault::bad_configuration,
                    "no database is harvested; add harvest = true to a file databases/ID.toml");
    }
    const Sources sources = chosen_sources(config, arguments.values("ID"));
    // A limit on the size of files is then reported as a full disk is.
    (void)std::signal(SIGXFSZ, SIG_IGN);
    const Interruption interruption;
    Exit status = Exit::no_answer;
    try {
        HarvestRun session(arguments, config, interruption.token());
        status = action.empty() ? session.harvest(sources) : session.act(action);
    } catch (const Error& error) {
        if (error.fault() != Fault::cancelled) throw;
        tell(error.what());
    }
    finish_output();
    interruption.pass_on();
    return status;
}

}  // namespace

Command harvest_command() {
    constexpr auto flag = Option::Takes::nothing;
    constexpr auto many = Option::Takes::values;
    return {
        "harvest",
        "Copy databases into the union catalogue, or bring their copies up to date",
        {config_option(),
         {"full", "", "Ask for every record, and delete those that are gone", 0, flag},
         {"force", "", "As --full, and delete even if the answer is empty or has gaps", 0, flag},
         {"status", "", "Show each source's state, and the knowledge gain", 0, flag},
         {"reindex", "", "Index the stored originals again, without the network", 0, flag},
         {"get", "HANDLE", "Print the original of a record", 0, many},
         {"delete", "HANDLE", "Delete a record", 0, many},
         {"drop", "ID", "Delete all the records of a source", 0, many},
         {"format", "FORMAT", "Of the counts and the status: text (default) or json"},
         {"ID", "", "Databases or groups (default: all that have harvest = true)", 0, many, true}},
        "The copies are searched as the database \"union\", and browsed at /browse.\n"
        "A harvest that is interrupted goes on where it was. A handle is DATABASE:KEY.\n\n"
        "Examples:\n  latticegate harvest -c /etc/latticegate\n"
        "  latticegate harvest --get repo:oai:example.org:42",
        run_harvest};
}

}  // namespace latticegate::cli
