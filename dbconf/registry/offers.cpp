#include "dbconf/registry/offers.hpp"

#include <fmt/core.h>

#include "base/error.hpp"
#include "converters/trees/trees.hpp"

namespace latticegate::dbconf {
namespace {

using rules::Value;

[[noreturn]] void refuse_offers(std::string_view cause) {
    throw Error(Fault::bad_response,
                fmt::format("that is no latticegate registry ({}); check the address", cause));
}

Value member(const Value& object, std::string_view name) {
    if (object.type() != Value::Type::tree) return {};
    for (const auto& [key, value] : object.tree()) {
        if (key == name) return value;
    }
    return {};
}

Value::List items(const Value& object, std::string_view name) {
    const Value list = member(object, name);
    if (list.is_none()) return {};
    if (list.type() != Value::Type::list) refuse_offers(fmt::format("\"{}\" is no list", name));
    constexpr std::size_t most = 2000;
    if (list.list().size() > most)
        refuse_offers(fmt::format("\"{}\" has over {} items", name, most));
    return list.list();
}

std::vector<std::string> texts(const Value& object, std::string_view name) {
    const Value::List list = items(object, name);
    std::vector<std::string> all;
    all.reserve(list.size());
    for (const Value& item : list) all.push_back(item.as_text());
    return all;
}

SharedFiles files_of(const Value& entry) {
    SharedFiles files;
    for (const Value& file : items(entry, "files"))
        files[member(file, "name").as_text()] = member(file, "text").as_text();
    return files;
}

Offer read_offer(const Value& entry) {
    const auto text = [&](std::string_view name) { return member(entry, name).as_text(); };
    if (text("id").empty() || text("file").empty()) refuse_offers("an entry has no id or no file");
    return {.id = text("id"),
            .title = text("title"),
            .description = text("description"),
            .protocol = text("protocol"),
            .url = text("url"),
            .through_gateway = member(entry, "through_gateway").is_true(),
            .attributes = texts(entry, "attributes"),
            .withheld = texts(entry, "withheld"),
            .file = text("file"),
            .files = files_of(entry)};
}

VocabularyOffer read_vocabulary(const Value& entry) {
    VocabularyOffer offer{member(entry, "vocabulary").as_text(),
                          member(entry, "built_in").is_true(), files_of(entry)};
    if (offer.name.empty() || offer.files.empty())
        refuse_offers("a vocabulary has no name or no file");
    return offer;
}

}  // namespace

Offers read_offers(std::string_view json) {
    converters::Trees trees;
    try {
        trees = converters::read_json_trees(json);
    } catch (const Error&) {
        refuse_offers("the answer is not JSON");
    }
    if (trees.list.size() != 1) refuse_offers("the answer is not one object");
    const Value& root = trees.list.front();
    if (!member(root, "id").is_none()) return {{read_offer(root)}};
    if (!member(root, "vocabulary").is_none()) return {{}, {read_vocabulary(root)}};
    if (member(root, "registry").as_text() != "1") refuse_offers("it is not marked as version 1");
    Offers offers;
    for (const Value& entry : items(root, "databases"))
        offers.databases.push_back(read_offer(entry));
    for (const Value& entry : items(root, "vocabularies"))
        offers.vocabularies.push_back(read_vocabulary(entry));
    return offers;
}

}  // namespace latticegate::dbconf
