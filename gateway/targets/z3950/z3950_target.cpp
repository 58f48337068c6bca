// A database behind a Z39.50 server: each fetch or scan is a dialogue on a pooled connection.
#include "gateway/net/client/pool.hpp"
#include "gateway/targets/secrets.hpp"
#include "gateway/targets/z3950/session.hpp"

namespace latticegate::targets {

namespace {

namespace pdu = protocols::z3950;

class Z3950Target final : public Target {
public:
    explicit Z3950Target(const Context& context)
        : runtime_(context.runtime),
          database_(context.database),
          reader_(context.reader),
          secrets_(*database_),
          pool_(runtime_, {.connections = database_->connections,
                           .farewell = pdu::encode(pdu::CloseRequest{}),
                           .pacer = context.pacer}) {}

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        pdu::Rpn rpn = pdu::to_rpn(query, database_->bare_words);
        std::string pqf = pdu::to_pqf(rpn);
        // Throws for a term that cannot be sent.
        static_cast<void>(pdu::encode_terms(std::move(rpn), database_->query_charset));
        return pqf;
    }

    void fetch(Fetch fetch, std::function<void(Batch)> done) override {
        done = secrets_.hiding(std::move(done));
        hold(fetch, done, [&] {
            return std::make_shared<z3950::FetchSession>(database_, reader_, fetch, done);
        });
    }

    void scan(Scan scan, std::function<void(TermList)> done) override {
        done = secrets_.hiding(std::move(done));
        hold(scan, done,
             [&] { return std::make_shared<z3950::ScanSession>(database_, scan, done); });
    }

    void close(const std::function<void()>& done) override { pool_.close(done); }

private:
    template <class Request, class Done, class MakeDialogue>
    void hold(const Request& request, const Done& done, const MakeDialogue& make_dialogue) {
        try {
            const dbconf::Address& address = database_->z3950.address;
            pool_.hold(make_dialogue(), {address.host, address.port}, request.deadline,
                       request.stop);
        } catch (const Error& error) {
            runtime_.post([done, error] { done({.failure = error}); });
        }
    }

    net::Runtime& runtime_;
    std::shared_ptr<const dbconf::Database> database_;
    converters::Reader reader_;
    Secrets secrets_;
    net::Pool pool_;
};

}  // namespace

std::shared_ptr<Target> make_z3950_target(const Context& context) {
    return std::make_shared<Z3950Target>(context);
}

}  // namespace latticegate::targets
