#include "converters/xslt/xpath.hpp"

#include <optional>

#include <fmt/core.h>
#include <libxml/xpathInternals.h>

#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_text.hpp"
#include "converters/xslt/engine.hpp"

namespace latticegate::converters {
namespace {

constexpr unsigned long max_steps = 5'000'000;  // For one record.

using Namespaces = std::map<std::string, std::string>;
using XPathContext = std::unique_ptr<xmlXPathContext, Releaser<xmlXPathFreeContext>>;
using Outcome = std::unique_ptr<xmlXPathObject, Releaser<xmlXPathFreeObject>>;

const xmlChar* xml_text(const std::string& text) {
    return reinterpret_cast<const xmlChar*>(text.c_str());
}

/// Null, after a message, if it fails. A relative path starts at the root element.
Outcome evaluate(const std::string& expression, const Namespaces& namespaces, xmlDoc& document) {
    const XPathContext context(xmlXPathNewContext(&document));
    if (!context) throw std::bad_alloc();
    context->node = xmlDocGetRootElement(&document);
    context->opLimit = max_steps;
    // Otherwise a mistake would show only on the records that lead to it.
    context->flags = XML_XPATH_CHECKNS | XML_XPATH_NOVAR;
    for (const auto& [prefix, uri] : namespaces) {
        xmlXPathRegisterNs(context.get(), xml_text(prefix), xml_text(uri));
    }
    return Outcome(xmlXPathEval(xml_text(expression), context.get()));
}

std::vector<std::string> texts_of(xmlXPathObject& outcome) {
    std::vector<std::string> texts;
    if (outcome.type != XPATH_NODESET) {
        texts.push_back(take_text(xmlXPathCastToString(&outcome)));
    } else if (const xmlNodeSet* nodes = outcome.nodesetval) {
        texts.reserve(static_cast<std::size_t>(nodes->nodeNr));
        for (int i = 0; i < nodes->nodeNr; ++i) {
            texts.push_back(take_text(xmlXPathCastNodeToString(nodes->nodeTab[i])));
        }
    }
    std::erase(texts, "");
    return texts;
}

void forget_namespaces(xmlNode* element) {
    for (; element != nullptr; element = xmlNextElementSibling(element)) {
        element->ns = nullptr;
        for (xmlAttr* one = element->properties; one != nullptr; one = one->next) one->ns = nullptr;
        forget_namespaces(xmlFirstElementChild(element));
    }
}

/// Null if the document has no envelope.
xmlNode* enclosed_record(xmlDoc& document) {
    xmlNode* root = xmlDocGetRootElement(&document);
    if (text_view(root->name) != "record") return nullptr;
    for (xmlNode* part = xmlFirstElementChild(root); part != nullptr;
         part = xmlNextElementSibling(part)) {
        const std::string_view name = text_view(part->name);
        if (name == "metadata" || name == "recordData") return xmlFirstElementChild(part);
    }
    return nullptr;
}

/// The record's own element if it has an envelope, and then the whole. None if it is no XML.
std::vector<XmlDocument> documents_of(const Record& record) {
    std::string xml;
    try {
        if (looks_like_xml(record.bytes())) {
            xml = without_declaration(record.bytes());
        } else {
            writer("marcxml").write({record, describe(std::span(&record, 1))}, xml);
        }
    } catch (const Error&) {
        return {};
    }
    std::vector<XmlDocument> documents;
    XmlDocument whole = parse_document(xml, "record");
    if (!whole) return documents;
    if (xmlNode* own = enclosed_record(*whole)) {
        xmlDoc* alone = documents.emplace_back(xmlNewDoc(nullptr)).get();
        if (alone == nullptr) throw std::bad_alloc();
        xmlDocSetRootElement(alone, xmlDocCopyNode(own, alone, 1));
    }
    documents.push_back(std::move(whole));
    return documents;
}

}  // namespace

XPath::XPath(std::string expression, Namespaces namespaces) : expression_(std::move(expression)) {
    const auto mistake = [this]() -> std::string {
        const Messages messages;
        if (evaluate(expression_, namespaces_, *parse_document("<record/>", "record"))) return {};
        return messages.problems("").front().message;
    };
    if (mistake().empty()) return;
    namespaces_ = std::move(namespaces);
    if (const std::string cause = mistake(); !cause.empty()) {
        throw Error(Fault::bad_configuration,
                    fmt::format("\"{}\" is no XPath 1.0 expression that can be used: {}",
                                printable(expression_), cause));
    }
}

std::string XPath::signature() const {
    std::string text = expression_;
    for (const auto& [prefix, uri] : namespaces_) text += fmt::format(" {}={}", prefix, uri);
    return text;
}

struct XPathSubject::Trees {
    std::optional<std::vector<XmlDocument>> named, plain;  // With and without namespaces.
};

XPathSubject::XPathSubject(Record record) : record_(std::move(record)) {}
XPathSubject::~XPathSubject() = default;

std::vector<std::string> XPathSubject::select(const XPath& path) {
    if (!trees_) trees_ = std::make_unique<Trees>();
    const Messages kept_from_the_terminal;
    const bool plain = path.namespaces_.empty();
    auto& documents = plain ? trees_->plain : trees_->named;
    if (!documents) {
        documents = documents_of(record_);
        for (const XmlDocument& document : *documents) {
            if (plain) forget_namespaces(xmlDocGetRootElement(document.get()));
        }
    }
    for (const XmlDocument& document : *documents) {
        const Outcome outcome = evaluate(path.expression_, path.namespaces_, *document);
        if (!outcome) continue;
        if (auto texts = texts_of(*outcome); !texts.empty()) return texts;
    }
    return {};
}

}  // namespace latticegate::converters
