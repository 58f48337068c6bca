#include "gateway/net/http_parser.hpp"

#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/status.hpp>

namespace latticegate::net {

/// One message on its way in.
class HttpParser::Reading {
public:
    virtual ~Reading() = default;

    /// Returns how many bytes it used.
    virtual std::size_t take(std::string_view bytes) = 0;
    virtual void take_end() = 0;

    HttpMessage message;
    bool has_header = false;
    bool whole = false;
};

namespace {

namespace http = boost::beast::http;
using boost::beast::error_code;
using Text = boost::beast::string_view;

template <bool is_request>
class BeastReading final : public HttpParser::Reading, private http::basic_parser<is_request> {
public:
    BeastReading(std::size_t max_header, std::size_t max_body)
        : max_header_(max_header), max_body_(max_body) {
        this->header_limit(static_cast<std::uint32_t>(max_header));
        this->body_limit(max_body);
    }

    std::size_t take(std::string_view bytes) override {
        std::size_t used = 0;
        error_code error;
        while (!error && !whole && used < bytes.size()) {
            const bool in_header = !has_header;
            const std::size_t size =
                this->put(boost::asio::const_buffer(bytes.data(), bytes.size()) + used, error);
            used += size;
            if (in_header) header_bytes_ += size;
        }
        // Beast limits each piece of a header, and not chunk lines or trailers at all.
        const std::size_t held = error == http::error::need_more ? bytes.size() - used : 0;
        if (error == http::error::header_limit || header_bytes_ + held > max_header_) {
            throw BadMessage(431, "its header is larger than " + in_bytes(max_header_));
        }
        if (error == http::error::body_limit) {
            throw BadMessage(413, "its body is larger than " + in_bytes(max_body_));
        }
        if (error && error != http::error::need_more) {
            throw BadMessage(400, "it is not valid HTTP (" + error.message() + ")");
        }
        return used;
    }

    void take_end() override {
        error_code cut_short;
        if (has_header) this->put_eof(cut_short);
    }

private:
    static std::string in_bytes(std::size_t size) { return std::to_string(size) + " bytes"; }

    void on_request_impl(http::verb, Text method, Text target, int version, error_code&) override {
        message.method = method;
        message.target = target;
        message.http_1_0 = version == 10;
    }
    void on_response_impl(int status, Text, int version, error_code&) override {
        message.status = status;
        message.http_1_0 = version == 10;
    }
    void on_field_impl(http::field, Text name, Text value, error_code&) override {
        if (!has_header) message.headers.emplace_back(name, value);
    }
    void on_header_impl(error_code& error) override {
        has_header = true;
        // Where such a body ends is unknown, and it must not be read as the next request.
        if (is_request && !this->chunked() &&
            !header(message.headers, "Transfer-Encoding").empty()) {
            error = http::error::bad_transfer_encoding;
        }
    }
    void on_body_init_impl(const boost::optional<std::uint64_t>& size, error_code&) override {
        if (!is_request && size && *size <= max_body_) message.body.reserve(*size);
    }
    std::size_t on_body_impl(Text piece, error_code&) override {
        message.body.append(piece.data(), piece.size());
        return piece.size();
    }
    void on_chunk_header_impl(std::uint64_t, Text, error_code&) override {}
    std::size_t on_chunk_body_impl(std::uint64_t, Text piece, error_code& error) override {
        return on_body_impl(piece, error);
    }
    void on_finish_impl(error_code&) override {
        whole = true;
        message.keep_alive = this->keep_alive();
    }

    std::size_t max_header_, max_body_;
    std::size_t header_bytes_ = 0;
};

/// Some servers leave out the space that Beast needs after the status code.
void mend_status_line(std::string& bytes) {
    constexpr std::size_t code_end = std::string_view("HTTP/1.1 200").size();
    if (bytes.size() > code_end && bytes[code_end] == '\r') bytes.insert(code_end, " ");
}

}  // namespace

HttpParser::HttpParser(Of kind, std::size_t max_header_bytes, std::size_t max_body_bytes)
    : kind_(kind), max_header_bytes_(max_header_bytes), max_body_bytes_(max_body_bytes) {}

HttpParser::~HttpParser() = default;

void HttpParser::feed(std::string_view bytes) { pending_ += bytes; }

std::optional<HttpMessage> HttpParser::next() {
    if (!reading_) {
        pending_.erase(0, pending_.find_first_not_of("\r\n"));  // RFC 9112, section 2.2.
        if (pending_.empty()) return std::nullopt;
        if (kind_ == Of::requests) {
            reading_ = std::make_unique<BeastReading<true>>(max_header_bytes_, max_body_bytes_);
        } else {
            reading_ = std::make_unique<BeastReading<false>>(max_header_bytes_, max_body_bytes_);
        }
    }
    if (kind_ == Of::responses && reading_->message.status == 0) mend_status_line(pending_);
    pending_.erase(0, reading_->take(pending_));
    if (!reading_->whole) return std::nullopt;
    if (pending_.empty()) pending_.shrink_to_fit();
    return std::move(std::exchange(reading_, nullptr)->message);
}

std::optional<HttpMessage> HttpParser::end() {
    if (!reading_) return std::nullopt;
    reading_->take_end();
    return reading_->whole ? next() : std::nullopt;
}

const HttpMessage* HttpParser::unfinished() const {
    return reading_ && reading_->has_header ? &reading_->message : nullptr;
}

bool HttpParser::empty() const { return !reading_ && pending_.empty(); }

std::string_view reason_phrase(int status) {
    return http::obsolete_reason(http::int_to_status(static_cast<unsigned>(status)));
}

}  // namespace latticegate::net
