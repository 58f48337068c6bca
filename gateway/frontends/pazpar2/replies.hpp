// Pazpar2's replies, as whole HTTP responses.
#pragma once

#include "gateway/frontends/pazpar2/command_error.hpp"
#include "gateway/frontends/pazpar2/metadata.hpp"
#include "gateway/net/http.hpp"

namespace latticegate::frontends::pazpar2 {

/// A search at one moment. Before any search it is empty.
struct SearchProgress {
    search::Answer answer;
    bool running = false;  // More may come, even if every database has begun to answer.
    bool stopped = false;  // The client no longer waits for those that are pending.

    [[nodiscard]] std::size_t active() const;
};

[[nodiscard]] net::HttpResponse error_reply(const CommandError&);
[[nodiscard]] net::HttpResponse ok_reply(std::string_view command);
[[nodiscard]] net::HttpResponse init_reply(std::string_view session);
[[nodiscard]] net::HttpResponse info_reply();

/// `extended` is what version=2 asks for.
[[nodiscard]] net::HttpResponse stat_reply(const SearchProgress&);
[[nodiscard]] net::HttpResponse show_reply(const SearchProgress&, const HitFormat&, bool extended);
[[nodiscard]] net::HttpResponse bytarget_reply(const SearchProgress&, bool extended);

inline constexpr std::string_view target_list = "xtargets";
struct TermLists {
    std::vector<std::string> names;
    std::size_t length = 0;
    bool extended = false;
    bool with_status = false;
};
[[nodiscard]] net::HttpResponse termlist_reply(const SearchProgress&, const TermLists&);

[[nodiscard]] net::HttpResponse record_reply(const search::Result&, const HitFormat&,
                                             std::size_t active);
/// One member's record, with no wrapper.
[[nodiscard]] net::HttpResponse source_reply(const dbconf::Config&, const search::Member&,
                                             const converters::Writer&, bool binary);

}  // namespace latticegate::frontends::pazpar2
