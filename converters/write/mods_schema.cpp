// What MODS 3.7 allows: each element's children, attributes and text.
#include <libxml/uri.h>

#include <algorithm>
#include <array>
#include <memory>

#include "base/ascii.hpp"
#include "base/npos.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/write/mods.hpp"
#include "converters/write/output_formats.hpp"

namespace latticegate::converters::mods {
namespace {

constexpr std::string_view top_level =
    " abstract accessCondition classification extension genre identifier language location name "
    "note originInfo part physicalDescription recordInfo relatedItem subject tableOfContents "
    "targetAudience titleInfo typeOfResource ";
constexpr std::string_view title_children = " title subTitle partNumber partName nonSort ";

constexpr std::array shapes{
    Shape{" mods ", "", "", top_level},
    Shape{" subject/titleInfo ", " type=abbreviated|translated|alternative|uniform ", "LAXDI",
          title_children},
    Shape{" subject/name ", " type=personal|corporate|conference|family ", "LAXDI",
          " namePart displayForm affiliation role description nameIdentifier "},
    Shape{" part/extent ", " unit ", "", " start end total list ", true},
    Shape{" physicalDescription/note ", " type typeURI ", "LXDI"},
    Shape{" copyInformation/note ", " type ", "LXDI"},
    Shape{" titleInfo ",
          " type=abbreviated|translated|alternative|uniform otherType supplied=yes "
          "nameTitleGroup ",
          "LAXDIRUF", title_children},
    Shape{
        " name ", " type=personal|corporate|conference|family nameTitleGroup ", "LAXDIRU",
        " namePart displayForm affiliation role description nameIdentifier alternativeName etal "},
    Shape{" alternativeName ", " altType ", "LXD",
          " namePart displayForm affiliation role description nameIdentifier "},
    Shape{" role ", "", "", " roleTerm ", false, "*"},
    Shape{" originInfo ", " eventType ", "LDR",
          " place publisher dateIssued dateCreated dateCaptured "
          "dateValid dateModified copyrightDate dateOther edition issuance frequency ",
          false, "*"},
    Shape{" place ", " supplied=yes ", "", " placeTerm ", false, "*"},
    Shape{" language languageOfCataloging ", " objectPart ", "LDRU", " languageTerm scriptTerm ",
          true, "languageTerm"},
    Shape{" physicalDescription ", "", "LDR",
          " form reformattingQuality internetMediaType extent digitalOrigin note ", false, "*"},
    Shape{" subject ", "", "LAXDIRU",
          " topic geographic temporal titleInfo name geographicCode "
          "hierarchicalGeographic cartographics occupation genre "},
    Shape{" hierarchicalGeographic ", "", "A",
          " extraTerrestrialArea continent country province region "
          "state territory county city citySection island area ",
          false, "*"},
    Shape{" cartographics ", "", "A", " scale projection coordinates cartographicExtension ", true},
    Shape{" relatedItem ",
          " type=preceding|succeeding|original|host|constituent|series|otherVersion|"
          "otherFormat|isReferencedBy|references|reviewOf otherType otherTypeAuth otherTypeAuthURI "
          "otherTypeURI ",
          "XDI", top_level},
    Shape{" location ", "", "LDR",
          " physicalLocation shelfLocator url holdingSimple holdingExternal ", true},
    Shape{" holdingSimple ", "", "", " copyInformation ", false, "*"},
    Shape{" copyInformation ", "", "",
          " form subLocation shelfLocator electronicLocator note "
          "enumerationAndChronology itemIdentifier ",
          true},
    Shape{" part ", " type order ", "LDIR", " detail extent date text "},
    Shape{" detail ", " type level ", "", " number caption title ", false, "*"},
    Shape{" recordInfo ", "", "LDR",
          " recordContentSource recordCreationDate recordChangeDate "
          "recordIdentifier languageOfCataloging recordOrigin descriptionStandard recordInfoNote ",
          false, "*"},
    Shape{" extension holdingExternal cartographicExtension ", "", "D", "*"},
    Shape{" accessCondition ", " type ", "LXDRF", "*"},
    Shape{" abstract tableOfContents ", " type shareable=no ", "LXDRF"},
    Shape{" note recordInfoNote ", " type typeURI ", "LXDIR"},
    Shape{" classification ", " edition generator ", "LADRU"},
    Shape{" genre ", " type ", "LADRU"},
    Shape{" typeOfResource ", " collection=yes manuscript=yes ", "LADRU"},
    Shape{" targetAudience ", "", "LADR"},
    Shape{" identifier nameIdentifier ", " type typeURI invalid=yes ", "LDR"},
    Shape{" languageTerm ", " type=code|text authority=rfc3066|iso639-2b|iso639-3|rfc4646|rfc5646 ",
          "LA"},
    Shape{" placeTerm ", " type=code|text authority=marcgac|marccountry|iso3166 ", "LA"},
    Shape{" geographicCode ", " authority=marcgac|marccountry|iso3166 ", "LA"},
    Shape{" roleTerm scriptTerm ", " type=code|text ", "LA"},
    Shape{" namePart ", " type=date|family|given|termsOfAddress ", "L"},
    Shape{" physicalLocation ", " type ", "LAXD"},
    Shape{" text ", " type ", "LXD"},
    Shape{" form ", " type ", "LA"},
    Shape{" itemIdentifier ", " type ", "L"},
    Shape{" enumerationAndChronology ", " unitType=1|2|3 ", "L"},
    Shape{" url ",
          " dateLastAccessed note access=preview|raw_object|object_in_context "
          "usage=primary_display|primary ",
          "D"},
    Shape{" publisher ", " supplied=yes ", "LA"},
    Shape{" edition ", " supplied=yes ", "L"},
    Shape{" extent ", " supplied=yes unit ", "L"},
    Shape{" date dateIssued dateCreated dateCaptured dateValid dateModified copyrightDate "
          "recordCreationDate recordChangeDate ",
          "", "LT"},
    Shape{" dateOther ", " type ", "LT"},
    Shape{" temporal ", "", "LTA"},
    Shape{" recordIdentifier ", " source ", "L"},
    Shape{" nonSort ", " xml:space=default|preserve ", "L"},
    Shape{" topic geographic occupation frequency recordContentSource descriptionStandard ", "",
          "LA"},
    Shape{" extraTerrestrialArea continent country state territory county city island ",
          " level period ", "LA"},
    Shape{" area ", " level period areaType ", "LA"},
    Shape{" region ", " level period regionType ", "LA"},
    Shape{" citySection ", " level period citySectionType ", "LA"},
    Shape{" issuance reformattingQuality digitalOrigin total "},
};
constexpr Shape plain_text{"", "", "L"};

/// Elements whose text is one of a list.
constexpr std::string_view closed_lists =
    " issuance=continuing|monographic|single_unit|multipart_monograph|serial|integrating_resource "
    "reformattingQuality=access|preservation|replacement digitalOrigin=born_digital|"
    "reformatted_digital|digitized_microfilm|digitized_other_analog ";
std::string_view group_of(char letter) {
    switch (letter) {
        case 'L': return " lang xml:lang script transliteration ";
        case 'A': return " authority authorityURI valueURI ";
        case 'X':
            return " xlink:href xlink:role xlink:arcrole xlink:title xlink:type=simple "
                   "xlink:show=new|replace|embed|other|none "
                   "xlink:actuate=onLoad|onRequest|other|none ";
        case 'D': return " displayLabel ";
        case 'I': return " ID ";
        case 'R': return " altRepGroup ";
        case 'U': return " usage=primary ";
        case 'F': return " altFormat contentType ";
        default:
            return " encoding=w3cdtf|iso8601|marc|temper|edtf point=start|end keyDate=yes calendar "
                   "qualifier=approximate|inferred|questionable ";
    }
}

/// Whether `value` is among those after "name=" in `list`. Nothing if the list has no such entry.
std::optional<bool> is_choice(std::string_view list, std::string_view name, std::string value) {
    std::size_t at = list.find(labelled(" ", name) + '=');
    if (at == npos) return std::nullopt;
    if (value.find_first_of("_|") != npos) return false;
    at += name.size() + 2;
    std::replace(value.begin(), value.end(), ' ', '_');
    return (labelled("|", list.substr(at, list.find(' ', at) - at)) + '|')
               .find('|' + value + '|') != npos;
}

bool is_positive(std::string_view text) {
    constexpr std::size_t most_digits = 18;
    return std::all_of(text.begin(), text.end(), is_digit) && text.size() <= most_digits &&
           text.find_first_not_of('0') != npos;
}

/// Such as "en-GB".
bool is_language_tag(std::string_view text) {
    std::size_t run = 0, parts = 0;
    for (const char c : text) {
        if (c == '-' && run > 0) {
            run = 0;
            ++parts;
        } else if (++run > 8 || !(parts == 0 ? is_letter(c) : is_alphanumeric(c))) {
            return false;
        }
    }
    return run > 0;
}

}  // namespace

const Shape& shape_of(std::string_view parent, std::string_view name) {
    const std::string path = std::string(parent).append("/").append(name);
    for (const Shape& shape : shapes) {
        if (is_listed(path, shape.names) || is_listed(name, shape.names)) return shape;
    }
    return plain_text;
}

bool allows(const Shape& shape, std::string_view name, const std::string& value) {
    std::string list(shape.attributes);
    for (const char letter : shape.groups) list += group_of(letter);
    if (const auto chosen = is_choice(list, name, value)) return *chosen;
    if (!is_listed(name, list)) return false;
    if (name.ends_with("URI") ||
        is_listed(name, " altFormat xlink:href xlink:role xlink:arcrole ")) {
        return !value.empty() && is_any_uri(value);
    }
    if (name == "order") return value == "0" || is_positive(value);
    if (name == "level" && shape.names == " detail ") return is_positive(value);
    return name != "xml:lang" || is_language_tag(value);
}

bool allows_text(std::string_view element, std::string_view text) {
    if (element == "url") return is_any_uri(text);
    if (element == "total") return is_positive(text);
    return is_choice(closed_lists, element, std::string(text)).value_or(true);
}

bool is_any_uri(std::string_view text) {
    // A validator escapes these before it parses.
    std::string plain(text);
    std::replace_if(
        plain.begin(), plain.end(),
        [](char c) { return c <= ' ' || c > '~' || is_one_of(c, "<>\"{}|\\^`'"); }, '_');
    const std::unique_ptr<xmlURI, void (*)(xmlURI*)> uri(xmlParseURI(plain.c_str()), xmlFreeURI);
    return uri != nullptr;
}

}  // namespace latticegate::converters::mods
