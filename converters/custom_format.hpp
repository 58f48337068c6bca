// An XML format of one database's own, and the ways to describe one.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "lattice/rules/rule_set.hpp"

namespace latticegate::converters {

class Fields;

/// Takes the place of the built-in XML formats. Envelopes, repairs and the cutting of files are
/// done for it.
struct CustomFormat {
    /// Gets one record's element, and fills cleared `Fields` and names their crosswalk. Any thread
    /// may call it. Throws Error(bad_record).
    std::function<void(std::string_view xml, Fields&)> parse;
    /// Differs whenever `parse` does, for what is cached by it.
    std::string sources;
    /// The local name of a record's element. Empty: whatever an envelope or a file's root holds.
    std::string record_element;
};

/// The format that `rules`, loaded with Purpose::crosswalk for this lattice, translate.
[[nodiscard]] CustomFormat rules_format(std::shared_ptr<const rules::RuleSet> rules,
                                        std::shared_ptr<const lattice::Lattice>);

}  // namespace latticegate::converters
