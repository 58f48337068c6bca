// Mappings of MARC tags, which are the plainest rules of the folder's own MARC crosswalks.
#pragma once

#include "dbconf/files/changes.hpp"
#include "gateway/mapper/edit/draft.hpp"

namespace latticegate::mapper {

/// `crosswalk` is "marc21" or "unimarc".
[[nodiscard]] std::string crosswalk_file(std::string_view crosswalk);

/// The rules that only give one subfield, or a control field, to an attribute.
[[nodiscard]] Mappings marc_mappings(const dbconf::Changes&, std::string_view crosswalk);
/// Leaves the file's other rules alone. Throws Error(bad_parameter) for what is no tag.
void set_marc_mappings(dbconf::Changes&, std::string_view crosswalk, const Mappings&);

}  // namespace latticegate::mapper
