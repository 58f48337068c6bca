#include "dbconf/registry/vocabularies.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/lists.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/new_files.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

constexpr std::size_t most_bytes = 2U << 20U;

[[noreturn]] void refuse_vocabulary(const std::string& message) {
    throw Error(Fault::bad_response, message);
}

/// Whether it names something visible, directly in the folder that it is put after.
bool is_plain_name(const std::string& name) {
    return !name.empty() && !name.starts_with('.') && name.find('/') == std::string::npos &&
           !has_control_character(name);
}

}  // namespace

std::vector<VocabularyOffer> published_vocabularies(const Config& config) {
    const LinkedDataSettings& settings = *linked_data_of(config);
    std::map<std::string, VocabularyOffer> by_name;
    for (TemplateFile& file : all_templates(settings)) {
        const auto& names = settings.published;
        if (names && !contains(*names, file.vocabulary)) continue;
        VocabularyOffer& offer = by_name[file.vocabulary];
        offer.name = file.vocabulary;
        offer.files[file.name] = std::move(file.text);
        offer.is_built_in =
            std::none_of(settings.templates.begin(), settings.templates.end(),
                         [&](const TemplateFile& own) { return own.vocabulary == offer.name; });
    }
    std::vector<VocabularyOffer> offers;
    offers.reserve(by_name.size());
    for (auto& [name, offer] : by_name) offers.push_back(std::move(offer));
    return offers;
}

Pulled pull_vocabulary(const VocabularyOffer& offer, const std::filesystem::path& folder,
                       const TemplateCheck& check) {
    if (!is_plain_name(offer.name)) refuse_vocabulary("that cannot be the name of a folder");
    const std::filesystem::path home = folder / "vocabularies" / offer.name;
    std::vector<NewFile> files;
    std::vector<TemplateFile> templates;
    Problems problems;
    std::size_t bytes = 0;
    for (const auto& [name, text] : offer.files) {
        if (!is_plain_name(name) || !name.ends_with(".rq"))
            refuse_vocabulary(fmt::format("\"{}\" is not the name of a template's file", name));
        bytes += text.size();
        if (bytes > most_bytes)
            refuse_vocabulary(fmt::format("it has more than {} MB", most_bytes >> 20U));
        files.push_back({home / name, text});
        // What is checked must be what the loader will read.
        if (auto decoded = decode_text(text, name, problems))
            templates.push_back({offer.name, name, name, std::move(*decoded)});
    }
    check(templates, problems);
    throw_if_any(problems);
    const auto is_in_place = [&problems](const NewFile& file) {
        return read_bytes(file.path, problems) == file.text;
    };
    if (std::all_of(files.begin(), files.end(), is_in_place)) return Pulled::unchanged;
    if (is_present(home))
        refuse_vocabulary(home.string() + " exists, and is never overwritten; move it away first");
    write_new_files(files);
    return Pulled::written;
}

}  // namespace latticegate::dbconf
