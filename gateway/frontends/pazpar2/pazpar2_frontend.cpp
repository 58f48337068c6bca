#include "gateway/frontends/pazpar2/pazpar2_frontend.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/random.hpp"
#include "base/split.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/frontends/pazpar2/arguments.hpp"
#include "gateway/frontends/pazpar2/searches.hpp"
#include "gateway/search/cluster/attempts.hpp"
#include "gateway/search/resolve.hpp"

namespace latticegate::frontends {
namespace pazpar2 {
namespace {

using search::Wait;

constexpr std::size_t usual_hits = 20;
constexpr std::size_t usual_terms = 15;
constexpr std::size_t most_lists = 32;
constexpr std::string_view all_lists = "author,subject,date,medium,language,xtargets";

std::int64_t seconds_now() {
    return std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
}

const converters::Writer& writer_for(std::string_view syntax, bool binary) {
    const std::string name = ascii_lower(syntax);
    if (name.empty() || name == "usmarc" || name == "marc21" || name == "marc") {
        return converters::writer(binary ? "marc" : "marcxml");
    }
    if (name == "xml" || name == "opac") return converters::writer("marcxml");
    return converters::writer(name == "sutrs" ? "label" : name);
}

/// One command, from its request to its reply. Each step runs when the one before has ended.
class Call : public std::enable_shared_from_this<Call> {
public:
    Call(search::Gateway gateway, const net::HttpRequest& request, net::Reply reply,
         std::shared_ptr<SessionStore> sessions, std::shared_ptr<Searches> searches)
        : gateway_(std::move(gateway)),
          arguments_(request.parameters),
          has_document_(trim(request.body).starts_with('<')),
          reply_(std::move(reply)),
          sessions_(std::move(sessions)),
          searches_(std::move(searches)) {}

    void run() {
        step([this] { dispatch(); })();
    }

private:
    using Command = void (Call::*)();

    /// Makes a callback that keeps the call alive, and answers with whatever error it throws.
    template <class Job>
    struct Step {
        std::shared_ptr<Call> call;
        Job job;

        template <class... Values>
        void operator()(Values&&... values) const {
            try {
                job(std::forward<Values>(values)...);
            } catch (const CommandError& refusal) {
                call->reply_.send(error_reply(refusal));
            } catch (const Error& error) {
                if (error.fault() == Fault::internal) throw;
                const bool is_gone = error.fault() == Fault::unknown_database;
                call->reply_.send(
                    error_reply({is_gone ? Code::no_targets : Code::bad_parameter, error.what()}));
            }
        }
    };
    template <class Job>
    Step<Job> step(Job job) {
        return {shared_from_this(), std::move(job)};
    }

    static Command command_named(std::string_view name) {
        static constexpr std::pair<std::string_view, Command> commands[] = {
            {"ping", &Call::ping},           {"settings", &Call::settings},
            {"search", &Call::start_search}, {"stat", &Call::stat},
            {"show", &Call::show},           {"record", &Call::record},
            {"termlist", &Call::termlist},   {"bytarget", &Call::bytarget},
            {"stop", &Call::stop},
        };
        for (const auto& [known, command] : commands) {
            if (known == name) return command;
        }
        const bool is_known = name == "service" || name == "session-status" || name == "exit";
        throw CommandError(
            is_known ? Code::not_implemented : Code::bad_parameter,
            fmt::format("command: \"{}\" is not supported; use init, ping, settings, "
                        "search, stat, show, record, termlist, bytarget, stop or info",
                        name));
    }

    void dispatch() {
        const std::string_view name = required(arguments_, "command");
        if (name == "init") return init();
        if (name == "info") return reply_.send(info_reply());
        const Command command = command_named(name);
        id_ = required(arguments_, "session");
        sessions_->get(id_, step([this, command](const std::optional<std::string>& text) {
                           if (text) session_ = session_from_text(*text);
                           if (!text || session_.client != gateway_.client()) {
                               throw CommandError(Code::no_session,
                                                  "start another with command=init");
                           }
                           open_ = searches_->find(id_, session_.search);
                           follow_access();
                           (this->*command)();
                       }));
    }

    /// A reload may have closed a database to the client. The search then goes on without it.
    void follow_access() {
        if (open_ && !gateway_.may_show(open_->results())) open_.reset();
        if (!open_) keep_open_databases(gateway_.config(), session_.search);
    }

    void save(net::HttpResponse response) {
        ++session_.revision;
        sessions_->put(id_, to_text(session_),
                       [reply = reply_, response = std::move(response)] { reply.send(response); });
    }

    void init() {
        if (has_document_ || !argument(arguments_, "service").empty()) {
            throw CommandError(Code::no_service,
                               "there is only the gateway's own service; name and define none");
        }
        id_ = random_id();
        session_.client = gateway_.client();
        if (is_set(arguments_, "clear")) session_.allowed = "";
        apply_settings(gateway_.config(), arguments_, session_);
        save(init_reply(id_));
    }

    void ping() { reply_.send(ok_reply("ping")); }

    void settings() {
        if (has_document_) {
            throw CommandError(Code::not_configurable,
                               "settings cannot be posted as XML; send pz:allow[ID]=0 or 1");
        }
        apply_settings(gateway_.config(), arguments_, session_);
        save(ok_reply("settings"));
    }

    void start_search() {
        session_.search = read_search(gateway_.config(), arguments_, session_);
        session_.search.began = seconds_now();
        search::join_attempt(gateway_.redis().get(), gateway_.config().cache_lifetime,
                             shared_name_of(session_.search), session_.search.id,
                             step([this](const std::string& attempt) {
                                 session_.search.attempt = attempt;
                                 searches_->open(gateway_, id_, session_.search);
                                 save(ok_reply("search"));
                             }));
    }

    void stop() {
        session_.search.stopped = true;
        if (open_) open_->stop();
        save(ok_reply("stop"));
    }

    /// Whether the session has a search. One that is not open here is opened again.
    bool has_search() {
        if (open_ || session_.search.id.empty()) return open_ != nullptr;
        open_ = searches_->open(gateway_, id_, session_.search);
        reopened_ = !is_in_journal();
        return true;
    }

    /// Whether the search, opened here, starts from where another gateway has got with it.
    [[nodiscard]] bool is_in_journal() const {
        return gateway_.redis() && gateway_.sharing_problem().empty() &&
               session_.search.began > seconds_now() + 1 - gateway_.config().cache_lifetime.count();
    }

    void look(search::Request view, Wait wait,
              const std::function<void(const SearchProgress&)>& then) {
        if (!has_search()) return then({{.start = view.start}});
        view.wait = session_.search.stopped ? Wait::none : wait;
        // The client may have been told that the search had ended.
        if (reopened_) view.wait = Wait::round;
        view.stop = reply_.left();
        open_->look(std::move(view), step([this, then](SearchProgress progress) {
                        progress.stopped = session_.search.stopped;
                        then(progress);
                    }));
    }

    /// With `block`, it first waits for another database to answer.
    void look_for_news(const search::Request& view,
                       const std::function<void(const SearchProgress&)>& then) {
        if (!is_set(arguments_, "block") || session_.search.stopped || !has_search()) {
            return look(view, Wait::none, then);
        }
        open_->await_news(reply_.left(),
                          step([this, view, then] { look(view, Wait::none, then); }));
    }

    [[nodiscard]] bool is_extended() const { return argument(arguments_, "version") == "2"; }

    [[nodiscard]] HitFormat presentation(bool full) const {
        HitFormat how{gateway_.config(), full};
        if (open_ && is_set(arguments_, "snippets")) how.matched = words_of(open_->request().query);
        return how;
    }

    void stat() {
        look({.count = 0}, Wait::none,
             [this](const SearchProgress& progress) { reply_.send(stat_reply(progress)); });
    }

    void bytarget() {
        look_for_news({.count = 0}, [this](const SearchProgress& progress) {
            reply_.send(bytarget_reply(progress, is_extended()));
        });
    }

    void show() {
        search::Request view{.start = number(arguments_, "start", 0) + 1,
                             .count = number(arguments_, "num", usual_hits)};
        std::string sort(argument(arguments_, "sort"));
        if (sort.empty()) sort = session_.search.sort;
        view.arrangement.sort = read_sort(*gateway_.config().lattice, sort);
        if (has_search()) view.arrangement.narrowings = open_->request().arrangement.narrowings;
        Wait wait = is_set(arguments_, "block") ? Wait::record : Wait::none;
        if (argument(arguments_, "block") == "preferred") wait = Wait::round;
        const bool sorts_anew =
            open_ && !session_.search.stopped && !open_->results().suits(view.arrangement);
        if (sorts_anew) search_in_order(sort.empty() ? "relevance" : sort);
        look(std::move(view), wait, [this, sorts_anew](const SearchProgress& progress) {
            net::HttpResponse response = show_reply(progress, presentation(false), is_extended());
            sorts_anew ? save(std::move(response)) : reply_.send(std::move(response));
        });
    }

    /// Searches again, so that the targets that can sort give their first records in that order.
    void search_in_order(std::string_view sort) {
        reopened_ = !open_->is_running();
        session_.search.id = random_id();
        session_.search.shown_sort = sort;
        session_.search.began = seconds_now();
        open_ = searches_->open(gateway_, id_, session_.search);
    }

    void termlist() {
        const std::string_view names = argument(arguments_, "name");
        const TermLists lists{
            split_names(names.empty() || names == "*" ? all_lists : names),
            std::min(number(arguments_, "num", usual_terms), search::max_page_size), is_extended(),
            is_set(arguments_, "report")};
        if (lists.names.size() > most_lists) {
            throw CommandError(Code::bad_parameter,
                               fmt::format("name: give at most {}", most_lists));
        }
        search::Request view{.count = 0};
        const auto is_facet = [](const std::string& name) { return facet_named(name).has_value(); };
        if (has_search() && std::any_of(lists.names.begin(), lists.names.end(), is_facet)) {
            view.facet_values = lists.length;
            view.arrangement.narrowings = open_->request().arrangement.narrowings;
        }
        look_for_news(view, [this, lists](const SearchProgress& progress) {
            reply_.send(termlist_reply(progress, lists));
        });
    }

    void record() {
        const std::string id(required(arguments_, "id"));
        look({.count = 0}, Wait::none, [this, id](const SearchProgress& progress) {
            active_ = progress.active();
            if (!open_) return resolve(id);
            with_id([&] {
                open_->results().find(id,
                                      step([this, id](const std::optional<search::Result>& found) {
                                          return found ? send_record(*found) : resolve(id);
                                      }));
            });
        });
    }

    /// Runs a look-up, to which an id of the wrong form or of another database is no record.
    static void with_id(const std::function<void()>& look_up) {
        try {
            look_up();
        } catch (const Error& error) {
            throw CommandError(Code::record_missing, fmt::format("id: {}", error.what()));
        }
    }

    void resolve(const std::string& id) {
        const auto done = step([this](const search::Resolved& resolved) {
            if (resolved.result) return send_record(*resolved.result);
            if (resolved.failure) throw CommandError(Code::record_failed, resolved.failure->what());
            throw CommandError(Code::record_missing,
                               "id: its database has no such record; search again");
        });
        with_id([&] { search::resolve(gateway_, id, reply_.left(), done); });
    }

    void send_record(const search::Result& result) {
        const std::string_view checksum = argument(arguments_, "checksum");
        if (checksum.empty() && argument(arguments_, "offset").empty()) {
            return reply_.send(record_reply(result, presentation(true), active_));
        }
        const auto& members = result.members;
        const auto has_checksum = [&](const auto& one) { return checksum_of(one) == checksum; };
        const std::size_t at =
            checksum.empty()
                ? number(arguments_, "offset", 0)
                : std::find_if(members.begin(), members.end(), has_checksum) - members.begin();
        if (at >= members.size()) {
            throw CommandError(
                Code::record_failed,
                fmt::format("{}: that is none of the record's {} locations",
                            checksum.empty() ? "offset" : "checksum", members.size()));
        }
        const bool binary = is_set(arguments_, "binary");
        const converters::Writer& writer = writer_for(argument(arguments_, "syntax"), binary);
        reply_.send(source_reply(gateway_.config(), members[at], writer, binary));
    }

    search::Gateway gateway_;
    net::Pairs arguments_;
    bool has_document_;
    net::Reply reply_;
    std::shared_ptr<SessionStore> sessions_;
    std::shared_ptr<Searches> searches_;

    std::string id_;
    Session session_;
    std::shared_ptr<OpenSearch> open_;
    bool reopened_ = false;
    std::size_t active_ = 0;
};

}  // namespace
}  // namespace pazpar2

Pazpar2::Pazpar2() : Pazpar2(pazpar2::make_memory_store()) {}

Pazpar2::Pazpar2(std::shared_ptr<pazpar2::SessionStore> sessions)
    : sessions_(std::move(sessions)), searches_(std::make_shared<pazpar2::Searches>()) {}

void Pazpar2::serve(const search::Gateway& gateway, const net::HttpRequest& request,
                    const net::Reply& reply) const {
    const auto redis = gateway.redis();
    const auto sessions = redis ? pazpar2::make_shared_store(redis, sessions_) : sessions_;
    std::make_shared<pazpar2::Call>(gateway, request, reply, sessions, searches_)->run();
}

}  // namespace latticegate::frontends
