// Plain HTTP with the default limits, for a test that needs a server.
#pragma once

#include "gateway/net/server/admission.hpp"

namespace latticegate::test {

inline std::shared_ptr<net::Admission> serving(net::HttpHandler handler = {}) {
    return std::make_shared<net::Admission>(net::Policy(), net::Handlers{std::move(handler)});
}

}  // namespace latticegate::test
