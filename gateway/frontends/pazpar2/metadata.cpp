#include "gateway/frontends/pazpar2/metadata.hpp"

#include <algorithm>
#include <array>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "gateway/search/result_id.hpp"
#include "lattice/text/term.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::frontends::pazpar2 {
namespace {

using converters::Description;

/// With the names of Pazpar2's default service.
constexpr auto details = std::to_array<std::pair<std::string_view, std::string Description::*>>({
    {"md-title-complete", &Description::title},
    {"md-lccn", &Description::lccn},
    {"md-edition", &Description::edition},
    {"md-publication-place", &Description::place},
    {"md-publication-name", &Description::publisher},
    {"md-physical-extent", &Description::extent},
    {"md-series-title", &Description::series},
    {"md-journal-title", &Description::journal},
    {"md-volume-number", &Description::volume},
    {"md-issue-number", &Description::number},
    {"md-pages-number", &Description::pages},
    {"md-language", &Description::language},
    {"md-doi", &Description::doi},
});

/// Clients make a link of an address without looking at it.
bool is_web_address(std::string_view url) {
    const std::string scheme = ascii_lower(url.substr(0, url.find("://")));
    return scheme == "http" || scheme == "https" || scheme == "ftp";
}

bool is_in_word(char c) {
    return static_cast<unsigned char>(c) >= 0x80 || (c >= '0' && c <= '9') ||
           ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

void gather_words(const lattice::Query& query, std::vector<std::string>& found) {
    if (query.op() == lattice::Op::but_not) return gather_words(query.left(), found);
    for (const lattice::Query& child : query.children()) gather_words(child, found);
    if (query.op() != lattice::Op::leaf || is_range(query.leaf().term.relation)) return;
    lattice::Words words;
    words.assign(query.leaf().term.text, true);
    for (std::size_t i = 0; i < words.size(); ++i) found.emplace_back(words[i]);
}

/// The checksum that a result id carries is hexadecimal, and clients expect a decimal one.
std::string checksum_in(const std::string& id) {
    const search::ResultKey key = search::parse_result_id(id);
    auto hash = parse_number<std::uint32_t>(key.checksum, 16).value();
    for (const char c : key.database) hash = hash * 31 + static_cast<unsigned char>(c);
    return std::to_string(hash);
}

class FieldWriter {
public:
    FieldWriter(XmlWriter& xml, const HitFormat& how) : xml_(xml), how_(how) {}

    void merged(const Description& shown) {
        description(shown);
        // Koha labels a group with these.
        plain("md-work-title", shown.title);
        if (!shown.authors.empty()) plain("md-work-author", shown.authors.front());
    }

    void location(const search::Member& member) {
        const std::string id = search::make_result_id(member.database, member.record);
        xml_.open("location").attribute("id", member.database);
        xml_.attribute("name", title_of(member.database)).attribute("checksum", checksum_in(id));
        plain("md-id", id);
        plain("md-source-id", member.record.id());
        const Description shown = converters::describe({&member.record, 1});
        description(shown);
        for (const std::string& url : shown.urls) {
            if (is_web_address(url)) plain("md-electronic-url", url);
        }
        for (const converters::Holding& holding : holdings_of(member.record)) {
            plain("md-locallocation",
                  holding.location.empty() ? holding.library : holding.location);
            plain("md-callnumber", holding.call_number);
            plain("md-publicnote", holding.note);
            if (how_.full && holding.available)
                plain("md-available", *holding.available ? "1" : "0");
        }
        xml_.close();
    }

private:
    [[nodiscard]] std::string_view title_of(const std::string& id) const {
        const auto& all = how_.config.databases;
        const auto found = std::partition_point(all.begin(), all.end(),
                                                [&id](const auto& one) { return one->id < id; });
        return found != all.end() && (*found)->id == id ? (*found)->title : id;
    }

    void description(const Description& shown) {
        constexpr std::string_view colon = " : ";
        const std::string_view title = shown.title;
        const std::size_t end = title.find(colon);
        marked("md-title", title.substr(0, end));
        if (end != std::string_view::npos) {
            marked("md-title-remainder", title.substr(end + colon.size()));
        }
        for (const std::string& name : shown.authors.empty() ? shown.editors : shown.authors) {
            marked("md-author", name);
        }
        if (shown.year) plain("md-date", std::to_string(*shown.year));
        plain("md-medium", shown.format);
        marked("md-description", shown.abstract);
        if (!how_.full) return;
        for (const auto& [name, member] : details) plain(name, shown.*member);
        for (const std::string& isbn : shown.isbn) plain("md-isbn", isbn);
        for (const std::string& issn : shown.issn) plain("md-issn", issn);
        for (const std::string& subject : shown.subjects) marked("md-subject", subject);
    }

    void plain(std::string_view name, std::string_view text) {
        if (!text.empty()) xml_.element(name, text);
    }

    void marked(std::string_view name, std::string_view text) {
        if (how_.matched.empty() || text.empty()) return plain(name, text);
        xml_.open(name);
        while (!text.empty()) {
            const auto* end = is_in_word(text.front())
                                  ? std::find_if_not(text.begin(), text.end(), is_in_word)
                                  : std::find_if(text.begin(), text.end(), is_in_word);
            const std::string_view piece(text.begin(), end);
            if (matches(piece)) {
                xml_.element("match", piece);
            } else {
                xml_.text(piece);
            }
            text.remove_prefix(piece.size());
        }
        xml_.close();
    }

    bool matches(std::string_view piece) {
        words_.assign(piece);
        for (std::size_t i = 0; i < words_.size(); ++i) {
            const auto fits = [&](const std::string& mask) {
                return lattice::fits_mask(mask, words_[i]);
            };
            if (std::any_of(how_.matched.begin(), how_.matched.end(), fits)) return true;
        }
        return false;
    }

    XmlWriter& xml_;
    const HitFormat& how_;
    lattice::Words words_;
};

}  // namespace

std::vector<std::string> words_of(const lattice::Query& query) {
    std::vector<std::string> words;
    gather_words(query, words);
    return words;
}

void write_metadata(XmlWriter& xml, const search::Result& result, const HitFormat& how) {
    FieldWriter fields(xml, how);
    fields.merged(result.item.description);
    for (const search::Member& member : result.members) fields.location(member);
}

std::string checksum_of(const search::Member& member) {
    return checksum_in(search::make_result_id(member.database, member.record));
}

}  // namespace latticegate::frontends::pazpar2
