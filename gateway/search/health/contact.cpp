#include "gateway/search/health/contact.hpp"

#include "dbconf/identity.hpp"
#include "gateway/redis/shared_pacer.hpp"
#include "gateway/redis/shared_pause.hpp"

namespace latticegate::search {
namespace {

bool is_reached_alike(const dbconf::Database& a, const dbconf::Database& b) {
    return dbconf::contact_identity(a) == dbconf::contact_identity(b);
}

std::shared_ptr<net::Pacer> make_pacer(double rate, const std::shared_ptr<redis::Redis>& redis,
                                       std::string_view name) {
    if (rate <= 0) return nullptr;
    if (!redis) return std::make_shared<net::LocalPacer>(rate);
    return std::make_shared<redis::SharedPacer>(redis, name, rate);
}

std::string shared_name(const dbconf::Database& database) {
    return database.id + ' ' + database.url;
}

}  // namespace

Contact::Contact(net::Runtime& runtime, std::shared_ptr<const dbconf::Database> described,
                 std::shared_ptr<redis::Redis> sharing, const Contact* earlier)
    : database(std::move(described)), redis(std::move(sharing)) {
    const bool goes_on = earlier != nullptr && is_reached_alike(*database, *earlier->database);
    if (earlier != nullptr && !goes_on) replaced = earlier->breaker;
    breaker = goes_on ? earlier->breaker : std::make_shared<CircuitBreaker>(runtime, database->id);
    own_pause = goes_on ? earlier->own_pause : std::make_shared<net::LocalPause>();

    const std::string name = shared_name(*database);
    pause = redis ? redis::share_pause(own_pause, redis, name + ' ' + database->user) : own_pause;
    const double rate = database->requests_per_second;
    const bool keeps_pace =
        goes_on && earlier->redis == redis && earlier->database->requests_per_second == rate;
    pacer = keeps_pace ? earlier->pacer : make_pacer(rate, redis, name);
}

void Contact::activate() const {
    if (replaced) replaced->abandon();
    breaker->share(redis, shared_name(*database));
}

}  // namespace latticegate::search
