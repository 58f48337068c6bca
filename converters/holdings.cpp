// Finds what a library holds: in the holdings of an OPAC record, else in a record's own fields.
#include <algorithm>

#include "base/ascii.hpp"
#include "converters/description.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"

namespace latticegate::converters {
namespace {

using Holdings = std::vector<Holding>;

void append(std::string& text, std::string_view separator, std::string_view piece) {
    if (!piece.empty()) text.append(text.empty() ? "" : separator).append(piece);
}

void add_note(Holding& holding, std::string_view note, std::string_view label = {}) {
    if (!note.empty()) append(holding.note, "; ", std::string(label).append(note));
}

void prefer(std::string& text, std::string better) {
    if (!better.empty()) text = std::move(better);
}

void add_unless_empty(Holding holding, Holdings& list) {
    if (holding != Holding{}) list.push_back(std::move(holding));
}

std::string text_of(const XmlNode& parent, std::string_view name) {
    const XmlNode* node = parent.child(name);
    if (node == nullptr) return {};
    return std::string(trim(Decoder().decode_visible(node->text)));
}

/// Calls `visit` for the outermost elements of this name.
template <typename Visit>
void for_each_element(const XmlNode& parent, std::string_view name, const Visit& visit) {
    for (const XmlNode& node : parent.children) {
        if (node.name == name) {
            visit(node);
        } else {
            for_each_element(node, name, visit);
        }
    }
}

Holding circulating_copy(Holding copy, const XmlNode& circulation) {
    copy.item = text_of(circulation, "itemId");
    prefer(copy.location, text_of(circulation, "temporaryLocation"));
    prefer(copy.volumes, text_of(circulation, "enumAndChron"));
    const auto flag = [&](std::string_view name) -> std::optional<bool> {
        const XmlNode* node = circulation.child(name);
        const std::string_view value = node != nullptr ? node->attribute("value") : "";
        if (value.empty()) return std::nullopt;
        return value == "1" || value == "true";
    };
    copy.available = flag("availableNow");
    // The misspelling is that of the Z39.50 standard, and older versions of YAZ follow it.
    for (const std::string_view name : {"availabilityDate", "availablityDate", "availabiltyDate"}) {
        add_note(copy, text_of(circulation, name), copy.available == true ? "" : "due ");
    }
    add_note(copy, text_of(circulation, "restrictions"));
    if (flag("onHold") == true) add_note(copy, "on hold");
    return copy;
}

void add_opac_holding(const XmlNode& node, Holdings& list) {
    Holding shelf{text_of(node, "nucCode"), text_of(node, "localLocation"),
                  text_of(node, "callNumber"), text_of(node, "enumAndChron")};
    if (const std::string place = text_of(node, "shelvingLocation"); place != shelf.location) {
        append(shelf.location, ", ", place);
    }
    add_note(shelf, text_of(node, "publicNote"));
    for_each_element(node, "volume", [&](const XmlNode& volume) {
        std::string text = text_of(volume, "enumeration");
        append(text, " ", text_of(volume, "chronology"));
        prefer(text, text_of(volume, "enumAndChron"));
        if (text != shelf.volumes) append(shelf.volumes, "; ", text);
    });
    const std::size_t before = list.size();
    for_each_element(node, "circulation", [&](const XmlNode& circulation) {
        list.push_back(circulating_copy(shelf, circulation));
    });
    if (list.size() == before) add_unless_empty(std::move(shelf), list);
}

/// Reads the holdings fields of one MARC record.
class MarcHoldings {
public:
    explicit MarcHoldings(Fields& fields) : fields_(&fields) {}

    Holdings read() && {
        const bool is_unimarc = fields_->crosswalk == unimarc_crosswalk;
        for (const Field& field : fields_->list) {
            field_ = &field;
            if (is_unimarc) {
                take_unimarc(field.name);
            } else {
                take_marc21(field.name);
            }
        }
        // A system that lists its copies repeats their shelves in 852.
        if (!copies_.empty()) {
            std::erase_if(shelves_, [](const Holding& shelf) { return shelf.volumes.empty(); });
        }
        copies_.insert(copies_.end(), shelves_.begin(), shelves_.end());
        return std::move(copies_);
    }

private:
    void take_marc21(std::string_view tag) {
        if (tag == "852") {
            add_shelf({get("a"), get("bc", ", "), get("khijlm"), get("3"), get("p"), {}, get("z")});
        } else if (tag >= "866" && tag <= "868") {
            add_statement(tag == "866" ? "" : tag == "867" ? "supplements: " : "indexes: ");
        } else if (tag == "952") {
            add_koha_copy();
        } else if (tag == "AVA") {
            add_alma_holding();
        }
    }

    void take_unimarc(std::string_view tag) {
        if (tag == "995") {
            Holding copy{get("a"), get("e"), get("k"), get("v"), get("f"), {}, get("u")};
            if (copy.library.empty()) copy.library = get("b");
            const std::string due = get("n");
            add_note(copy, due, "due ");
            if (!due.empty()) copy.available = false;
            add_unless_empty(std::move(copy), copies_);
        } else if (tag == "852" || tag == "899") {
            add_shelf({get("a"), get("b", ", "), get("gjkl"), {}, get("m"), {}, get("y")});
        }
    }

    /// Some systems spread one shelf over several fields, each with another part.
    void add_shelf(Holding shelf) {
        const bool continues = !shelves_.empty() && shelves_.back().library.empty() &&
                               shelves_.back().volumes.empty() &&
                               shelf == Holding{.library = shelf.library};
        if (continues) {
            shelves_.back().library = std::move(shelf.library);
        } else {
            add_unless_empty(std::move(shelf), shelves_);
        }
    }

    /// A statement of volumes belongs to the shelf before it.
    void add_statement(std::string_view label) {
        const std::string statement = get("a");
        if (statement.empty()) return;
        if (shelves_.empty()) shelves_.emplace_back();
        append(shelves_.back().volumes, "; ", std::string(label) + statement);
        add_note(shelves_.back(), get("z"));
    }

    void add_koha_copy() {
        // Other systems use the tag too. Koha's has a library, and a barcode or an item type.
        if (get("a").empty() || get("py").empty()) return;
        Holding copy{get("a"), get("c"), get("o"), get("h"), get("p"), true, get("z")};
        prefer(copy.library, get("b"));
        const std::string due = get("q");
        add_note(copy, due, "due ");
        if (!due.empty()) copy.available = false;
        for (const auto& [code, state] :
             {std::pair{"0", "withdrawn"}, std::pair{"1", "lost"}, std::pair{"4", "damaged"}}) {
            if (!is_set(code)) continue;
            copy.available = false;
            add_note(copy, state);
        }
        if (is_set("7")) add_note(copy, "not for loan");
        if (get("7").starts_with('-')) copy.available = false;  // On order.
        copies_.push_back(std::move(copy));
    }

    void add_alma_holding() {
        Holding holding{get("b"), get("j"), get("d"), get("v")};
        prefer(holding.library, get("q"));
        prefer(holding.location, get("c"));
        const std::string state = get("e");
        // Aleph repeats the state where Alma has a statement of volumes.
        if (const std::string text = get("t"); !equal_ignoring_case(text, state)) {
            prefer(holding.volumes, text);
        }
        if (state == "available" || state == "unavailable")
            holding.available = state == "available";
        add_unless_empty(std::move(holding), copies_);
    }

    [[nodiscard]] bool is_set(std::string_view code) const {
        const std::string value = get(code);
        return !value.empty() && value != "0";
    }

    /// The text of these subfields of the field in hand.
    [[nodiscard]] std::string get(std::string_view codes, std::string_view separator = " ") const {
        std::string text;
        for_each_subfield(*field_, [&](const Subfield& sub) {
            if (codes.find(sub.code) == std::string_view::npos) return;
            append(text, separator, trim(fields_->decoder.decode_visible(sub.data)));
        });
        return text;
    }

    Fields* fields_;
    const Field* field_ = nullptr;
    Holdings copies_, shelves_;
};

}  // namespace

std::vector<Holding> holdings_of(const Record& record) {
    if (record.bytes().empty() || !is_marc(record.syntax())) return {};
    thread_local Fields fields;
    const Parsed parsed = parse_record(record.bytes(), record.charset(), fields);
    Holdings list;
    if (fields.has_opac_holdings) {
        for_each_element(parse_xml_tree(parsed.bytes), "holding",
                         [&](const XmlNode& node) { add_opac_holding(node, list); });
    }
    return list.empty() ? MarcHoldings(fields).read() : list;
}

}  // namespace latticegate::converters
