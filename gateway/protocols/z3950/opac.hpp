// An OPAC record, as a value and as the XML in which YAZ and SRU servers write one.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

struct Z_OPACRecord;

namespace latticegate::protocols::z3950 {

/// One element of the holdings.
struct OpacPart {
    enum class Kind : std::uint8_t { group, text, flag, marc };

    std::string name;
    Kind kind = Kind::group;
    std::string bytes;  // As they came.
    std::vector<OpacPart> parts;

    bool operator==(const OpacPart&) const = default;
};

struct OpacRecord {
    std::string bibliographic;
    OpacPart holdings;

    bool operator==(const OpacRecord&) const = default;
};

[[nodiscard]] OpacPart holdings_of(const Z_OPACRecord&);

/// An `opacRecord` in UTF-8, with MARCXML inside; or, if the bibliographic record is not MARC, that
/// alone. An empty charset lets the bytes decide. Adds each repair and loss to `warnings`.
/// Throws Error(bad_record).
[[nodiscard]] std::string to_xml(const OpacRecord&, const std::string& charset,
                                 std::vector<std::string>& warnings);

}  // namespace latticegate::protocols::z3950
