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

void pack(Packer& out, const Source::Progress& progress) {
    out(progress.learnt.size());
    for (const auto& [refusal, note] : progress.learnt) {
        out(refusal.field, refusal.abilities, refusal.of_not, refusal.of_or,
            refusal.of_words_together, note);
    }
    out(progress.cursors.size());
    for (const Source::Cursor& cursor : progress.cursors)
        out(cursor.offset, cursor.hits.has_value(), cursor.hits.value_or(0), cursor.ended,
            cursor.claimed.has_value(), cursor.claimed.value_or(0), cursor.index_version,
            cursor.has_moved);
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

/// The members of a braced list are evaluated in order.
Source::Progress unpack_progress(Unpacker& in, const Backend& backend) {
    const auto one = [&in] {
        return LearntRefusal{
            {in.text(), in.up_to(lattice::Refusal::whole_field), in.flag(), in.flag(), in.flag()},
            in.text()};
    };
    const auto cursor = [&in] {
        return Source::Cursor{in.number(SIZE_MAX), unpack_optional<std::size_t>(in, SIZE_MAX),
                              in.flag(),           unpack_optional<std::size_t>(in, SIZE_MAX),
                              in.text(),           in.flag()};
    };
    const auto record = [&] {
        const std::string handle = in.text();
        return backend.read(in.text(), handle);
    };
    return {.learnt = in.list(one),
            .cursors = in.list(cursor),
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
        const auto facet = static_cast<merge::Facet>(in.number(merge::facet_count - 1));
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
