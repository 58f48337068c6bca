#include "gateway/frontends/pages/page_routes.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/percent.hpp"
#include "base/utf8.hpp"
#include "gateway/frontends/common/browse_parameters.hpp"
#include "gateway/frontends/common/credentials.hpp"
#include "gateway/frontends/common/event_stream.hpp"
#include "gateway/frontends/common/form.hpp"
#include "gateway/frontends/common/output.hpp"
#include "gateway/frontends/common/record_lookup.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/web/browse_view.hpp"
#include "gateway/web/templates.hpp"
#include "gateway/web/views.hpp"

namespace latticegate::frontends {
namespace {

using web::Page;
using web::Stage;
using web::View;

constexpr std::string_view page_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'self'";
/// A converter may write HTML or XML with a record's own markup in it. None of that may run.
constexpr std::string_view document_policy =
    "sandbox allow-top-navigation-by-user-activation; default-src 'none'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self'";

/// After this, a page is sent up to `late_mark` in search.html, and the rest when it is known.
constexpr std::chrono::milliseconds wait_before_streaming{300};
constexpr std::string_view late_mark = "<!--late-->";

net::HttpResponse response(int status, std::string_view type, std::string_view policy,
                           std::string body) {
    return {status,
            {{"Content-Type", std::string(type)},
             {"Content-Security-Policy", std::string(policy)},
             {"X-Content-Type-Options", "nosniff"},
             {"Referrer-Policy", "same-origin"},
             {"Cache-Control", "private, no-cache"}},
            std::move(body)};
}

net::HttpResponse html(int status, std::string body) {
    return response(status, "text/html; charset=utf-8", page_policy, std::move(body));
}

Page page_of(const search::Gateway& gateway, const net::HttpRequest& http) {
    std::string root;
    for (auto depth = std::count(http.path.begin(), http.path.end(), '/'); depth > 1; --depth)
        root += "../";
    return {gateway, http.parameters, root.empty() ? "./" : root};
}

/// What follows the route's own name in the path.
std::string subpath(const net::HttpRequest& http) {
    const std::size_t slash = http.path.find('/', 1);
    return slash == std::string::npos ? "" : http.path.substr(slash + 1);
}

std::string search_page(const Page& page, std::string_view part, web::Value value) {
    View view = web::search_view(page);
    view.emplace_back(part, std::move(value));
    return web::render(page.config(), "search.html", view);
}

net::HttpResponse error_page(const Page& page, int status, std::string_view heading,
                             const std::string& message) {
    return html(status,
                search_page(page, "error",
                            View{{"heading", heading}, {"message", web::capitalized(message)}}));
}

net::HttpResponse refusal(const Page& page, const Error& error) {
    return error_page(page, http_status(error.fault()), "That request cannot be answered",
                      error.what());
}

/// A file has no place to say what it lacks, so the headers do.
net::HttpResponse converted(const OutputFormat& format, const search::Answer& answer,
                            std::string_view name, bool is_download) {
    Output output = write_results(format, answer);
    net::HttpResponse file =
        response(200, output.media_type, document_policy, std::move(output.body));
    const auto add = [&file](const char* header, std::string_view value) {
        file.headers.emplace_back(header, printable(value));
    };
    add("Content-Disposition",
        fmt::format("{}; filename=\"{}.{}\"", is_download ? "attachment" : "inline", name,
                    percent_encode(output.extension)));
    add("Latticegate-Total",
        fmt::format("{}{}", answer.total, answer.total_is_exact ? "" : "; estimate"));
    for (const search::DatabaseReport& report : answer.databases) {
        if (report.state == search::State::ok) continue;
        add("Latticegate-Missing",
            fmt::format("{}; {}", percent_encode(report.plan.id), name_of(report.state)));
    }
    if (answer.shortfall != search::Shortfall::none)
        add("Latticegate-Cut-Short", name_of(answer.shortfall));
    if (!output.warnings.empty())
        add("Latticegate-Left-Out", std::to_string(output.warnings.size()));
    return file;
}

/// One search for the page.
struct Asking {
    Page page;
    FormSearch form;

    Asking(Page asked, const net::Reply& reply)
        : page(std::move(asked)), form(read_form(page.gateway, page.parameters)) {
        page.gateway = form.gateway;
        form.request.stop = reply.left();
        // Paging, sorting and narrowing must not wait again for a database that is down.
        form.request.revive = page.parameter("start").empty();
        if (form.convert.empty()) form.request.count = std::max<std::size_t>(form.request.count, 1);
    }

    [[nodiscard]] View view(const search::Answer& answer, Stage stage) const {
        return web::answer_view(page, form.request, answer, stage, form.ignored);
    }
    [[nodiscard]] std::string html(const search::Answer& answer, Stage stage) const {
        return search_page(page, "answer", view(answer, stage));
    }
    [[nodiscard]] std::string home() const {
        return search_page(page, "home", View{{"ignored", web::if_any(web::texts(form.ignored))}});
    }
};

void send_converted(const std::shared_ptr<const Asking>& asking, const std::string& origin,
                    const net::Reply& reply) {
    const FormSearch& form = asking->form;
    const OutputFormat format(form.gateway.config(), form.request.databases, form.convert, origin);
    search::Request request = form.request;
    request.runs_stylesheet = format.has_stylesheet();
    form.gateway.search(request, [asking, format, reply](const search::Answer& answer) {
        if (!answer.any_answered())
            return reply.send(html(502, asking->html(answer, Stage::answer)));
        reply.send(
            converted(format, answer, "results", !asking->page.parameter("_download").empty()));
    });
}

/// A slow search gets the top of its page early. The script there takes over and shows previews;
/// without one, the results come with the rest.
void send_results(const std::shared_ptr<const Asking>& asking, const net::Reply& reply) {
    struct Streaming {
        net::Timer timer;
        bool is_answered = false;
        std::optional<std::string> rest;  // Set once the top has been sent.
    };
    const auto progress = std::make_shared<Streaming>();
    const search::Gateway& gateway = asking->form.gateway;
    const net::Strand strand = gateway.runtime().make_strand();
    progress->timer = strand.at(
        net::Clock::now() + wait_before_streaming, [asking, reply, weak = std::weak_ptr(progress)] {
            const auto so_far = weak.lock();
            if (!so_far || so_far->is_answered) return;
            const std::string page = search_page(asking->page, "late", true);
            const std::size_t mark = page.find(late_mark);
            if (mark == std::string::npos) return;
            so_far->rest = page.substr(mark + late_mark.size());
            net::HttpResponse top = html(200, {});
            top.headers.emplace_back("X-Accel-Buffering", "no");
            reply.begin(std::move(top));
            reply.write(page.substr(0, mark));
        });
    gateway.search(asking->form.request, [asking, reply, progress, strand](search::Answer answer) {
        strand.post([asking, reply, progress, answer = std::move(answer)] {
            progress->is_answered = true;
            progress->timer = {};
            if (!progress->rest) return reply.send(html(200, asking->html(answer, Stage::answer)));
            View view = asking->page.frame("");
            view.emplace_back("answer", asking->view(answer, Stage::answer));
            reply.write(web::render(asking->page.config(), "answer.html", view) + *progress->rest);
        });
    });
}

/// The list of results that the reader came from, if any.
std::string back_link(const Page& page, const net::HttpRequest& http) {
    constexpr std::string_view search = "/search?";
    const std::string_view from = net::header(http.headers, "Referer");
    const std::size_t query = from.find('?') + 1;
    const std::string_view path = from.substr(0, from.find('?'));
    if (path.ends_with("/browse"))
        return page.browse_link(net::decode_form(query > 0 ? from.substr(query) : ""));
    if (!from.substr(0, query).ends_with(search)) return {};
    return page.search_link(net::decode_form(from.substr(query)));
}

net::HttpResponse record_response(const Page& page, const std::string& back,
                                  const std::optional<OutputFormat>& format,
                                  search::Resolved found) {
    if (!found.result && found.failure) {
        return error_page(page, look_up_status(found.failure->fault()),
                          "The record's database did not answer", found.failure->what());
    }
    if (!found.result) {
        return error_page(page, 404, "There is no such record",
                          "its database no longer has it; try searching for its title");
    }
    if (format) {
        const search::Answer one{.total = 1, .total_is_exact = true, .results = {*found.result}};
        return converted(*format, one, "record", true);
    }
    View view = web::record_view(page, *found.result);
    view.emplace_back("back_link", back);
    return html(200, web::render(page.config(), "record.html", view));
}

net::HttpResponse browse_page(const Page& page, int status, std::string_view part, View content) {
    View view = web::browse_frame(page);
    view.emplace_back(part, std::move(content));
    return html(status, web::render(page.config(), "browse.html", view));
}

net::HttpResponse browse_refusal(const Page& page, const Error& error) {
    const bool can = page.can_browse();
    return browse_page(
        page, can ? http_status(error.fault()) : 404, "error",
        {{"heading", can ? "That request cannot be answered" : "There is nothing to browse"},
         {"message", web::capitalized(error.what())}});
}

}  // namespace

void serve_browse_page(const search::Gateway& gateway, const net::HttpRequest& http,
                       const net::Reply& reply) {
    const Page page = page_of(gateway, http);
    try {
        search::BrowseRequest request = read_browse(page.config(), page.parameters);
        request.count = std::max<std::size_t>(request.count, 1);
        request.stop = reply.left();
        search::browse(
            gateway, request, [page, request, reply](const search::BrowseAnswer& answer) {
                reply.send(answer.failure ? browse_refusal(page, *answer.failure)
                                          : browse_page(page, 200, "browse",
                                                        web::browse_view(page, request, answer)));
            });
    } catch (const Error& error) {
        reply.send(browse_refusal(page, error));
    }
}

void serve_search_page(const search::Gateway& gateway, const net::HttpRequest& http,
                       const net::Reply& reply) {
    const Page page = page_of(gateway, http);
    try {
        const auto asking = std::make_shared<const Asking>(page, reply);
        if (asking->form.convert.empty()) {
            return asking->form.has_terms ? send_results(asking, reply)
                                          : reply.send(html(200, asking->home()));
        }
        if (!asking->form.has_terms) {
            throw Error(Fault::missing_parameter,
                        "there is nothing to search for; fill in an input such as text or title");
        }
        send_converted(asking, origin_of(http), reply);
    } catch (const Error& error) {
        reply.send(refusal(page, error));
    }
}

void serve_page_events(const search::Gateway& gateway, const net::HttpRequest& http,
                       const net::Reply& reply) {
    const Page page{gateway, http.parameters};  // It is shown at /search.
    begin_events(reply);
    try {
        const auto asking = std::make_shared<const Asking>(page, reply);
        if (!asking->form.has_terms) return send_event(reply, "answer", asking->home());
        search::Request request = asking->form.request;
        request.preview = [asking, reply](const search::Answer& so_far) {
            send_event(reply, "preview", asking->html(so_far, Stage::preview));
        };
        asking->form.gateway.search(request, [asking, reply](const search::Answer& answer) {
            send_event(reply, "answer", asking->html(answer, Stage::answer));
        });
    } catch (const Error& error) {
        send_event(reply, "answer", refusal(page, error).body);
    }
}

void serve_record_page(const search::Gateway& gateway, const net::HttpRequest& http,
                       const net::Reply& reply) {
    Page page = page_of(gateway, http);
    std::optional<OutputFormat> format;
    try {
        page.gateway = gateway.with_lattice(std::string(page.parameter("lattice")));
        const std::string_view name = page.parameter("convert");
        if (!name.empty())
            format.emplace(page.config(), std::vector<std::string>(), name, origin_of(http));
    } catch (const Error& error) {
        return reply.send(refusal(page, error));
    }
    try {
        resolve_for(format, page.gateway, subpath(http), reply.left(),
                    [page, back = back_link(page, http), format, reply](search::Resolved found) {
                        reply.send(record_response(page, back, format, std::move(found)));
                    });
    } catch (const Error& error) {
        reply.send(error_page(page, 404, "There is no such record", error.what()));
    }
}

void serve_asset(const search::Gateway& gateway, const net::HttpRequest& http,
                 const net::Reply& reply) {
    const auto asset = web::find_asset(gateway.config(), subpath(http));
    if (!asset) {
        return reply.send(error_page(page_of(gateway, http), 404, "There is no such file",
                                     "there is nothing at " + http.path));
    }
    const std::string tag = fmt::format("\"{:x}\"", std::hash<std::string_view>()(asset->content));
    const bool is_known = net::header(http.headers, "If-None-Match").find(tag) != std::string::npos;
    net::HttpResponse file = response(is_known ? 304 : 200, asset->media_type, document_policy,
                                      std::string(is_known ? "" : asset->content));
    file.headers.emplace_back("ETag", tag);
    reply.send(std::move(file));
}

net::HttpResponse framed_page(const search::Gateway& gateway, const net::HttpRequest& http,
                              const std::string& name, std::string_view title,
                              const View& content) {
    View view = page_of(gateway, http).frame(title);
    view.insert(view.end(), content.begin(), content.end());
    return html(200, web::render(gateway.config(), name, view));
}

net::HttpResponse not_found_page(const search::Gateway& gateway, const net::HttpRequest& http,
                                 const std::string& message) {
    return error_page(page_of(gateway, http), 404, "There is no such page", message);
}

}  // namespace latticegate::frontends
