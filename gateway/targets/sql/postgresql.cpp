// A connection to PostgreSQL, of which every wait can be called off.
#include <algorithm>
#include <array>
#include <future>

#include <fmt/format.h>
#include <libpq-fe.h>
#include <poll.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/join.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "gateway/net/wait_for.hpp"
#include "gateway/targets/sql/connection.hpp"

namespace latticegate::targets::sql {
namespace {

using std::chrono::milliseconds;
using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;
using Storage = patterns::Alphabet::Storage;

constexpr milliseconds between_checks{20};
constexpr int first_with_jit = 110000, first_that_checks_clients = 140000;

std::string one_line(const char* message) {
    const std::string_view text = message != nullptr ? message : "";
    return printable(trim(text.substr(0, text.find('\n'))));
}

/// The one host that libpq would look up, and block on. Empty if there is none.
std::string host_to_look_up(const std::string& url) {
    char* problem = nullptr;
    const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> options(
        PQconninfoParse(url.c_str(), &problem), PQconninfoFree);
    const std::unique_ptr<char, void (*)(void*)> owner(problem, PQfreemem);
    if (!options)
        throw Error(Fault::bad_configuration, "libpq refuses the URL: " + one_line(problem));
    std::string host;
    for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
        const std::string_view key = option->keyword;
        if (option->val != nullptr && key == "hostaddr") return {};
        if (option->val != nullptr && key == "host") host = option->val;
    }
    return host.find_first_of("/@,") == std::string::npos ? host : "";
}

std::vector<std::string> look_up(const std::string& host, net::Resolver& resolver,
                                 const TimeLimit& limit) {
    auto future =
        net::start_waiting<net::Addresses>([&](const auto& done) { resolver.resolve(host, done); });
    while (future.wait_for(between_checks) != std::future_status::ready) limit.check();
    net::Addresses found = net::result_of(future);
    if (!found.ips.empty()) return std::move(found.ips);
    throw Error(Fault::unreachable, fmt::format("cannot find {}: {}", host, found.problem));
}

/// As iconv calls what PostgreSQL calls "WIN1251", "KOI8R" or "EUC_JP".
std::string iconv_name(std::string name) {
    std::replace(name.begin(), name.end(), '_', '-');
    if (name.starts_with("WIN")) name.replace(0, 3, "CP");
    if (name.starts_with("KOI8")) name.insert(4, "-");
    if (converters::is_known_charset(name)) return name;
    throw Error(Fault::bad_configuration,
                fmt::format("the database's encoding, {}, is not supported; use UTF8", name));
}

Fault fault_of(std::string_view state) {
    if (state == "57014") return Fault::timeout;
    if (state == "42501") return Fault::access_denied;
    if (state.starts_with("42") || state == "3F000") return Fault::bad_configuration;
    if (state.starts_with("08") || state.starts_with("57P")) return Fault::unreachable;
    return state.starts_with("53") ? Fault::unavailable : Fault::diagnostic;
}

class Postgresql final : public SqlConnection {
public:
    Postgresql(const dbconf::Database& database, net::Resolver& resolver, const TimeLimit& limit)
        : limit_(&limit) {
        start(database, resolver);
        for (auto state = PGRES_POLLING_WRITING; state != PGRES_POLLING_OK;
             state = PQconnectPoll(handle_.get())) {
            if (state == PGRES_POLLING_FAILED || PQstatus(handle_.get()) == CONNECTION_BAD)
                refused();
            await(state == PGRES_POLLING_READING ? POLLIN : POLLOUT);
        }
        PQsetnonblocking(handle_.get(), 1);
        const char* encoding = PQparameterStatus(handle_.get(), "server_encoding");
        if (const std::string name = encoding != nullptr ? encoding : "UTF8"; name == "SQL_ASCII") {
            const std::string& own = sql_of(database)->charset;
            alphabet_ = {Storage::bytes, own.empty() ? std::string(usual_charset) : own};
        } else if (name != "UTF8") {
            alphabet_ = {Storage::charset, iconv_name(name)};
        }
    }

    /// A search that is called off just closes its connection: libpq's way to cancel would block.
    /// These settings make the server notice that, and stop at the deadline in any case.
    void begin(const TimeLimit& limit) override {
        limit_ = &limit;
        const auto left = std::chrono::ceil<milliseconds>(limit.deadline - net::Clock::now());
        const int version = PQserverVersion(handle_.get());
        const std::string sql = fmt::format(
            "{}BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = {}; "
            "SET LOCAL DateStyle = ISO{}{}{}",
            PQtransactionStatus(handle_.get()) == PQTRANS_IDLE ? "" : "ROLLBACK; ",
            std::clamp<std::int64_t>(left.count(), 1, INT32_MAX),
            version >= first_with_jit ? "; SET LOCAL jit = off" : "",
            version >= first_that_checks_clients
                ? "; SET LOCAL client_connection_check_interval = 100"
                : "",
            // Or one value that is not UTF-8 would fail the whole statement.
            alphabet_.storage == Storage::bytes ? "; SET LOCAL client_encoding = SQL_ASCII" : "");
        receive(PQsendQuery(handle_.get(), sql.c_str()), {});
    }

    void query(const std::string& sql, std::span<const Cell> parameters,
               const std::function<void(Row&)>& take) override {
        run(sql, parameters, [&](const PGresult* result) {
            for (int number = 0; number < PQntuples(result); ++number) {
                Row row(PQnfields(result));
                for (int i = 0; i < PQnfields(result); ++i) {
                    if (PQgetisnull(result, number, i) != 0) continue;
                    row[i] = {Cell::Type::text, PQgetvalue(result, number, i)};
                }
                take(row);
            }
        });
    }

    std::vector<std::string> column_names(const std::string& sql) override {
        std::vector<std::string> names;
        run(sql, {}, [&](const PGresult* result) {
            names.resize(PQnfields(result));
            for (int i = 0; i < PQnfields(result); ++i) names[i] = PQfname(result, i);
        });
        return names;
    }

    void finish() override { receive(PQsendQuery(handle_.get(), "ROLLBACK"), {}); }

    [[nodiscard]] patterns::Alphabet alphabet() const override { return alphabet_; }

private:
    using Take = std::function<void(const PGresult*)>;

    void start(const dbconf::Database& database, net::Resolver& resolver) {
        std::string hosts = host_to_look_up(database.url), addresses;
        if (!hosts.empty()) {
            const std::vector<std::string> ips = look_up(hosts, resolver, *limit_);
            addresses = join(ips, ",");
            hosts = join(std::vector(ips.size(), hosts), ",");
        }
        // Those after the URL override it, unless they are empty.
        constexpr std::array<const char*, 8> keys{
            "fallback_application_name", "dbname", "host", "hostaddr", "user", "password",
            "client_encoding",           nullptr};
        const std::array<const char*, 8> values{
            "latticegate",         database.url.c_str(),      hosts.c_str(), addresses.c_str(),
            database.user.c_str(), database.password.c_str(), "UTF8",        nullptr};
        handle_.reset(PQconnectStartParams(keys.data(), values.data(), 1));
        if (!handle_) throw std::bad_alloc();
        PQsetNoticeProcessor(handle_.get(), [](void*, const char*) {}, nullptr);
    }

    [[noreturn]] void refused() const {
        const std::string_view all = PQerrorMessage(handle_.get());
        // With several addresses, what a server said tells more than that another had none.
        const std::size_t said = all.find("FATAL:");
        const std::string cause =
            one_line(all.data() + (said == std::string_view::npos ? 0 : said));
        if (PQconnectionNeedsPassword(handle_.get()) != 0 ||
            cause.find("authentication") != std::string::npos) {
            throw Error(Fault::access_denied,
                        fmt::format("access is denied ({}); check the user and password", cause));
        }
        throw Error(Fault::unreachable, "cannot connect to PostgreSQL: " + cause);
    }

    [[noreturn]] void lost() const {
        throw Error(Fault::unreachable,
                    "the connection was lost: " + one_line(PQerrorMessage(handle_.get())));
    }

    void await(short events) const {
        pollfd watched{PQsocket(handle_.get()), events, 0};
        if (watched.fd < 0) lost();
        limit_->check();
        while (poll(&watched, 1, static_cast<int>(between_checks.count())) <= 0) limit_->check();
    }

    void run(const std::string& sql, std::span<const Cell> parameters, const Take& take) {
        std::vector<const char*> values;
        values.reserve(parameters.size());
        for (const Cell& cell : parameters) values.push_back(cell.text.c_str());
        const int sent =
            PQsendQueryParams(handle_.get(), sql.c_str(), static_cast<int>(values.size()), nullptr,
                              values.data(), nullptr, nullptr, 0);
        PQsetSingleRowMode(handle_.get());  // So that the caller can bound what is read.
        receive(sent, take);
    }

    Result next_result() {
        while (PQisBusy(handle_.get()) != 0) {
            await(POLLIN);
            if (PQconsumeInput(handle_.get()) == 0) lost();
        }
        return {PQgetResult(handle_.get()), PQclear};
    }

    void receive(int sent, const Take& take) {
        if (sent == 0) lost();
        while (const int unsent = PQflush(handle_.get())) {
            if (unsent < 0) lost();
            await(POLLIN | POLLOUT);
            if (PQconsumeInput(handle_.get()) == 0) lost();
        }
        Result failure(nullptr, PQclear);
        while (Result result = next_result()) {
            if (PQresultStatus(result.get()) != PGRES_FATAL_ERROR) {
                if (take) take(result.get());
            } else if (!failure) {
                failure = std::move(result);
            }
        }
        if (!failure) return;
        limit_->check();
        const char* state = PQresultErrorField(failure.get(), PG_DIAG_SQLSTATE);
        if (state == nullptr) lost();
        throw Error(fault_of(state),
                    "PostgreSQL says: " +
                        one_line(PQresultErrorField(failure.get(), PG_DIAG_MESSAGE_PRIMARY)));
    }

    std::unique_ptr<PGconn, void (*)(PGconn*)> handle_{nullptr, PQfinish};
    const TimeLimit* limit_;
    patterns::Alphabet alphabet_;
};

}  // namespace

std::unique_ptr<SqlConnection> open_postgresql(const dbconf::Database& database,
                                               net::Resolver& resolver, const TimeLimit& limit) {
    return std::make_unique<Postgresql>(database, resolver, limit);
}

}  // namespace latticegate::targets::sql
