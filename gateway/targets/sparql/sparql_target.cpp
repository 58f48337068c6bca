#include "gateway/targets/sparql/sparql_target.hpp"

#include <atomic>

#include "gateway/targets/http/exchange.hpp"
#include "gateway/targets/secrets.hpp"
#include "gateway/targets/sparql/retrieval.hpp"

namespace latticegate::targets {
namespace {

using sparql::Dialect;
using sparql::Retrieval;

constexpr const char* accepted = "application/sparql-results+json, application/json;q=0.9";

class SparqlTarget final : public Target, public std::enable_shared_from_this<SparqlTarget> {
public:
    explicit SparqlTarget(const Context& context)
        : runtime_(&context.runtime),
          database_(context.database),
          reader_(context.reader),
          queries_(context.config, *database_),
          endpoint_(http::HttpAddress::of(*database_, {"query"})),
          secrets_(*database_),
          client_(http::make_client(context)) {}

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        return queries_.subjects(queries_.hits(query, Dialect::for_people));
    }

    void fetch(Fetch fetch, std::function<void(Batch)> done) override {
        done = secrets_.hiding(std::move(done));
        if (const std::optional<Dialect> known = dialect_) {
            return runtime_->post([self = shared_from_this(), fetch, done, known] {
                self->start(fetch, *known, done);
            });
        }
        // The cheapest query there is. Only the headers of its answer matter.
        ask(fetch, "ASK { }",
            [self = shared_from_this(), fetch, done](std::optional<Error> failure,
                                                     const net::HttpAnswer& answer) {
                if (failure) return done({.failure = std::move(failure)});
                const bool is_ours = sparql::is_from_latticegate(answer);
                if (!is_ours && answer.status / 100 != 2 && answer.status != 400) {
                    return done({.failure = sparql::refusal_in(answer)});
                }
                const Dialect dialect = is_ours ? Dialect::latticegate : Dialect::standard;
                self->dialect_ = dialect;
                self->start(fetch, dialect, done);
            });
    }

private:
    using Done = std::function<void(Batch)>;

    void ask(const Fetch& fetch, std::string query, net::HttpClient::Done done) const {
        http::ask(client_, {*database_, endpoint_, fetch.deadline, fetch.stop, accepted},
                  {{"query", std::move(query)}}, std::move(done));
    }

    void start(const Fetch& fetch, Dialect dialect, const Done& done) {
        std::string hits;
        try {
            hits = queries_.hits(fetch.query, dialect);
        } catch (const Error& error) {
            return done({.failure = error});
        }
        proceed(std::make_shared<Retrieval>(*database_, queries_, reader_, fetch, std::move(hits)),
                fetch, done);
    }

    void proceed(const std::shared_ptr<Retrieval>& retrieval, const Fetch& fetch,
                 const Done& done) {
        if (retrieval->finished()) return done(std::move(*retrieval).take_batch());
        ask(fetch, retrieval->next_query(),
            [self = shared_from_this(), retrieval, fetch, done](std::optional<Error> failure,
                                                                const net::HttpAnswer& answer) {
                try {
                    if (!failure) retrieval->receive(sparql::read_answer(answer));
                } catch (const Error& error) {
                    failure = error;
                }
                if (failure) {
                    self->dialect_ = std::nullopt;  // Another server may have taken its place.
                    retrieval->fail(std::move(*failure));
                }
                self->proceed(retrieval, fetch, done);
            });
    }

    net::Runtime* runtime_;
    std::shared_ptr<const dbconf::Database> database_;
    converters::Reader reader_;
    sparql::Queries queries_;
    http::HttpAddress endpoint_;
    Secrets secrets_;
    net::HttpClient client_;
    std::atomic<std::optional<Dialect>> dialect_;
};

}  // namespace

std::shared_ptr<Target> make_sparql_target(const Context& context) {
    return std::make_shared<SparqlTarget>(context);
}

}  // namespace latticegate::targets
