// Loads a stylesheet, and says at once what the engine would refuse only when a record reaches it.
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include <fmt/core.h>
#include <libxslt/xslt.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/shipped.hpp"
#include "base/utf8.hpp"
#include "converters/xml/xml_text.hpp"
#include "converters/xslt/engine.hpp"
#include "converters/xslt/xslt.hpp"

namespace latticegate::converters {
namespace {

constexpr std::string_view xslt_namespace = "http://www.w3.org/1999/XSL/Transform";
constexpr std::string_view library_prefix = "library:";

std::string attribute_of(const xmlNode& node, const char* name) {
    return take_text(xmlGetProp(&node, reinterpret_cast<const xmlChar*>(name)));
}

/// Whether an XPath expression calls document() for anything but the stylesheet itself.
bool reads_document(std::string_view expression) {
    std::string code;  // With no white space, and "_" for each character of a literal.
    char quote = 0;
    for (const char c : expression) {
        if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
            quote = quote == 0 ? c : '\0';
            code += '\'';
        } else if (quote != 0 || c > ' ') {
            code += quote != 0 ? '_' : c;
        }
    }
    constexpr std::string_view call = "document(", starts_operand = "([,|=<>+";
    for (auto at = code.find(call); at != std::string::npos; at = code.find(call, at + 1)) {
        const bool whole_name = at == 0 || starts_operand.find(code[at - 1]) != std::string::npos;
        if (whole_name && code.compare(at + call.size(), 3, "'')") != 0) return true;
    }
    return false;
}

/// Empty if there is nothing to say against the element.
std::string objection(xmlNode& node) {
    const std::string_view name = text_view(node.name), space = namespace_of(node);
    const bool is_xslt = space == xslt_namespace;
    if (is_xslt && (name == "include" || name == "import")) {
        return fmt::format(
            "xsl:{} is refused, as a stylesheet reads no file; copy the templates "
            "into this one",
            name);
    }
    if ((is_xslt || is_allowed_extension(space)) && name.ends_with("document")) {
        return fmt::format("<{}> is refused, as a stylesheet writes no file; remove it", name);
    }
    if (is_xslt && (reads_document(attribute_of(node, "select")) ||
                    reads_document(attribute_of(node, "test")))) {
        return "document() is refused, as a stylesheet reads no file; put the data into this "
               "one, and read it with document('')";
    }
    const std::string prefixes = ' ' + attribute_of(node, "extension-element-prefixes") + ' ';
    for (const xmlNs* declared = node.nsDef; declared != nullptr; declared = declared->next) {
        const std::string_view uri = text_view(declared->href);
        if (declared->prefix != nullptr && !is_allowed_extension(uri) &&
            prefixes.find(fmt::format(" {} ", text_view(declared->prefix))) != std::string::npos) {
            return fmt::format(
                "the extensions of {} are not available; use XSLT 1.0 or EXSLT's "
                "common, math, sets, strings, functions and dates",
                printable(uri));
        }
    }
    return {};
}

void inspect(xmlNode& node, Stylesheet& stylesheet, Problems& problems) {
    if (std::string message = objection(node); !message.empty()) {
        problems.push_back(
            {stylesheet.file, static_cast<int>(xmlGetLineNo(&node)), std::move(message)});
    }
    if (node.ns == nullptr) stylesheet.plain_names.emplace(text_view(node.name));
    for (xmlNode* child = xmlFirstElementChild(&node); child != nullptr;
         child = xmlNextElementSibling(child)) {
        inspect(*child, stylesheet, problems);
    }
}

std::string read_file(const std::string& name) {
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(name, error);
    if (!error && size > max_record_bytes) error = std::make_error_code(std::errc::file_too_large);
    if (!error) {
        std::string bytes(size, '\0');
        std::ifstream file(name, std::ios::binary);
        if (file.read(bytes.data(), static_cast<std::streamsize>(size))) return bytes;
        error.assign(errno, std::generic_category());
    }
    throw Error(Fault::bad_configuration,
                fmt::format("cannot read the stylesheet {}: {}", printable(name), error.message()));
}

std::string_view library_text(const std::string& name) {
    std::vector<std::string> names;
    for (const std::string& path : shipped_files("stylesheets/")) {
        names.push_back(std::string(library_prefix) + std::filesystem::path(path).stem().string());
        if (names.back() == name) return shipped_file(path).value_or("");
    }
    throw Error(Fault::bad_configuration, fmt::format("the library has no stylesheet \"{}\"{}",
                                                      printable(name), suggestion(name, names)));
}

}  // namespace

bool is_stylesheet_name(std::string_view name) {
    const std::string lower = ascii_lower(name);
    return lower.ends_with(".xsl") || lower.ends_with(".xslt");
}

std::shared_ptr<const Stylesheet> compile_stylesheet(std::string_view bytes,
                                                     const std::string& file, Problems& problems) {
    auto stylesheet = std::make_shared<Stylesheet>();
    stylesheet->file = file;
    try {
        stylesheet->text = without_declaration(bytes);
    } catch (const Error& error) {
        problems.push_back({file, 1, error.what()});
        return nullptr;
    }
    const Messages messages;
    XmlDocument document = parse_document(stylesheet->text, own_address);
    if (document) {
        const std::size_t known = problems.size();
        inspect(*xmlDocGetRootElement(document.get()), *stylesheet, problems);
        if (problems.size() != known) return nullptr;
        stylesheet->compiled.reset(xsltParseStylesheetDoc(document.get()));
    }
    if (stylesheet->compiled) {
        [[maybe_unused]] const xmlDoc* owned_by_the_stylesheet = document.release();
        if (stylesheet->compiled->errors == 0) return stylesheet;
    }
    for (Problem& problem : messages.problems(file)) problems.push_back(std::move(problem));
    return nullptr;
}

std::shared_ptr<const Stylesheet> load_stylesheet(const std::string& name, Problems& problems) {
    return name.starts_with(library_prefix) ? compile_stylesheet(library_text(name), name, problems)
                                            : compile_stylesheet(read_file(name), name, problems);
}

std::shared_ptr<const Stylesheet> load_stylesheet(const std::string& name) {
    Problems problems;
    auto stylesheet = load_stylesheet(name, problems);
    throw_if_any(problems);
    return stylesheet;
}

}  // namespace latticegate::converters
