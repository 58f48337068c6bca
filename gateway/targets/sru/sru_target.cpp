// The SRU target: performs the requests that a Retrieval or a Listing names.
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/targets/secrets.hpp"
#include "gateway/targets/sru/retrieval.hpp"

namespace latticegate::targets {
namespace {

/// Calls `done` when the Retrieval or Listing is finished.
template <class Task>
void proceed(const net::HttpClient& client, const std::shared_ptr<Task>& task,
             const net::Job& done) {
    if (task->finished()) return done();
    client.send(task->next_call(),
                [client, task, done](std::optional<Error> failure, const net::HttpAnswer& answer) {
                    if (!failure) {
                        task->receive(answer);
                    } else if (answer.peer.empty()) {
                        task->fail(std::move(*failure));
                    } else {
                        task->lose(std::move(*failure));
                    }
                    proceed(client, task, done);
                });
}

class SruTarget final : public Target {
public:
    explicit SruTarget(const Context& context)
        : runtime_(&context.runtime),
          server_(std::make_shared<sru::Server>(context.database, context.reader)),
          secrets_(*context.database),
          client_(http::make_client(context)) {}

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        std::string cql = protocols::to_cql(query, server_->version, server_->database->bare_words);
        std::ignore = protocols::encode_query(cql, server_->database->query_charset);
        return cql;
    }

    void fetch(Fetch fetch, std::function<void(Batch)> done) override {
        done = secrets_.hiding(std::move(done));
        const auto retrieval = std::make_shared<sru::Retrieval>(server_, std::move(fetch));
        run(retrieval, [retrieval, done] { done(retrieval->take_batch()); });
    }

    void scan(Scan scan, std::function<void(TermList)> done) override {
        done = secrets_.hiding(std::move(done));
        const auto listing = std::make_shared<sru::Listing>(server_->database, server_->endpoint,
                                                            server_->version, scan);
        run(listing, [listing, done] { done(listing->take_list()); });
    }

private:
    template <class Task>
    void run(const std::shared_ptr<Task>& task, const net::Job& done) {
        if (task->finished()) return runtime_->post(done);
        proceed(client_, task, done);
    }

    net::Runtime* runtime_;
    std::shared_ptr<sru::Server> server_;
    Secrets secrets_;
    net::HttpClient client_;
};

}  // namespace

std::shared_ptr<Target> make_sru_target(const Context& context) {
    return std::make_shared<SruTarget>(context);
}

}  // namespace latticegate::targets
