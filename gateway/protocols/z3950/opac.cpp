#include "gateway/protocols/z3950/opac.hpp"

#include <yaz/proto.h>

#include "base/error.hpp"
#include "base/xml_writer.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"

namespace latticegate::protocols::z3950 {
namespace {

using converters::Fields;
using Kind = OpacPart::Kind;

void add_text(OpacPart& group, const char* name, const char* text) {
    if (text != nullptr) group.parts.push_back({name, Kind::text, text});
}

void add_flag(OpacPart& group, const char* name, const Odr_bool* flag) {
    if (flag != nullptr) group.parts.push_back({name, Kind::flag, *flag != 0 ? "1" : "0"});
}

OpacPart part_of(const Z_Volume& volume) {
    OpacPart part{"volume"};
    add_text(part, "enumeration", volume.enumeration);
    add_text(part, "chronology", volume.chronology);
    add_text(part, "enumAndChron", volume.enumAndChron);
    return part;
}

OpacPart part_of(const Z_CircRecord& copy) {
    OpacPart part{"circulation"};
    add_flag(part, "availableNow", copy.availableNow);
    add_text(part, "availabilityDate", copy.availablityDate);
    add_text(part, "availableThru", copy.availableThru);
    add_text(part, "restrictions", copy.restrictions);
    add_text(part, "itemId", copy.itemId);
    add_flag(part, "renewable", copy.renewable);
    add_flag(part, "onHold", copy.onHold);
    add_text(part, "enumAndChron", copy.enumAndChron);
    add_text(part, "midspine", copy.midspine);
    add_text(part, "temporaryLocation", copy.temporaryLocation);
    return part;
}

template <class T>
void add_list(OpacPart& group, const char* name, T* const* items, int count) {
    if (count <= 0) return;
    OpacPart& list = group.parts.emplace_back(OpacPart{name});
    for (int i = 0; i < count; ++i) list.parts.push_back(part_of(*items[i]));
}

OpacPart part_of(const Z_HoldingsRecord& record) {
    OpacPart part{"holding"};
    if (record.which != Z_HoldingsRecord_holdingsAndCirc) {
        const Z_External& marc = *record.u.marcHoldingsRecord;
        part.kind = Kind::marc;
        if (marc.which == Z_External_octet) {
            part.bytes.assign(marc.u.octet_aligned->buf, marc.u.octet_aligned->len);
        }
        return part;
    }
    const Z_HoldingsAndCircData& data = *record.u.holdingsAndCirc;
    add_text(part, "nucCode", data.nucCode);
    add_text(part, "localLocation", data.localLocation);
    add_text(part, "shelvingLocation", data.shelvingLocation);
    add_text(part, "callNumber", data.callNumber);
    add_text(part, "shelvingData", data.shelvingData);
    add_text(part, "copyNumber", data.copyNumber);
    add_text(part, "publicNote", data.publicNote);
    add_text(part, "reproductionNote", data.reproductionNote);
    add_text(part, "termsUseRepro", data.termsUseRepro);
    add_text(part, "enumAndChron", data.enumAndChron);
    add_list(part, "volumes", data.volumes, data.num_volumes);
    add_list(part, "circulations", data.circulationData, data.num_circulationData);
    return part;
}

void list_texts(const OpacPart& part, Fields& fields) {
    if (part.kind == Kind::text) fields.list.push_back({"852", part.bytes});
    for (const OpacPart& inner : part.parts) list_texts(inner, fields);
}

bool is_marc(const Fields& fields) { return !fields.leader.empty(); }

/// YAZ would write it too, but trusts the leader's lengths and character set.
class OpacWriter {
public:
    OpacWriter(std::string& out, const std::string& charset, std::vector<std::string>& warnings)
        : xml_(out), charset_(&charset), warnings_(&warnings) {}

    void write(Fields& bibliographic, const OpacPart& holdings) {
        xml_.open("opacRecord").open("bibliographicRecord");
        write_marc(bibliographic);
        xml_.close();

        // Holdings come from another part of a library system, often in another character set.
        std::string texts;
        list_texts(holdings, texts_);
        for (const converters::Field& field : texts_.list) texts.append(field.data) += ' ';
        texts_.crosswalk = bibliographic.crosswalk;
        texts_.leader = bibliographic.leader;
        converters::choose_marc_charset(texts, *charset_, texts_);
        write_part(holdings);
        xml_.close();
    }

private:
    void write_marc(Fields& fields) {
        std::string leader = fields.leader;
        if (fields.crosswalk == converters::marc21_crosswalk) leader[9] = 'a';
        xml_.open("record").attribute("xmlns", "http://www.loc.gov/MARC21/slim");
        xml_.element("leader", leader);
        for (const converters::Field& field : fields.list) {
            xml_.open(field.has_subfields ? "datafield" : "controlfield");
            xml_.attribute("tag", field.name);
            if (field.has_subfields) {
                xml_.attribute("ind1", {&field.ind1, 1}).attribute("ind2", {&field.ind2, 1});
                for_each_subfield(field, [&](const converters::Subfield& subfield) {
                    xml_.open("subfield").attribute("code", {&subfield.code, 1});
                    xml_.text(fields.decoder.decode(subfield.data)).close();
                });
            } else {
                xml_.text(fields.decoder.decode(field.data));
            }
            xml_.close();
        }
        xml_.close();
        if (fields.decoder.replaced()) {
            fields.warn("replaced bytes that the character set does not have");
        }
        warnings_->insert(warnings_->end(), fields.warnings.begin(), fields.warnings.end());
    }

    void write_marc_holdings(std::string_view bytes) {
        Fields fields;
        try {
            converters::parse_record(bytes, *charset_, fields);
            if (!is_marc(fields)) throw Error(Fault::bad_record, "it is not MARC");
            write_marc(fields);
        } catch (const Error& error) {
            warnings_->push_back(std::string("left out a holdings record: ") + error.what());
        }
    }

    void write_part(const OpacPart& part) {
        xml_.open(part.name);
        if (part.kind == Kind::flag) xml_.attribute("value", part.bytes);
        if (part.kind == Kind::text)
            xml_.text(texts_.decoder.decode(texts_.list.at(texts_written_++).data));
        if (part.kind == Kind::marc) write_marc_holdings(part.bytes);
        for (const OpacPart& inner : part.parts) write_part(inner);
        xml_.close();
    }

    XmlWriter xml_;
    const std::string* charset_;
    std::vector<std::string>* warnings_;
    Fields texts_;  // Those of the holdings, in order.
    std::size_t texts_written_ = 0;
};

}  // namespace

OpacPart holdings_of(const Z_OPACRecord& record) {
    OpacPart holdings{"holdings"};
    for (int i = 0; i < record.num_holdingsData; ++i) {
        holdings.parts.push_back(part_of(*record.holdingsData[i]));
    }
    return holdings;
}

std::string to_xml(const OpacRecord& record, const std::string& charset,
                   std::vector<std::string>& warnings) {
    Fields fields;
    converters::parse_record(record.bibliographic, charset, fields);
    if (!is_marc(fields)) {
        warnings.emplace_back("left out the holdings of a record that is not MARC");
        return record.bibliographic;
    }
    std::string xml;
    OpacWriter(xml, charset, warnings).write(fields, record.holdings);
    return xml;
}

}  // namespace latticegate::protocols::z3950
