// Values to and from bytes. One function lists a type's fields, and serves both directions.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "babel/address.hpp"
#include "babel/types.hpp"
#include "babel/wire/bytes.hpp"

namespace babel::codec {

/// Numbers are big-endian and as wide as their type. A list starts with a count of four octets.
class Coder {
public:
    /// One that appends to `out`, and changes none of the values that it is given.
    explicit Coder(wire::Bytes& out) : out_(&out) {}
    explicit Coder(std::span<const std::uint8_t> in) : in_(in) {}

    /// Other types need a `fields(Coder&, Type&)` in this namespace.
    template <class... Values>
    void operator()(Values&... values) {
        (code(values), ...);
    }

    void require(bool condition) { sound_ &= condition; }
    /// All that was read is sound, and nothing is left.
    [[nodiscard]] bool is_whole() const { return is_sound() && in_.remaining() == 0; }

private:
    [[nodiscard]] bool is_sound() const { return sound_ && !in_.overrun(); }
    std::uint64_t number(std::uint64_t value, std::size_t size);
    void code(Address& address);
    void code(Prefix& prefix);
    void code(RouteKey& key);
    void code(Duration& duration);
    void code(Time& time);
    void code(Centiseconds& interval);
    void code(Seqno& seqno) { code(seqno.value); }
    void code(Metric& metric) { code(metric.value); }
    void code(std::string& text) { code_list(text); }

    template <class Value>
    void code(std::vector<Value>& values) {
        code_list(values);
    }

    template <class First, class Second>
    void code(std::pair<First, Second>& pair) {
        (*this)(pair.first, pair.second);
    }

    template <class Value>
    void code(std::optional<Value>& value) {
        if (number(value ? 1 : 0, 1) != 0) {
            code(value ? *value : value.emplace());
        }
    }

    template <class Value>
    void code(Value& value) {
        if constexpr (std::is_class_v<Value>) {
            fields(*this, value);
        } else {
            value = static_cast<Value>(number(static_cast<std::uint64_t>(value), sizeof value));
        }
    }

    /// The list grows as it is read, so a false count costs no memory.
    template <class List>
    void code_list(List& values) {
        const std::uint64_t count = number(values.size(), 4);
        for (std::size_t index = 0; index < count && is_sound(); ++index) {
            if (index == values.size()) {
                values.push_back({});
            }
            code(values[index]);
        }
    }

    wire::Bytes* out_ = nullptr;
    wire::Cursor in_{{}};
    bool sound_ = true;
};

}  // namespace babel::codec
