// A record taken apart into named fields: what a format's parser gives and a crosswalk takes.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "converters/text/decoder.hpp"
#include "lattice/attribute.hpp"

namespace latticegate::converters {

inline constexpr char subfield_mark = '\x1f';
inline constexpr char field_terminator = '\x1e';
inline constexpr char record_terminator = '\x1d';
inline constexpr std::size_t leader_size = 24;
/// Stands for a subfield code that MARC does not allow.
inline constexpr char unknown_code = '?';

struct Field {
    std::string_view name;  // A MARC tag, or an element's local name in lower case.
    std::string_view
        data;  // Not yet decoded. With subfields, each starts with the mark and a code.
    bool has_subfields = false;
    char ind1 = ' ', ind2 = ' ';
    std::string_view type;  // What the element says that it holds, in lower case: "isbn".
    /// The MARC tag whose field this one repeats in the original script: "245" for an 880.
    std::string_view original_of;
};

struct Subfield {
    char code = 0;
    std::string_view data;
};

[[nodiscard]] constexpr bool is_subfield_code(char c) {
    return c > ' ' && c <= '~' && c != '@' && c != '|';
}

/// Calls `visit(Subfield)` for each that is not empty. Text before the first mark counts as $a,
/// and so does all of a field that has no subfields.
template <typename Visit>
void for_each_subfield(const Field& field, Visit visit) {
    std::string_view rest = field.data;
    std::size_t end = field.has_subfields ? rest.find(subfield_mark) : std::string_view::npos;
    if (end != 0 && !rest.empty()) visit(Subfield{'a', rest.substr(0, end)});
    while (end != std::string_view::npos) {
        rest.remove_prefix(end + 1);
        end = rest.find(subfield_mark);
        const std::string_view piece = rest.substr(0, end);
        if (piece.size() < 2) continue;
        visit(is_subfield_code(piece[0]) ? Subfield{piece[0], piece.substr(1)}
                                         : Subfield{unknown_code, piece});
    }
}

/// The data of the first subfield with this code, or nothing.
[[nodiscard]] std::string_view first_subfield(const Field&, char code);

/// Views point into the record's bytes or into this object. Reuse one: it keeps its buffers.
class Fields {
public:
    std::string_view crosswalk;  // The name of the one that fits these fields.
    std::string leader;          // Empty, or 24 characters.
    std::vector<Field> list;
    Decoder decoder;
    std::vector<std::string> warnings;
    lattice::AttributeSet complete;  // Conclusive, besides what the crosswalk says.
    bool has_gaps = false;           // Values may be missing, so nothing is conclusive.
    bool has_opac_holdings = false;  // The XML has them beside the MARC record.

    void clear();
    /// A copy that lasts until clear().
    [[nodiscard]] std::string_view keep(std::string_view text);
    /// Says each thing once, and no more than a screenful.
    void warn(std::string message);

private:
    std::deque<std::string> kept_;
    std::size_t kept_count_ = 0;
};

}  // namespace latticegate::converters
