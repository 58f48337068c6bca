#include "dbconf/read/gateway_keys.hpp"

#include <array>

namespace latticegate::dbconf {
namespace {

constexpr GatewayKey::ValueOf no_effect = nullptr;

KeyValue lattice_value(const Config& config) {
    KeyValue value;
    for (std::size_t i = 0; i < config.lattice->size(); ++i) {
        const auto& attribute = (*config.lattice)[static_cast<lattice::AttributeId>(i)];
        append_to(value, attribute.name, static_cast<int>(attribute.kind),
                  fmt::join(attribute.parents, " "), attribute.hidden);
    }
    return value;
}

constexpr auto gateway_key_table = std::to_array<GatewayKey>({
    {"listen", no_effect},
    // A set holds which databases were too late, and where a budget or its size ended it.
    {"deadline", [](const Config& config) { return key_value(config.deadline.count()); }},
    {"soft_deadline", [](const Config& config) { return key_value(config.soft_deadline.count()); }},
    {"reading_seconds",
     [](const Config& config) { return key_value(config.reading_time.count()); }},
    {"suspension", no_effect},
    {"cache_seconds", no_effect},
    {"cache_megabytes", [](const Config& config) { return key_value(config.cache_bytes); }},
    {"rounds", [](const Config& config) { return key_value(config.rounds); }},
    {"threads", no_effect},
    {"lattice", lattice_value},
    {"lattices", lattice_value},
    // These choose a catalogue or databases, which a set's key names by version and by id.
    {"data", no_effect},
    {"groups", no_effect},
    {"clients", no_effect},
    {"converters", no_effect},
    {"title", no_effect},
    {"cors_origins", no_effect},
    {"templates", no_effect},
    {"limits", no_effect},
    {"tls", no_effect},
    {"sparql", no_effect},
    {"log", no_effect},
    {"admin_token", no_effect},
    {"admin_token_env", no_effect},
    {"admin_token_file", no_effect},
    {"redis", no_effect},
    {"redis_password", no_effect},
    {"redis_password_env", no_effect},
    {"redis_password_file", no_effect},
});

}  // namespace

std::span<const GatewayKey> gateway_keys() { return gateway_key_table; }

}  // namespace latticegate::dbconf
