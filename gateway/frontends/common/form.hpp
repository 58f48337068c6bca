// Reads a search from an HTML form, by SFgate's conventions. docs/guides/forms.md lists them.
#pragma once

#include "base/ascii.hpp"
#include "gateway/net/http.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

struct FormRequest {
    search::Request request;  // Its query is `everything` if the form has no term.
    bool has_terms = false;
    std::string convert;               // A name for OutputFormat; empty for the page.
    std::vector<std::string> ignored;  // Inputs that have a value and name no attribute.
};

struct FormSearch : FormRequest {
    search::Gateway gateway;  // Under the lattice that the form named.
};

/// Inputs hold words, "phrases" and masks, never CQL; `query` holds CQL. It also takes `start`,
/// `count`, `sort`, `facet`, `mapping`, `filter` and `databases`, as /api/search does, and passes
/// over names that begin with "_". Throws Error.
[[nodiscard]] FormRequest read_form(const lattice::Lattice&, const net::Pairs&);

/// The same, under the lattice that the input `lattice` names.
[[nodiscard]] inline FormSearch read_form(const search::Gateway& gateway,
                                          const net::Pairs& inputs) {
    const std::string name(trim(net::parameter(inputs, "lattice").value_or("")));
    const search::Gateway chosen = gateway.with_lattice(name);
    return {read_form(*chosen.config().lattice, inputs), chosen};
}

}  // namespace latticegate::frontends
