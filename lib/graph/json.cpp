#include "graph/json.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "graph/files.hpp"
#include "graph/json_outline.hpp"
#include "graph/text.hpp"
#include "primitives/json_string.hpp"

namespace graph {
namespace {

using Value = nlohmann::json;

constexpr int depth_limit = 64;

const Value& value_at(const void* value) {
    return *static_cast<const Value*>(value);
}

/// Searching only when there is an error spares every view the cost of carrying its path.
std::optional<std::string> path_to(const Value& from, const void* target) {
    if (&from == target) {
        return "";
    }
    if (from.is_structured()) {
        for (const auto& item : from.items()) {
            if (const auto rest = path_to(item.value(), target)) {
                return (from.is_array() ? '[' + item.key() + ']' : '.' + item.key()) + *rest;
            }
        }
    }
    return std::nullopt;
}

}  // namespace

struct JsonView::Document {
    Value root;
    std::string source;
    /// Empty unless errors are to name the line.
    std::string_view text;
};

JsonView::JsonView(std::shared_ptr<const Document> document, const void* value)
    : document_(std::move(document)), value_(value) {}

JsonView JsonView::parse(std::string_view text, std::string source) {
    return parse(text, std::move(source), false);
}

JsonView JsonView::parse_with_lines(std::string_view text, std::string source) {
    return parse(text, std::move(source), true);
}

JsonView JsonView::parse(std::string_view text, std::string source, bool keep_text) {
    if (const auto line = line_too_deep(text, depth_limit)) {
        throw InputError(fmt::format("{}: JSON nested deeper than {} levels, at line {}", source,
                                     depth_limit, *line));
    }
    Value root;
    try {
        root = Value::parse(text, nullptr, true, /*ignore_comments=*/true);
    } catch (const Value::exception& error) {
        const std::string_view what = error.what();
        throw InputError(source +
                         ": not valid JSON:" + printable(what.substr(what.find(']') + 1, 200)));
    }
    const auto document = std::make_shared<Document>(
        Document{std::move(root), std::move(source), keep_text ? text : ""});
    return {document, &document->root};
}

void JsonView::fail(const std::string& problem) const {
    const std::string path = path_to(document_->root, value_).value_or("");
    const std::string place = path.empty() ? "the document" : path.substr(path[0] == '.' ? 1 : 0);
    const auto line = line_of_path(document_->text, path);
    throw InputError(fmt::format("{}{}: {} {}", document_->source,
                                 line ? fmt::format(":{}", *line) : "", printable(place), problem));
}

JsonView::Type JsonView::type() const {
    switch (value_at(value_).type()) {
        case Value::value_t::boolean:
            return Type::boolean;
        case Value::value_t::number_integer:
        case Value::value_t::number_unsigned:
            return Type::integer;
        case Value::value_t::number_float:
            return Type::real;
        case Value::value_t::string:
            return Type::string;
        case Value::value_t::array:
            return Type::array;
        case Value::value_t::object:
            return Type::object;
        default:
            return Type::null;
    }
}

std::optional<JsonView> JsonView::find(std::string_view key) const {
    if (type() != Type::object) {
        fail("is not an object");
    }
    const auto member = value_at(value_).find(key);
    if (member == value_at(value_).end() || member->is_null()) {
        return std::nullopt;
    }
    return JsonView(document_, &*member);
}

JsonView JsonView::operator[](std::string_view key) const {
    auto member = find(key);
    if (!member) {
        fail("has no " + quote(key));
    }
    return std::move(*member);
}

std::vector<JsonView> JsonView::items() const {
    if (type() != Type::array) {
        fail("is not a list");
    }
    std::vector<JsonView> result;
    for (const Value& item : value_at(value_)) {
        result.push_back({document_, &item});
    }
    return result;
}

std::vector<JsonView> JsonView::items_of(std::string_view key) const {
    const auto member = find(key);
    return member ? member->items() : std::vector<JsonView>{};
}

std::vector<std::pair<std::string, JsonView>> JsonView::members() const {
    if (type() != Type::object) {
        fail("is not an object");
    }
    std::vector<std::pair<std::string, JsonView>> result;
    for (const auto& item : value_at(value_).items()) {
        result.emplace_back(item.key(), JsonView(document_, &item.value()));
    }
    return result;
}

bool JsonView::boolean() const {
    if (type() != Type::boolean) {
        fail("is neither true nor false");
    }
    return value_at(value_).get<bool>();
}

double JsonView::number() const {
    if (!value_at(value_).is_number()) {
        fail("is not a number");
    }
    return value_at(value_).get<double>();
}

std::uint64_t JsonView::integer() const {
    if (type() == Type::integer) {
        return value_at(value_).get<std::uint64_t>();
    }
    const double real = number();
    if (real != std::floor(real) || std::abs(real) > 1e18) {
        fail("is not a whole number");
    }
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(real));
}

std::uint32_t JsonView::index(std::size_t size) const {
    if (integer() >= size) {
        fail(fmt::format("is {}, but must be at least 0 and below {}", text(), size));
    }
    return static_cast<std::uint32_t>(integer());
}

std::string JsonView::text() const {
    if (value_at(value_).is_number()) {
        return value_at(value_).dump();
    }
    if (type() != Type::string) {
        fail("is neither a string nor a number");
    }
    return value_at(value_).get<std::string>();
}

Json::Json(double value) : text_(std::isfinite(value) ? fmt::format("{}", value) : "null") {}

Json::Json(std::string_view value) {
    text_.clear();
    primitives::append_json_string(text_, value);
}

Json Json::object(std::initializer_list<Member> members) {
    Json result;
    result.text_ = "{}";
    result.add(members);
    return result;
}

Json Json::array(std::initializer_list<Json> items) {
    Json result;
    result.text_ = "[]";
    for (const Json& item : items) {
        result.push(item);
    }
    return result;
}

Json& Json::push(const Json& item) {
    append(item.text_);
    return *this;
}

Json& Json::add(std::initializer_list<Member> members) {
    for (const Member& member : members) {
        append(Json(member.first).text_ + ": " + member.second.text_);
    }
    return *this;
}

void Json::append(std::string_view part) {
    const char closing = text_.back();
    text_.pop_back();
    text_.append(text_.size() > 1 ? ", " : "").append(part).push_back(closing);
}

}  // namespace graph
