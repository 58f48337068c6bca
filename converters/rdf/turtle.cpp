#include "converters/rdf/turtle.hpp"

#include <algorithm>

#include "converters/write/details.hpp"
#include "converters/write/output_formats.hpp"

namespace latticegate::converters {

void rdf::write_record(const lattice::Lattice& lattice, const Term& subject,
                       std::span<const Statement> statements, Keys& keys, std::string& out) {
    const Prefix own{std::string(own_prefix), std::string(own_namespace)};
    if (keys.claim("@prefix") == "@prefix") out += turtle_prefixes({&own, 1}) + '\n';
    write_turtle(triples_of(lattice, subject, statements), {&own, 1}, out);
}

namespace {

/// Without a gateway a record has no address, so it is a blank node.
void write_unnamed(const Item& item, Keys& keys, std::string& out) {
    std::string label = keys.claim("record");
    std::erase(label, '-');
    const Record decoded = with_every_field(item.record);
    rdf::write_record(*lattice::Lattice::standard(), rdf::blank(label),
                      rdf::statements_of(item, {&decoded, 1}), keys, out);
}

}  // namespace

Output turtle_output() {
    return {"turtle", "text/turtle; charset=utf-8", "ttl", write_unnamed, "", "\n"};
}

}  // namespace latticegate::converters
