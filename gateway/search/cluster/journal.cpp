#include "gateway/search/cluster/journal.hpp"

#include <algorithm>

#include "base/digest.hpp"
#include "base/parse_number.hpp"
#include "converters/origin.hpp"
#include "dbconf/identity.hpp"
#include "gateway/redis/redis.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t checksum_size = 32;
constexpr std::size_t largest_count = std::size_t{1} << 62U;

[[noreturn]] void refuse() { throw Error(Fault::bad_response, "a journal entry is damaged"); }

/// A number is its digits and a space. A text or a list starts with its size.
struct Packer {
    std::string bytes;

    void put(std::string_view text) {
        put(text.size());
        bytes += text;
    }
    template <class Number>
        requires std::is_integral_v<Number> || std::is_enum_v<Number>
    void put(Number number) {
        (bytes += std::to_string(static_cast<std::uint64_t>(number))) += ' ';
    }
    template <class Item>
    void put(const std::vector<Item>& items) {
        put(items.size());
        for (const Item& item : items) put(item);
    }
    template <class... Values>
    void operator()(const Values&... values) {
        (put(values), ...);
    }
};

struct Unpacker {
    std::string_view rest;

    std::size_t number(std::size_t most = largest_count) {
        const auto value = take_number<std::size_t>(rest);
        if (!value || *value > most || !rest.starts_with(' ')) refuse();
        rest.remove_prefix(1);
        return *value;
    }
    template <class Small>
    Small up_to(Small last) {
        return static_cast<Small>(number(static_cast<std::size_t>(last)));
    }
    bool flag() { return up_to(true); }
    std::string text() {
        const std::size_t size = number();
        if (size > rest.size()) refuse();
        std::string value(rest.substr(0, size));
        rest.remove_prefix(size);
        return value;
    }
    template <class Read>
    auto list(const Read& read) {
        std::vector<decltype(read())> items;
        for (std::size_t left = number(rest.size()); left > 0; --left) items.push_back(read());
        return items;
    }
    std::vector<std::string> texts() {
        return list([this] { return text(); });
    }
};

void pack(Packer& out, const std::optional<std::size_t>& number) {
    out(number.has_value(), number.value_or(0));
}

void pack(Packer& out, const Pushdown::State& state) {
    out(state.asks_order, state.asks_facets, state.is_in_order, state.last_value, state.is_narrowed,
        state.facet_values, state.facets.size());
    for (const auto& [facet, values] : state.facets) {
        out(facet, values.size());
        for (const auto& [value, count] : values) out(value, count);
    }
    pack(out, state.word_counts.records);
    out(state.word_counts.words.size());
    for (const auto& [word, count] : state.word_counts.words) out(word, count);
}

void pack(Packer& out, const Source::Progress& progress) {
    out(progress.learnt.size());
    for (const auto& [refusal, note] : progress.learnt) {
        out(refusal.field, refusal.abilities, refusal.of_not, refusal.of_or,
            refusal.of_words_together, note);
    }
    out(progress.may_narrow, progress.cursors.size());
    for (const Cursor& cursor : progress.cursors) {
        out(cursor.offset, cursor.ended, cursor.is_count_guessed);
        pack(out, cursor.hits);
        pack(out, cursor.claimed);
        out(cursor.index_version, cursor.has_moved, cursor.first_record, cursor.ignores_offset);
    }
    pack(out, progress.pushdown);
    out(progress.has_first_page, progress.repeats_ahead, progress.tiers.size());
    for (const TierReport& tier : progress.tiers) {
        out(tier.name, tier.sent);
        pack(out, tier.hits);
        out(tier.fetched);
    }
    out(progress.state, progress.fault.has_value(), progress.fault.value_or(Fault::internal),
        progress.message, progress.warnings, progress.warnings_left_out, progress.time.count(),
        progress.busy, progress.records.size());
    for (const converters::Record& record : progress.records)
        out(handle_of(record), record.bytes());
}

template <class Value>
std::optional<Value> unpack_optional(Unpacker& in, Value last) {
    const bool is_set = in.flag();
    const Value value = in.up_to(last);
    return is_set ? std::optional(value) : std::nullopt;
}

std::optional<std::size_t> unpack_count(Unpacker& in) {
    return unpack_optional<std::size_t>(in, SIZE_MAX);
}

merge::Facet unpack_facet(Unpacker& in) {
    return static_cast<merge::Facet>(in.number(merge::facet_count - 1));
}

Cursor unpack_cursor(Unpacker& in) {
    Cursor cursor{.offset = in.number(SIZE_MAX)};
    cursor.ended = in.flag();
    cursor.is_count_guessed = in.flag();
    cursor.hits = unpack_count(in);
    cursor.claimed = unpack_count(in);
    cursor.index_version = in.text();
    cursor.has_moved = in.flag();
    cursor.first_record = in.number(SIZE_MAX);
    cursor.ignores_offset = in.flag();
    return cursor;
}

/// Here and below, the members of a braced list are evaluated in order.
Pushdown::State unpack_pushdown(Unpacker& in) {
    const auto value = [&in] { return merge::FacetValue{in.text(), in.number(SIZE_MAX)}; };
    const auto facet = [&] { return merge::HitCounts{unpack_facet(in), in.list(value)}; };
    const auto word = [&in] {
        return std::pair<std::string, std::size_t>{in.text(), in.number(SIZE_MAX)};
    };
    return {.asks_order = in.flag(),
            .asks_facets = in.flag(),
            .is_in_order = in.flag(),
            .last_value = in.text(),
            .is_narrowed = in.flag(),
            .facet_values = in.number(),
            .facets = in.list(facet),
            .word_counts = {unpack_count(in), in.list(word)}};
}

Source::Progress unpack_progress(Unpacker& in, const Backend& backend) {
    const auto one = [&in] {
        return LearntRefusal{
            {in.text(), in.up_to(lattice::Refusal::whole_field), in.flag(), in.flag(), in.flag()},
            in.text()};
    };
    const auto tier = [&in] {
        return TierReport{in.text(), in.text(), unpack_count(in), in.number()};
    };
    const auto record = [&] {
        const std::string handle = in.text();
        return backend.read(in.text(), handle);
    };
    return {.learnt = in.list(one),
            .may_narrow = in.flag(),
            .cursors = in.list([&in] { return unpack_cursor(in); }),
            .pushdown = unpack_pushdown(in),
            .has_first_page = in.flag(),
            .repeats_ahead = in.number(),
            .tiers = in.list(tier),
            .state = in.up_to(State::skipped),
            .fault = unpack_optional(in, Fault::internal),
            .message = in.text(),
            .warnings = in.texts(),
            .warnings_left_out = in.number(),
            .time = std::chrono::milliseconds(in.number(UINT32_MAX)),
            .busy = in.flag(),
            .records = in.list(record)};
}

}  // namespace

std::string encode(const Event& event) {
    Packer out;
    out(event.round.size());
    for (const Event::Part& part : event.round) {
        out(part.source);
        pack(out, part.progress);
    }
    out(event.arrangement.sort.size());
    for (const merge::SortKey& key : event.arrangement.sort) out(key.by, key.descending);
    out(event.arrangement.narrowings.size());
    for (const merge::Narrowing& one : event.arrangement.narrowings) out(one.facet(), one.values());
    out(event.served);
    return digest(out.bytes) + out.bytes;
}

Event decode(std::string_view entry, const std::vector<std::shared_ptr<const Backend>>& backends) {
    Unpacker in{entry.substr(std::min(entry.size(), checksum_size))};
    if (!entry.starts_with(digest(in.rest))) refuse();
    Event event;
    std::size_t least = 0;
    event.round = in.list([&] {
        const std::size_t source = in.number();
        if (source < least || source >= backends.size()) refuse();
        least = source + 1;
        return Event::Part{source, unpack_progress(in, *backends[source])};
    });
    event.arrangement.sort = in.list(
        [&in] { return merge::SortKey{in.up_to(merge::SortKey::By::position), in.flag()}; });
    event.arrangement.narrowings = in.list([&in] {
        const merge::Facet facet = unpack_facet(in);
        return merge::Narrowing(facet, in.texts());
    });
    event.served = in.number();
    if (!in.rest.empty()) refuse();
    return event;
}

std::string identity_of(const dbconf::Config& config, const dbconf::Database& database) {
    Packer out;
    out(journal_version, LATTICEGATE_RELEASE, dbconf::results_identity(config, database));
    return digest(out.bytes);
}

}  // namespace latticegate::search
