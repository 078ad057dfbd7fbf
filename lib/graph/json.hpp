// JSON in and out. Errors name the file and the field, and nlohmann/json is compiled only once.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace graph {

/// A value in a parsed document. Asking it for what it is not throws InputError.
class JsonView {
public:
    /// Refuses nesting deeper than 64. `source` names the text in messages.
    [[nodiscard]] static JsonView parse(std::string_view text, std::string source);
    /// Later errors name the line too, so `text` must outlive all views.
    [[nodiscard]] static JsonView parse_with_lines(std::string_view text, std::string source);

    [[nodiscard]] JsonView operator[](std::string_view key) const;
    /// A member that is null counts as absent.
    [[nodiscard]] std::optional<JsonView> find(std::string_view key) const;
    [[nodiscard]] std::vector<JsonView> items() const;
    /// The items of a member; none if it is absent.
    [[nodiscard]] std::vector<JsonView> items_of(std::string_view key) const;
    [[nodiscard]] std::vector<std::pair<std::string, JsonView>> members() const;

    enum class Type : std::uint8_t { null, boolean, integer, real, string, array, object };
    [[nodiscard]] Type type() const;

    [[nodiscard]] bool boolean() const;
    [[nodiscard]] double number() const;
    /// Any whole number; one below zero wraps round.
    [[nodiscard]] std::uint64_t integer() const;
    /// A position in a list of `size`.
    [[nodiscard]] std::uint32_t index(std::size_t size) const;
    /// A string, or a number as it is spelt.
    [[nodiscard]] std::string text() const;

    /// Throws InputError with this value's place before `problem`.
    [[noreturn]] void fail(const std::string& problem) const;

private:
    struct Document;
    static JsonView parse(std::string_view text, std::string source, bool keep_text);
    JsonView(std::shared_ptr<const Document> document, const void* value);

    std::shared_ptr<const Document> document_;
    const void* value_;
};

/// A value on its way out, held as its text. The default is null.
class Json {
public:
    using Member = std::pair<std::string_view, Json>;

    Json() = default;
    Json(bool value) : text_(value ? "true" : "false") {}
    Json(std::integral auto value) : text_(std::to_string(value)) {}
    /// The shortest text that reads back the same; null if it is not finite.
    Json(double value);
    Json(std::string_view value);
    Json(const std::string& value) : Json(std::string_view(value)) {}
    Json(const char* value) : Json(std::string_view(value)) {}
    template <typename T>
    Json(const std::optional<T>& value) : Json(value ? Json(*value) : Json()) {}
    template <typename T>
    Json(const std::vector<T>& items) : Json(array(items, [](const T& item) { return item; })) {}

    [[nodiscard]] static Json object(std::initializer_list<Member> members = {});
    [[nodiscard]] static Json array(std::initializer_list<Json> items = {});
    template <typename Items, typename Convert>
    [[nodiscard]] static Json array(const Items& items, const Convert& convert) {
        Json result = array();
        for (const auto& item : items) {
            result.push(convert(item));
        }
        return result;
    }

    /// For an array.
    Json& push(const Json& item);
    /// For an object that lacks these keys.
    Json& add(std::initializer_list<Member> members);

    [[nodiscard]] std::string line() const { return text_ + '\n'; }

private:
    void append(std::string_view part);

    std::string text_ = "null";
};

}  // namespace graph
