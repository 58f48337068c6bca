// Users' XPath 1.0 expressions, evaluated on records.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "converters/record.hpp"

namespace latticegate::converters {

/// An expression without prefixes ignores namespaces. Immutable.
class XPath {
public:
    /// `namespaces` has the URI of each prefix. Throws Error(bad_configuration).
    XPath(std::string expression, std::map<std::string, std::string> namespaces);

    /// Differs whenever what it selects may.
    [[nodiscard]] std::string signature() const;

private:
    friend class XPathSubject;

    std::string expression_;
    std::map<std::string, std::string> namespaces_;  // Empty if the expression has no prefix.
};

/// A record as XML: its original if that is XML, else its MARCXML. It is parsed when an expression
/// first needs it. For one thread at a time.
class XPathSubject {
public:
    explicit XPathSubject(Record);
    ~XPathSubject();

    /// The text of each node selected, or the one string, number or truth value. The expression is
    /// tried on the record's own element, and then on the OAI-PMH or SRU `record` around it. What
    /// fails on this record selects nothing.
    [[nodiscard]] std::vector<std::string> select(const XPath&);

private:
    struct Trees;

    Record record_;
    std::unique_ptr<Trees> trees_;
};

}  // namespace latticegate::converters
