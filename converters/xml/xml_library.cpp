// Reads XML with libxml2, which has the last word on what is well formed.
#include <algorithm>
#include <exception>
#include <memory>

#include <fmt/core.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "converters/xml/xml_events.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::converters {
namespace {

std::string_view view(const xmlChar* text) {
    return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

std::string_view view(const xmlChar* begin, const xmlChar* end) {
    return {reinterpret_cast<const char*>(begin), static_cast<std::size_t>(end - begin)};
}

Error malformed(int line, std::string_view cause) {
    return {Fault::bad_record, fmt::format("XML line {}: {}", line, lattice::to_nfc(trim(cause)))};
}

/// One parse: passes libxml2's events on.
class Parse {
public:
    Parse(xmlParserCtxt& context, int lines_before, XmlEvents& events)
        : context_(&context), xml_(events.xml()), lines_before_(lines_before), events_(&events) {}

    void run() {
        // With user data other than the context, libxml2 looks up no entity of its own accord.
        context_->userData = this;
        context_->nsNr = 0;  // libxml2 2.9 leaves it set after a stopped parse.
        // NOENT only expands the predefined entities, since a document can declare no other.
        xmlFreeDoc(xmlCtxtReadMemory(context_, xml_.data(), static_cast<int>(xml_.size()), nullptr,
                                     nullptr,
                                     XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_IGNORE_ENC));
        if (failure_) std::rethrow_exception(failure_);
        if (!stopped_ && context_->wellFormed == 0) throw malformed(1, "not well formed");
    }

    /// Runs one event. No exception may pass through libxml2's frames.
    template <typename Event>
    static void deliver(void* context, Event event) {
        auto& parse = *static_cast<Parse*>(context);
        if (parse.stopped_) return;
        try {
            event(parse);
        } catch (...) {
            parse.failure_ = std::current_exception();
            parse.stopped_ = true;
        }
        // Unlike xmlStopParser(), this frees no buffer that the caller may still be reading.
        if (parse.stopped_) {
            parse.context_->instate = XML_PARSER_EOF;
            parse.context_->disableSAX = 1;
        }
    }

    void open(XmlTag tag, std::span<const xmlChar*> spaces, std::span<const xmlChar*> attributes) {
        if (tags_++ < events_->tags()) return;
        if (events_->depth() == max_xml_depth)
            fail(fmt::format("more than {} levels", max_xml_depth));
        for (std::size_t i = 0; i < spaces.size(); i += 2)
            events_->declare(view(spaces[i]), view(spaces[i + 1]));
        attributes_.clear();
        for (std::size_t i = 0; i < attributes.size(); i += 5) {
            attributes_.push_back(
                {view(attributes[i]), view(attributes[i + 3], attributes[i + 4])});
        }
        tag.attributes = attributes_;
        events_->open(tag, position());
        stopped_ = events_->is_stopped();
    }

    void text(std::string_view piece) {
        if (tags_ == events_->tags()) events_->text(piece);
    }

    void close(std::string_view name) {
        if (tags_++ == events_->tags()) events_->close(name, position());
    }

    void document_type() const {
        if (*context_->input->cur != '[') return;
        xmlStopParser(context_);  // Nothing less keeps it from reading the declarations.
        fail("a DOCTYPE with declarations is not read, so that no entity is ever expanded");
    }

    [[noreturn]] void fail_at(int line, std::string_view cause) const {
        throw malformed(lines_before_ + line, cause);
    }

private:
    [[noreturn]] void fail(std::string_view cause) const { fail_at(context_->input->line, cause); }

    [[nodiscard]] std::size_t position() const {
        return std::min(static_cast<std::size_t>(xmlByteConsumed(context_)), xml_.size());
    }

    xmlParserCtxt* context_;
    std::string_view xml_;
    int lines_before_;
    XmlEvents* events_;
    std::size_t tags_ = 0;
    std::vector<XmlAttribute> attributes_;
    bool stopped_ = false;
    std::exception_ptr failure_;
};

xmlSAXHandler callbacks() {
    xmlSAXHandler sax{};
    sax.initialized = XML_SAX2_MAGIC;
    sax.startElementNs = [](void* context, const xmlChar* name, const xmlChar*, const xmlChar* uri,
                            int space_count, const xmlChar** spaces, int attribute_count, int,
                            const xmlChar** attributes) {
        Parse::deliver(context, [&](Parse& parse) {
            parse.open({view(name), view(uri), {}},
                       {spaces, static_cast<std::size_t>(space_count) * 2},
                       {attributes, static_cast<std::size_t>(attribute_count) * 5});
        });
    };
    sax.endElementNs = [](void* context, const xmlChar* name, const xmlChar*, const xmlChar*) {
        Parse::deliver(context, [&](Parse& parse) { parse.close(view(name)); });
    };
    sax.characters = [](void* context, const xmlChar* text, int size) {
        Parse::deliver(context, [&](Parse& parse) { parse.text(view(text, text + size)); });
    };
    sax.cdataBlock = sax.characters;
    sax.ignorableWhitespace = sax.characters;
    sax.internalSubset = [](void* context, const xmlChar*, const xmlChar*, const xmlChar*) {
        Parse::deliver(context, [](Parse& parse) { parse.document_type(); });
    };
    // Faults in namespaces are not fatal: callers fall back to local names.
    sax.serror = [](void* context, xmlErrorPtr error) {
        if (error->level != XML_ERR_FATAL && error->code != XML_WAR_UNDECLARED_ENTITY) return;
        Parse::deliver(context, [&](const Parse& parse) {
            const std::string_view cause = error->message != nullptr ? error->message : "";
            parse.fail_at(error->line, cause.substr(0, cause.find('\n')));
        });
    };
    return sax;
}

using Context =
    std::unique_ptr<xmlParserCtxt,
                    decltype([](xmlParserCtxt* context) { xmlFreeParserCtxt(context); })>;

Context new_context() {
    [[maybe_unused]] static const bool ready = (xmlInitParser(), true);
    Context context(xmlNewParserCtxt());
    if (!context) throw std::bad_alloc();
    *context->sax = callbacks();
    return context;
}

}  // namespace

void parse_remaining_xml(XmlEvents& events, int lines_before) {
    // A handler may start another parse, so each takes a context of its own from the idle ones.
    thread_local std::vector<Context> idle;
    if (idle.empty()) idle.push_back(new_context());
    Context context = std::move(idle.back());
    idle.pop_back();
    Parse(*context, lines_before, events).run();
    // A context remembers every name that it has seen, and holds on to its last input.
    constexpr int max_names = 1000;
    xmlCtxtReset(context.get());
    if (xmlDictSize(context->dict) < max_names) idle.push_back(std::move(context));
}

}  // namespace latticegate::converters
