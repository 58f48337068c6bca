// A scan of an SRU server, and advice on its diagnostics. No I/O.
#pragma once

#include "gateway/targets/http/exchange.hpp"

namespace latticegate::targets::sru {

/// A server's diagnostic, with the setting that would avoid it, if there is one.
[[nodiscard]] Error with_advice(const Error& diagnostic);

/// One scan. It is driven as a Retrieval is.
class Listing {
public:
    /// Finished at once, with a failure, if the term cannot be sent.
    Listing(std::shared_ptr<const dbconf::Database>, http::HttpAddress, const std::string& version,
            const Scan&);

    [[nodiscard]] bool finished() const { return list_.has_value(); }
    [[nodiscard]] net::HttpCall next_call() const { return exchange_.call(parameters_); }
    void receive(const net::HttpAnswer&);
    void lose(Error error) { fail(std::move(error)); }
    void fail(Error error) { list_ = TermList{.failure = std::move(error)}; }
    [[nodiscard]] TermList take_list() { return std::move(list_).value(); }

private:
    std::shared_ptr<const dbconf::Database> database_;
    http::Exchange exchange_;
    net::Pairs parameters_;
    std::optional<TermList> list_;
};

}  // namespace latticegate::targets::sru
