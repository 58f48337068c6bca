// The SRU target: performs the requests that a Retrieval names.
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql.hpp"
#include "gateway/targets/sru/retrieval.hpp"

namespace latticegate::targets {
namespace {

using Done = std::function<void(Batch)>;

void proceed(const net::HttpClient& client, const std::shared_ptr<sru::Retrieval>& retrieval,
             const Done& done) {
    if (retrieval->finished()) {
        done(retrieval->take_batch());
        return;
    }
    client.send(
        retrieval->next_call(),
        [client, retrieval, done](std::optional<Error> failure, const net::HttpResponse& response) {
            if (failure) {
                retrieval->fail(std::move(*failure));
            } else {
                retrieval->receive(response);
            }
            proceed(client, retrieval, done);
        });
}

class SruTarget final : public Target {
public:
    explicit SruTarget(const Context& context)
        : runtime_(&context.runtime),
          server_(std::make_shared<sru::Server>(context.database, context.reader)),
          client_(context.runtime, {.connections = context.database->connections,
                                    .ca_file = context.database->sru.ca_file,
                                    .user = context.database->user,
                                    .password = context.database->password}) {}

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        std::string cql = protocols::to_cql(query, server_->version, server_->database->bare_words);
        std::ignore = protocols::encode_query(cql, server_->database->query_charset);
        return cql;
    }

    void fetch(Fetch fetch, Done done) override {
        const auto retrieval = std::make_shared<sru::Retrieval>(server_, std::move(fetch));
        if (retrieval->finished()) {
            runtime_->make_strand().post([retrieval, done] { done(retrieval->take_batch()); });
        } else {
            proceed(client_, retrieval, done);
        }
    }

private:
    net::Runtime* runtime_;
    std::shared_ptr<sru::Server> server_;
    net::HttpClient client_;
};

}  // namespace

std::shared_ptr<Target> make_sru_target(const Context& context) {
    return std::make_shared<SruTarget>(context);
}

}  // namespace latticegate::targets
