// Reads a search from an HTML form, by SFgate's conventions. docs/forms.md lists them.
#pragma once

#include "gateway/net/http.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

struct FormSearch {
    search::Gateway gateway;  // Under the lattice that the form named.
    search::Request request;  // Its query is `everything` if the form has no term.
    bool has_terms = false;
    std::string convert;               // A name for OutputFormat; empty for the page.
    std::vector<std::string> ignored;  // Inputs that have a value and name no attribute.
};

/// Inputs hold words, "phrases" and masks, never CQL; `query` holds CQL. It also takes `start`,
/// `count`, `sort`, `facet`, `mapping`, `filter` and `databases`, as /api/search does, and passes over
/// names that begin with "_". Throws Error.
[[nodiscard]] FormSearch read_form(const search::Gateway&, const net::Pairs&);

}  // namespace latticegate::frontends
