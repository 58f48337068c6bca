#include "gateway/protocols/z3950/server/responses.hpp"

#include <yaz/charneg.h>
#include <yaz/oid_db.h>

#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "gateway/protocols/z3950/apdu.hpp"

namespace latticegate::protocols::z3950::server {
namespace {

constexpr std::size_t max_information_bytes = 2000;

int size_of(const auto& container) { return static_cast<int>(container.size()); }

/// Builds one PDU in YAZ's form.
class Builder {
public:
    Builder(int version, const std::optional<std::string>& reference) : version_(version) {
        if (reference) reference_ = octets(*reference);
    }

    [[nodiscard]] std::string bytes() const { return to_bytes(odr_, apdu_); }

    void operator()(const InitResponse& init) {
        auto& out = begin(Z_APDU_initResponse, apdu_->u.initResponse);
        out.protocolVersion = mask();
        for (int bit = 0; bit < version_; ++bit) ODR_MASK_SET(out.protocolVersion, bit);
        out.options = mask();
        for (const int bit : init.options) ODR_MASK_SET(out.options, bit);
        out.preferredMessageSize = number(init.message_bytes);
        out.maximumRecordSize = number(init.record_bytes);
        out.result = flag(!init.refusal);
        out.implementationName = text("latticegate");
        if (init.refusal) {
            out.userInformationField =
                zget_init_diagnostics(odr_, init.refusal->code(), words(init.refusal->what()));
        }
        if (init.charset) out.otherInfo = other_information(negotiation(*init.charset));
    }

    void operator()(const SearchResponse& search) {
        auto& out = begin_search(search.count, true);
        if (search.status != SearchResponse::Status::whole) {
            out.resultSetStatus = number(search.status);
        }
        out.additionalSearchInfo = other_information(report(search.databases));
        if (search.piggyback) fill_present(out, *search.piggyback);
    }

    void operator()(const PresentResponse& present) {
        fill_present(begin(Z_APDU_presentResponse, apdu_->u.presentResponse), present);
    }

    void operator()(const ScanResponse& scan) {
        auto& out = begin(Z_APDU_scanResponse, apdu_->u.scanResponse);
        out.scanStatus = number(scan.status);
        out.numberOfEntriesReturned = number(scan.entries.size());
        out.positionOfTerm = number(scan.position);
        out.otherInfo = note(scan.note);
        if (scan.entries.empty()) return;
        out.entries =
            copy(Z_ListEntries{size_of(scan.entries), array(scan.entries, &Builder::entry)});
    }

    void operator()(const SortResponse& sort) {
        auto& out = begin(Z_APDU_sortResponse, apdu_->u.sortResponse);
        out.sortStatus =
            number(sort.note.empty() ? Z_SortResponse_success : Z_SortResponse_partial_1);
        if (sort.count) out.resultCount = number(*sort.count);
        out.otherInfo = note(sort.note);
    }

    void operator()(const DeleteResponse& removal) {
        auto& out = begin(Z_APDU_deleteResultSetResponse, apdu_->u.deleteResultSetResponse);
        const auto& all = removal.outcomes;
        const bool whole = std::all_of(all.begin(), all.end(), [](auto& o) { return o.existed; });
        out.deleteOperationStatus = number(whole ? Z_DeleteStatus_success
                                                 : Z_DeleteStatus_notAllRequestedResultSetsDeleted);
        if (all.empty()) return;
        out.deleteListStatuses = copy(Z_ListStatuses{size_of(all), array(all, &Builder::status)});
    }

    void operator()(const CloseResponse& close) {
        auto& out = begin(Z_APDU_close, apdu_->u.close);
        out.closeReason = number(close.reason);
        if (!close.message.empty()) out.diagnosticInformation = words(close.message);
    }

    void operator()(const Failure& failure) {
        const Bib1Error& refusal = failure.refusal;
        switch (failure.service) {
            case Service::search: {
                auto& out = begin_search(0, false);
                out.resultSetStatus = number(Z_SearchResponse_none);
                out.records = records(PresentResponse{.refusal = refusal});
                return;
            }
            case Service::present: return (*this)(PresentResponse{.refusal = refusal});
            case Service::scan: {
                auto& out = begin(Z_APDU_scanResponse, apdu_->u.scanResponse);
                out.scanStatus = number(Z_Scan_failure);
                out.numberOfEntriesReturned = number(0);
                out.entries = copy(Z_ListEntries{0, nullptr, 1, copy(diagnostic_record(refusal))});
                return;
            }
            case Service::sort: {
                auto& out = begin_failed(Z_APDU_sortResponse, apdu_->u.sortResponse, refusal);
                out.sortStatus = number(Z_SortResponse_failure);
                out.resultSetStatus =
                    number(failure.keeps_set ? Z_SortResponse_unchanged : Z_SortResponse_none);
                return;
            }
            case Service::remove: {
                auto& out = begin(Z_APDU_deleteResultSetResponse, apdu_->u.deleteResultSetResponse);
                out.deleteOperationStatus = number(Z_DeleteStatus_notAllRequestedResultSetsDeleted);
                out.deleteMessage = words(refusal.what());
                return;
            }
            case Service::extended:
                begin_failed(Z_APDU_extendedServicesResponse, apdu_->u.extendedServicesResponse,
                             refusal)
                    .operationStatus = number(Z_ExtendedServicesResponse_failure);
                return;
            case Service::resource_report:
                begin(Z_APDU_resourceReportResponse, apdu_->u.resourceReportResponse)
                    .resourceReportStatus = number(Z_ResourceReportResponse_failure_2);
                return;
            case Service::duplicate_detection:
                begin_failed(Z_APDU_duplicateDetectionResponse, apdu_->u.duplicateDetectionResponse,
                             refusal)
                    .status = number(Z_DuplicateDetectionResponse_failure);
                return;
            default: (*this)(CloseResponse{CloseResponse::Reason::system_problem, refusal.what()});
        }
    }

private:
    template <class Body>
    Body& begin(int which, Body*& body) {
        apdu_->which = which;
        body = odr_.make<Body>();
        body->referenceId = reference_;
        return *body;
    }

    template <class Body>
    Body& begin_failed(int which, Body*& body, const Bib1Error& refusal) {
        begin(which, body).num_diagnostics = 1;
        body->diagnostics = copy(diagnostic_record(refusal));
        return *body;
    }

    Z_SearchResponse& begin_search(std::size_t count, bool succeeded) {
        auto& out = begin(Z_APDU_searchResponse, apdu_->u.searchResponse);
        out.resultCount = number(count);
        out.numberOfRecordsReturned = number(0);
        out.nextResultSetPosition = number(count > 0 ? 1 : 0);
        out.searchStatus = flag(succeeded);
        return out;
    }

    void fill_present(auto& out, const PresentResponse& present) const {
        out.numberOfRecordsReturned = number(present.positions.size());
        out.nextResultSetPosition = number(present.next);
        out.presentStatus =
            present.refusal ? number(Z_PresentStatus_failure) : number(present.status);
        out.records = records(present);
        out.otherInfo = note(present.note);
    }

    [[nodiscard]] Z_Records* records(const PresentResponse& present) const {
        if (present.refusal) {
            return copy(
                Z_Records{Z_Records_NSD, {.nonSurrogateDiagnostic = diagnostic(*present.refusal)}});
        }
        const auto& all = present.positions;
        if (all.empty()) return nullptr;
        auto* listed = copy(Z_NamePlusRecordList{size_of(all), array(all, &Builder::position)});
        return copy(Z_Records{Z_Records_DBOSD, {.databaseOrSurDiagnostics = listed}});
    }

    [[nodiscard]] Z_NamePlusRecord* position(const Position& one) const {
        char* database = odr_.text(one.database);
        if (const auto* refusal = std::get_if<Bib1Error>(&one.content)) {
            return copy(Z_NamePlusRecord{database,
                                         Z_NamePlusRecord_surrogateDiagnostic,
                                         {.surrogateDiagnostic = diagnostic_record(*refusal)}});
        }
        Z_External* content = external(std::get<OutgoingRecord>(one.content));
        return copy(Z_NamePlusRecord{
            database, Z_NamePlusRecord_databaseRecord, {.databaseRecord = content}});
    }

    [[nodiscard]] Z_External* external(const OutgoingRecord& record) const {
        const char* bytes = record.bytes.data();
        const int size = size_of(record.bytes);
        if (record.syntax == Syntax::xml) return z_ext_record_xml(odr_, bytes, size);
        if (record.syntax == Syntax::sutrs) return z_ext_record_sutrs(odr_, bytes, size);
        Z_External* marc = z_ext_record_usmarc(odr_, bytes, size);
        if (record.syntax != Syntax::opac) return marc;
        auto* opac = external_of(yaz_oid_recsyn_opac, Z_External_OPAC);
        opac->u.opac = copy(Z_OPACRecord{marc, size_of(record.holdings),
                                         array(record.holdings, &Builder::holding)});
        return opac;
    }

    [[nodiscard]] Z_HoldingsRecord* holding(const converters::Holding& held) const {
        auto* data = odr_.make<Z_HoldingsAndCircData>();
        data->nucCode = odr_.text(held.library);
        data->localLocation = odr_.text(held.location);
        data->callNumber = odr_.text(held.call_number);
        data->enumAndChron = odr_.text(held.volumes);
        data->publicNote = odr_.text(held.note);
        if (held.available) {
            data->num_circulationData = 1;
            data->circulationData = copy(copy(Z_CircRecord{.availableNow = flag(*held.available),
                                                           .itemId = odr_.text(held.item),
                                                           .renewable = flag(false),
                                                           .onHold = flag(false)}));
        } else if (!held.item.empty()) {
            // The place for a barcode is beside a statement of availability, and none is known.
            data->shelvingData = odr_.text("item " + held.item);
        }
        return copy(Z_HoldingsRecord{Z_HoldingsRecord_holdingsAndCirc, {.holdingsAndCirc = data}});
    }

    [[nodiscard]] Z_Entry* entry(const ScanEntry& scanned) const {
        auto* info = copy(Z_TermInfo{.term = term(scanned.term)});
        if (scanned.count) info->globalOccurrences = number(*scanned.count);
        return copy(Z_Entry{Z_Entry_termInfo, {.termInfo = info}});
    }

    [[nodiscard]] Z_ListStatus* status(const DeleteResponse::Outcome& outcome) const {
        const int code =
            outcome.existed ? Z_DeleteStatus_success : Z_DeleteStatus_resultSetDidNotExist;
        return copy(Z_ListStatus{text(outcome.set), number(code)});
    }

    [[nodiscard]] Z_External* report(const std::vector<DatabaseInfo>& databases) const {
        auto* out = external_of(yaz_oid_userinfo_searchresult_1, Z_External_searchResult1);
        out->u.searchResult1 =
            copy(Z_SearchInfoReport{size_of(databases), array(databases, &Builder::subquery)});
        return out;
    }

    [[nodiscard]] Z_SearchInfoReport_s* subquery(const DatabaseInfo& database) const {
        const auto expression = [this](const std::string& said) {
            auto* inner = copy(Z_QueryExpressionTerm{term(words(said))});
            return copy(Z_QueryExpression{Z_QueryExpression_term, {.term = inner}});
        };
        return copy(Z_SearchInfoReport_s{
            .subqueryId = text(database.id),
            .fullQuery = flag(true),
            .subqueryExpression = database.sent.empty() ? nullptr : expression(database.sent),
            .subqueryInterpretation = expression(database.outcome),
            .subqueryCount = database.count ? number(*database.count) : nullptr});
    }

    [[nodiscard]] Z_External* negotiation(const ChosenCharset& charset) const {
        Z_External* record = yaz_set_response_charneg(odr_, charset.name.c_str(), nullptr, 0);
        Z_TargetResponse& response = *record->u.charNeg3->u.response;
        response.recordsInSelectedCharSets = flag(charset.for_records);
        if (charset.name.empty()) {
            response.which = Z_TargetResponse_none;
            response.u.none = odr_nullval();
        }
        return record;
    }

    [[nodiscard]] Z_DefaultDiagFormat* diagnostic(const Bib1Error& refusal) const {
        auto* out = zget_DefaultDiagFormat(odr_, refusal.code(), words(refusal.what()));
        if (version_ >= 3) out->which = Z_DefaultDiagFormat_v3Addinfo;
        return out;
    }

    [[nodiscard]] Z_DiagRec* diagnostic_record(const Bib1Error& refusal) const {
        return copy(Z_DiagRec{Z_DiagRec_defaultFormat, {.defaultFormat = diagnostic(refusal)}});
    }

    [[nodiscard]] Z_OtherInformation* other_information(Z_OtherInformationUnit unit) const {
        return version_ < 3 ? nullptr : copy(Z_OtherInformation{1, copy(copy(unit))});
    }

    [[nodiscard]] Z_OtherInformation* other_information(Z_External* content) const {
        return other_information(Z_OtherInformationUnit{
            nullptr, Z_OtherInfo_externallyDefinedInfo, {.externallyDefinedInfo = content}});
    }

    [[nodiscard]] Z_OtherInformation* note(const std::string& said) const {
        if (said.empty()) return nullptr;
        return other_information(Z_OtherInformationUnit{
            nullptr, Z_OtherInfo_characterInfo, {.characterInfo = words(said)}});
    }

    /// A message for people: one line of modest length, and for version 2 in ASCII.
    [[nodiscard]] char* words(std::string_view said) const {
        std::string line = printable(said.substr(0, max_information_bytes));
        if (version_ < 3) {
            std::replace_if(line.begin(), line.end(), [](char c) { return (c & 0x80) != 0; }, '?');
        }
        return text(line);
    }

    [[nodiscard]] Z_External* external_of(const Odr_oid* oid, int which) const {
        return copy(Z_External{.direct_reference = odr_oiddup(odr_, oid), .which = which});
    }
    [[nodiscard]] Z_Term* term(std::string_view bytes) const {
        return copy(Z_Term{Z_Term_general, {.general = octets(bytes)}});
    }
    [[nodiscard]] Odr_oct* octets(std::string_view bytes) const {
        return odr_create_Odr_oct(odr_, bytes.data(), static_cast<int>(bytes.size()));
    }
    [[nodiscard]] char* text(const std::string& value) const {
        return odr_strdup(odr_, value.c_str());
    }
    [[nodiscard]] Odr_int* number(auto value) const {
        return odr_.number(static_cast<Odr_int>(value));
    }
    [[nodiscard]] Odr_bool* flag(bool value) const { return odr_booldup(odr_, value ? 1 : 0); }
    [[nodiscard]] Odr_bitmask* mask() const { return copy(Odr_bitmask{.top = -1}); }

    template <class T>
    [[nodiscard]] T* copy(const T& value) const {
        T* made = odr_.make<T>();
        *made = value;
        return made;
    }

    /// Null if there are no values, which leaves an optional list out.
    template <class Value, class T>
    [[nodiscard]] T** array(const std::vector<Value>& values,
                            T* (Builder::*make)(const Value&) const) const {
        if (values.empty()) return nullptr;
        T** made = odr_.make<T*>(values.size());
        for (std::size_t i = 0; i < values.size(); ++i) made[i] = (this->*make)(values[i]);
        return made;
    }

    Odr odr_{ODR_ENCODE};
    Z_APDU* apdu_ = odr_.make<Z_APDU>();
    Z_ReferenceId* reference_ = nullptr;
    int version_;
};

}  // namespace

std::string encode(const Response& response, int version,
                   const std::optional<std::string>& reference) {
    if (version < 3 && std::holds_alternative<CloseResponse>(response)) return {};
    Builder builder(version, reference);
    std::visit(builder, response);
    return builder.bytes();
}

}  // namespace latticegate::protocols::z3950::server
