// The vocabularies that a registry publishes, and pulling one into a configuration folder.
#pragma once

#include <functional>

#include "dbconf/read/linked_data_settings.hpp"
#include "dbconf/registry/pull.hpp"

namespace latticegate::dbconf {

/// Sorted by name.
[[nodiscard]] std::vector<VocabularyOffer> published_vocabularies(const Config&);

/// Adds the mistakes of the templates to the problems.
using TemplateCheck = std::function<void(const std::vector<TemplateFile>&, Problems&)>;

/// Writes vocabularies/NAME/ in `folder`. Throws Error, and has written nothing, if the offer is
/// refused or would replace anything.
Pulled pull_vocabulary(const VocabularyOffer&, const std::filesystem::path& folder,
                       const TemplateCheck&);

}  // namespace latticegate::dbconf
