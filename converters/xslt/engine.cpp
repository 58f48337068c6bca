#include "converters/xslt/engine.hpp"

#include <algorithm>
#include <array>
#include <cstdarg>
#include <cstring>
#include <filesystem>
#include <utility>

#include <fmt/core.h>
#include <libexslt/exslt.h>
#include <libxml/xmlsave.h>
#include <libxml/xpathInternals.h>
#include <libxslt/documents.h>
#include <libxslt/extensions.h>
#include <libxslt/security.h>
#include <libxslt/transform.h>
#include <libxslt/xsltutils.h>
#include <malloc.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

// What one record may cost.
constexpr int max_depth = 3000;
constexpr unsigned long max_instructions = 2'000'000;
constexpr unsigned long max_xpath_steps = 20'000'000;
constexpr std::size_t max_allocated_bytes = std::size_t{256} << 20U;  // In all, freed or not.

constexpr std::size_t max_message_bytes = 8192;

/// The transformation that runs on this thread.
struct Run {
    xsltTransformContext* context = nullptr;
    const Stylesheet* stylesheet = nullptr;
    std::size_t allocated = 0;
};
thread_local Run running;
thread_local std::string* said = nullptr;

void say(std::string_view text) {
    if (said != nullptr && said->size() < max_message_bytes) *said += text;
}

// NOLINTNEXTLINE(cert-dcl50-cpp): libxslt's handlers have the signature of printf.
[[gnu::format(printf, 2, 3)]] void on_message(void* /*context*/, const char* format, ...) {
    std::array<char, 512> line{};
    va_list arguments;
    va_start(arguments, format);
    const int size = std::vsnprintf(line.data(), line.size(), format, arguments);
    va_end(arguments);
    say(line.data());
    if (size >= static_cast<int>(line.size())) say("\n");
}

/// In the form in which libxslt gives a place, for Messages::problems().
void say_at(int line, std::string_view message) {
    say(fmt::format("error: file {} line {}\n{}\n", own_address, line, message));
}

/// libxslt limits steps but not sizes, and a text that doubles fills any memory in a few steps.
/// The run is told to stop, since libxml2 copes better with that than with a failed allocation.
/// False only for a block that is too large by itself.
bool charge(std::size_t growth, std::size_t size) {
    if (running.context == nullptr) return true;
    running.allocated += growth;
    if (running.allocated <= max_allocated_bytes) return true;
    running.context->state = XSLT_STATE_STOPPED;
    running.context->xpathCtxt->opCount = max_xpath_steps;
    return size <= max_allocated_bytes;
}

// NOLINTBEGIN(cppcoreguidelines-no-malloc): blocks from before these hooks came from malloc too.
void* allocate(std::size_t size) { return charge(size, size) ? std::malloc(size) : nullptr; }

void* reallocate(void* block, std::size_t size) {
    const std::size_t growth = size - std::min(size, malloc_usable_size(block));
    return charge(growth, size) ? std::realloc(block, size) : nullptr;
}
// NOLINTEND(cppcoreguidelines-no-malloc)

/// Takes the place of libxslt's loader. document('') gets a copy, as key() writes to a document.
xmlDoc* load_document(const xmlChar* address, xmlDict* /*names*/, int /*options*/,
                      void* /*context*/, xsltLoadType /*purpose*/) {
    if (running.context == nullptr) return nullptr;
    if (text_view(address) == own_address) {
        return parse_document(running.stylesheet->text, own_address).release();
    }
    xsltTransformError(running.context, nullptr, nullptr, "a stylesheet cannot read \"%s\"\n",
                       address);
    running.context->state = XSLT_STATE_STOPPED;
    return nullptr;
}

xmlXPathFunction find_function(void* /*context*/, const xmlChar* name, const xmlChar* uri) {
    return is_allowed_extension(text_view(uri)) ? xsltExtModuleFunctionLookup(name, uri) : nullptr;
}

void confine_libxslt() {
    xmlInitParser();
    xmlMemSetup(std::free, allocate, reallocate, strdup);
    xsltInit();
    // YAZ does the same when it starts, so what a stylesheet can call is limited at the look-up.
    exsltRegisterAll();
    xsltSetGenericErrorFunc(nullptr, on_message);
    xsltSetLoaderFunc(load_document);
    xsltSecurityPrefs* rights = xsltNewSecurityPrefs();
    for (const auto right : {XSLT_SECPREF_WRITE_FILE, XSLT_SECPREF_CREATE_DIRECTORY,
                             XSLT_SECPREF_READ_NETWORK, XSLT_SECPREF_WRITE_NETWORK}) {
        xsltSetSecurityPrefs(rights, right, xsltSecurityForbid);
    }
    xsltSetDefaultSecurityPrefs(rights);
}

/// The line that "runtime error: file x line 3 element y" names, 0 for such a heading without one,
/// and nothing for any other text.
std::optional<int> heading_line(std::string_view text) {
    const std::string_view kind = text.substr(0, text.find(':'));
    if (kind != "error" && kind != "runtime error" && kind != "compilation error") return {};
    constexpr std::string_view label = " line ";
    const std::size_t at = text.find(label);
    if (at == std::string_view::npos) return 0;
    return leading_number<int>(text.substr(at + label.size())).value_or(0);
}

Error failure(const Stylesheet& stylesheet, const xsltTransformContext& context,
              const Messages& messages, std::size_t allocated) {
    // Clients are shown this, so it names the file without its folder.
    Problem problem = messages.problems(std::filesystem::path(stylesheet.file).filename()).front();
    if (allocated > max_allocated_bytes) {
        problem.message =
            fmt::format("it needs more than {} MB for one record", max_allocated_bytes >> 20U);
    } else if (context.opCount >= max_instructions ||
               context.xpathCtxt->opCount >= max_xpath_steps) {
        problem.message = "it takes too many steps for one record";
    } else if (problem.message.find("infinite") != std::string::npos) {
        problem.message = "it recurses too deeply; check that its recursion ends";
    }
    return {Fault::bad_record, problem.text()};
}

}  // namespace

std::string take_text(xmlChar* text) {
    std::string copy(text_view(text));
    xmlFree(text);
    return copy;
}

Messages::Messages() {
    [[maybe_unused]] static const bool ready = (confine_libxslt(), true);
    said = &text_;
    xmlSetGenericErrorFunc(nullptr, on_message);  // Unlike libxslt's, this one is a thread's own.
    xmlSetStructuredErrorFunc(nullptr, [](void* /*context*/, xmlError* error) {
        if (error->level >= XML_ERR_ERROR && error->message != nullptr) say(error->message);
    });
}

Messages::~Messages() {
    said = nullptr;
    xmlSetStructuredErrorFunc(nullptr, nullptr);
}

Problems Messages::problems(const std::string& file) const {
    // What libxml2 says of an expression comes before libxslt's heading for it.
    Problems found{{file}};
    for (const std::string_view text : split(text_, "\n")) {
        Problem& last = found.back();
        if (const auto line = heading_line(text)) {
            if (last.line == 0) last.line = *line;
            if (*line != 0 && *line != last.line) found.push_back({file, *line});
        } else if (const std::string part = printable(trim(text));
                   last.message.find(part) == std::string::npos) {
            last.message += (last.message.empty() ? "" : "; ") + part;
        }
    }
    for (Problem& problem : found) {
        if (problem.message.empty()) problem.message = "the stylesheet stopped";
    }
    return found;
}

XmlDocument parse_document(const std::string& text, const char* address) {
    const std::unique_ptr<xmlParserCtxt, Releaser<xmlFreeParserCtxt>> parser(xmlNewParserCtxt());
    if (!parser) throw std::bad_alloc();
    parser->sax->externalSubset = nullptr;
    parser->sax->internalSubset = [](void* self, const xmlChar*, const xmlChar*, const xmlChar*) {
        auto* context = static_cast<xmlParserCtxt*>(self);
        if (*context->input->cur != '[') return;
        say_at(context->input->line,
               "a DOCTYPE with declarations is not read; write characters as in &#160;");
        xmlStopParser(context);
        context->wellFormed = 0;
    };
    parser->sax->serror = [](void* self, xmlError* error) {
        auto* context = static_cast<xmlParserCtxt*>(self);
        const bool matters = error->level >= XML_ERR_ERROR && error->message != nullptr;
        if (matters && context->wellFormed != 0) say_at(error->line, error->message);
        if (error->code == XML_WAR_UNDECLARED_ENTITY) context->wellFormed = 0;
    };
    return XmlDocument(
        xmlCtxtReadMemory(parser.get(), text.data(), static_cast<int>(text.size()), address,
                          "UTF-8", XML_PARSE_NONET | XML_PARSE_NOCDATA | XML_PARSE_BIG_LINES));
}

bool is_allowed_extension(std::string_view uri) {
    constexpr std::string_view exslt = "http://exslt.org/";
    constexpr std::array modules{"common",  "math",      "sets",
                                 "strings", "functions", "dates-and-times"};
    return uri.starts_with(exslt) && contains(modules, uri.substr(exslt.size()));
}

XmlDocument transform(const Stylesheet& stylesheet, std::string_view xml) {
    XmlDocument source;
    {
        const Messages messages;
        source = parse_document(without_declaration(xml), "record");
        if (!source) throw Error(Fault::bad_record, messages.problems("XML").back().text());
    }
    const Messages messages;
    const std::unique_ptr<xsltTransformContext, Releaser<xsltFreeTransformContext>> context(
        xsltNewTransformContext(stylesheet.compiled.get(), source.get()));
    if (!context) throw std::bad_alloc();
    context->maxTemplateDepth = max_depth;
    context->opLimit = max_instructions;
    context->xpathCtxt->opLimit = max_xpath_steps;
    xmlXPathRegisterFuncLookup(context->xpathCtxt, find_function, nullptr);

    running = {context.get(), &stylesheet};
    XmlDocument result(xsltApplyStylesheetUser(stylesheet.compiled.get(), source.get(), nullptr,
                                               nullptr, nullptr, context.get()));
    const std::size_t allocated = std::exchange(running, {}).allocated;
    if (!result || context->state != XSLT_STATE_OK || allocated > max_allocated_bytes ||
        context->xpathCtxt->opCount >= max_xpath_steps) {
        throw failure(stylesheet, *context, messages, allocated);
    }
    return result;
}

std::string serialize(xmlNode& node, int options) {
    const Messages kept_from_the_terminal;
    std::string out;
    const auto append = [](void* text, const char* bytes, int size) {
        static_cast<std::string*>(text)->append(bytes, static_cast<std::size_t>(size));
        return size;
    };
    xmlSaveCtxt* saver = xmlSaveToIO(append, nullptr, &out, "UTF-8", options);
    if (saver == nullptr) throw std::bad_alloc();
    xmlSaveTree(saver, &node);
    xmlSaveClose(saver);
    return out;
}

}  // namespace latticegate::converters
