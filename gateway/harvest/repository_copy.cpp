// Harvests an OAI-PMH repository: the list of each set, whole or from the last harvest on.
#include <algorithm>
#include <unordered_set>

#include <fmt/format.h>

#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "gateway/harvest/repository.hpp"
#include "gateway/protocols/oai/formats.hpp"

namespace latticegate::harvest {
namespace {

using Need = Repository::Need;

constexpr int most_restarts = 3;  // Of a list, that get no further than an earlier try.
constexpr std::size_t most_empty_pages = 1000;  // In a row.
/// Machines behind one address may disagree a little about the time.
constexpr std::chrono::hours clock_tolerance{1};

// Of the repository. The dates are by its clock, but for that of the last full pass.
constexpr std::string_view prefix_mark = "prefix";
constexpr std::string_view from_mark = "from";
constexpr std::string_view last_full_mark = "last-full";
constexpr std::string_view last_shortfall_mark = "last-shortfall";
// Of the harvest.
constexpr std::string_view began_mark = "began";
constexpr std::string_view set_mark = "set";  // Its place among the configured ones.
constexpr std::string_view shortfall_mark = "shortfall";
// Of the list.
constexpr std::string_view token_mark = "token";
constexpr std::string_view expires_mark = "expires";
constexpr std::string_view received_mark = "received";
constexpr std::string_view size_mark = "size";

std::string text_of(std::optional<oai::Time> time) {
    return time ? oai::format_datestamp(*time) : "";
}

oai::Time now() {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

/// Notices a list that would never end. A token alone does not show that, since a server may keep
/// the position itself and give the same token every time.
class LoopDetector {
public:
    [[nodiscard]] bool repeats(const oai::Response& page) {
        std::string content = page.items.empty() ? page.resumption.token : "";
        for (const oai::Item& item : page.items)
            (content += item.identifier.empty() ? item.xml : item.identifier) += '\n';
        empty_pages_ = page.items.empty() ? empty_pages_ + 1 : 0;
        return !pages_.insert(std::hash<std::string>()(content)).second ||
               empty_pages_ > most_empty_pages;
    }

private:
    std::unordered_set<std::size_t> pages_;
    std::size_t empty_pages_ = 0;
};

class RepositoryPass {
public:
    explicit RepositoryPass(Copy& copy)
        : copy_(copy), repository_(copy), about_(repository_.ask("Identify", {}, Need::optional)) {}

    void run() {
        if (!copy_.may_resume()) begin();
        std::vector<std::string> sets = copy_.settings().sets;
        if (sets.empty()) sets.emplace_back();
        for (std::size_t i = copy_.number(set_mark); i < sets.size(); ++i) {
            read_list(sets[i]);
            copy_.set(set_mark, i + 1);
            go_to_start();
        }
        finish();
    }

private:
    [[nodiscard]] std::optional<oai::Time> time(std::string_view mark) const {
        return oai::parse_datestamp(copy_.text(mark));
    }

    /// A repository need not report a record that it deletes, or that leaves a set.
    [[nodiscard]] bool is_full_pass_due() const {
        const dbconf::HarvestSettings& settings = copy_.settings();
        if (about_.identity.keeps_deletions && settings.sets.empty()) return false;
        return settings.full_every.count() > 0 &&
               time(last_full_mark).value_or(oai::Time()) + settings.full_every <=
                   std::chrono::system_clock::now();
    }

    void begin() {
        const bool full = !copy_.may_update() || !time(from_mark) || is_full_pass_due();
        if (full) choose_format();
        copy_.begin(full);
        for (const std::string_view mark : {began_mark, set_mark, shortfall_mark})
            copy_.set(mark, "");
        go_to_start();
    }

    void choose_format() {
        const dbconf::Database& database = copy_.database();
        if (!copy_.settings().format.empty()) {
            prefixes_ = {copy_.settings().format};
        } else if (database.reading.custom && database.syntaxes.empty()) {
            // A stylesheet is written for one format, which must not change under it.
            prefixes_ = {std::string(oai::required_prefix)};
        } else if (const auto offered = formats(); offered.empty() && copy_.may_update()) {
            prefixes_ = {copy_.text(prefix_mark)};
        } else {
            prefixes_ = oai::rank_formats(offered, database.syntaxes);
        }
        try_next_format();
    }

    bool try_next_format() {
        if (prefixes_.empty()) return false;
        copy_.set(prefix_mark, prefixes_.front());
        prefixes_.erase(prefixes_.begin());
        return true;
    }

    std::vector<oai::MetadataFormat> formats() {
        return repository_.ask("ListMetadataFormats", {}, Need::optional).formats;
    }

    void go_to_start() {
        for (const std::string_view mark : {token_mark, expires_mark, received_mark, size_mark})
            copy_.set(mark, "");
    }

    [[nodiscard]] net::Pairs arguments(const std::string& set) const {
        if (std::string token = copy_.text(token_mark); !token.empty())
            return {{"resumptionToken", std::move(token)}};
        net::Pairs pairs{{"metadataPrefix", copy_.text(prefix_mark)}};
        if (const auto from = time(from_mark); from && !copy_.is_full())
            pairs.emplace_back("from", oai::format_datestamp(*from, about_.identity.granularity));
        if (!set.empty()) pairs.emplace_back("set", set);
        return pairs;
    }

    /// A token that has lain about may be refused in any way.
    oai::Response next_page(const std::string& set, bool is_old_token) {
        try {
            return repository_.ask("ListRecords", arguments(set), Need::required);
        } catch (const Error& error) {
            if (!is_old_token ||
                (error.fault() != Fault::bad_response && error.fault() != Fault::unavailable)) {
                throw;
            }
            return {.errors = {{"badResumptionToken", error.what()}}};
        }
    }

    void read_list(const std::string& set) {
        if (const auto expires = time(expires_mark); expires && about_.date > expires) {
            copy_.note("the resumption token has expired; reading the list from its start");
            go_to_start();
        }
        LoopDetector loop;
        for (bool is_first = true;; is_first = false) {
            const bool has_token = !copy_.text(token_mark).empty();
            copy_.check_stop();
            const oai::Response page = next_page(set, is_first && has_token);
            if (!time(began_mark))
                copy_.set(began_mark, text_of(page.date ? page.date : about_.date));
            if (!page.errors.empty()) {
                if (has_token ? !restarts(page, is_first) : !asks_otherwise(page, set)) return;
                loop = {};
                continue;
            }
            take(page);
            if (page.resumption.token.empty()) return end_list(page);
            if (loop.repeats(page)) give_up("the list goes round in a circle, and has no end");
            copy_.commit();
        }
    }

    void take(const oai::Response& page) {
        if (!page.items.empty()) prefixes_.clear();
        for (const oai::Item& item : page.items) {
            item.deleted ? copy_.remove(item.identifier) : copy_.put(item.identifier, item.xml);
        }
        const std::size_t received = copy_.number(received_mark) + page.items.size();
        copy_.set(received_mark, received);
        copy_.set(token_mark, page.resumption.token);
        copy_.set(expires_mark, text_of(page.resumption.expires));
        if (page.resumption.list_size) copy_.set(size_mark, *page.resumption.list_size);
        copy_.report({received, received, copy_.number(size_mark)});
    }

    void end_list(const oai::Response& last) {
        const std::size_t received = copy_.number(received_mark), size = copy_.number(size_mark);
        if (received >= size) return;
        copy_.note(
            fmt::format("the list ends after {} records, and was to have {}", received, size));
        copy_.miss(size - received);
        // The size is an estimate, but by the last page the server should know.
        if (last.resumption.list_size)
            copy_.set(shortfall_mark, copy_.number(shortfall_mark) + size - received);
    }

    /// After an error in answer to a token. False if the list has ended.
    bool restarts(const oai::Response& page, bool is_old_token) {
        const std::size_t received = copy_.number(received_mark);
        if (page.only_says("noRecordsMatch") && !is_old_token) {
            // So some servers end a list that fills its last page.
            if (copy_.text(size_mark).empty()) copy_.doubt("the list ended in an error");
            end_list(page);
            return false;
        }
        if (!is_old_token && !page.only_says("badResumptionToken"))
            throw Error(Fault::diagnostic, "the repository answered " + page.complaint());
        restarts_ = received > furthest_ ? 1 : restarts_ + 1;
        furthest_ = std::max(furthest_, received);
        if (restarts_ > most_restarts)
            give_up("the repository keeps refusing its own tokens: " + page.complaint());
        copy_.note(fmt::format("{}; reading the list from its start", page.complaint()));
        go_to_start();
        return true;
    }

    /// After an error in answer to the first request. False if the list is empty.
    bool asks_otherwise(const oai::Response& page, const std::string& set) {
        const bool is_empty = page.only_says("noRecordsMatch");
        const bool lacks_format = page.only_says("cannotDisseminateFormat");
        if ((is_empty || lacks_format) && copy_.number(set_mark) == 0 && try_next_format())
            return true;
        if (page.only_says("badArgument") && !copy_.is_full() &&
            about_.identity.granularity == oai::Granularity::second) {
            about_.identity.granularity = oai::Granularity::day;
            return true;
        }
        if (!set.empty() && copy_.is_full() && !lacks_format) check_set(set);
        if (is_empty) return false;
        const std::string way_out = lacks_format ? suggest_format() : "";
        // The next harvest chooses its format anew.
        if (lacks_format) copy_.set(from_mark, "");
        give_up(fmt::format("the repository answered {}{}", page.complaint(), way_out));
    }

    void check_set(const std::string& set) {
        const auto known = repository_.sets();
        if (!known || contains(*known, set)) return;
        constexpr std::size_t most_named = 20;
        std::string way_out = "; it has none, so remove the key";
        if (!known->empty()) {
            const bool is_brief = known->size() <= most_named || !nearest(set, *known).empty();
            way_out = is_brief ? suggestion(set, *known) : "; ListSets gives their names";
        }
        give_up(fmt::format(R"(the repository has no set "{}"{})", set, way_out));
    }

    std::string suggest_format() {
        std::vector<std::string> offered;
        for (oai::MetadataFormat& format : formats()) offered.push_back(std::move(format.prefix));
        const std::string prefix = copy_.text(prefix_mark);
        return fmt::format(R"( for format "{}"{})", prefix, suggestion(prefix, offered));
    }

    [[noreturn]] void give_up(const std::string& why) {
        copy_.abandon();
        copy_.commit();
        throw Error(Fault::diagnostic, why);
    }

    void finish() {
        const std::optional<oai::Time> began = time(began_mark), from = time(from_mark);
        const std::size_t shortfall = copy_.number(shortfall_mark);
        // A list that falls short is asked for again, unless it always does so.
        const bool is_short = shortfall != 0 && shortfall != copy_.number(last_shortfall_mark);
        copy_.set(last_shortfall_mark, shortfall);
        if (!began) copy_.note("the repository gives no responseDate, so every harvest is full");
        const bool went_back =
            began && from && !copy_.is_full() && *began + clock_tolerance < *from;
        if (went_back) copy_.note("the repository's clock has gone back; the next harvest is full");
        if (went_back || (is_short && copy_.is_full())) {
            copy_.set(from_mark, "");
        } else if (!is_short) {
            copy_.set(from_mark, text_of(began));
        }
        if (copy_.is_full()) copy_.set(last_full_mark, text_of(now()));
        copy_.finish();
    }

    Copy& copy_;
    Repository repository_;
    oai::Response about_;                // The answer to Identify.
    std::vector<std::string> prefixes_;  // To try if the chosen one brings nothing.
    int restarts_ = 0;
    std::size_t furthest_ = 0;
};

}  // namespace

void copy_repository(Copy& copy) { RepositoryPass(copy).run(); }

}  // namespace latticegate::harvest
