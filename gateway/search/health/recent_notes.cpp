#include "gateway/search/health/recent_notes.hpp"

#include "base/lists.hpp"
#include "gateway/search/health/refusals.hpp"

namespace latticegate::search {

void RefusedHints::note(const std::string& hint, Fault fault, net::Clock::time_point now) {
    const net::Deadline in_a_minute = now + std::chrono::minutes(1);
    if (is_among(fault, {Fault::invalid_term, Fault::empty_term}))
        return;  // It is about the words.
    if (is_among(fault, {Fault::timeout, Fault::unavailable})) {
        // Once may be chance.
        const std::string once = "once " + hint;
        return notes_.add(notes_.has(once, now) ? hint : once, in_a_minute);
    }
    if (is_among(fault, {Fault::unreachable, Fault::bad_response}))
        return notes_.add(hint, in_a_minute);
    if (may_be_refusal(fault)) notes_.add(hint, now + KnownSchema::memory);
}

bool may_be_refusal(Fault fault) {
    return blame(fault) == Blame::request ||
           is_among(fault, {Fault::diagnostic, Fault::bad_response, Fault::unavailable,
                            Fault::unreachable});
}

}  // namespace latticegate::search
