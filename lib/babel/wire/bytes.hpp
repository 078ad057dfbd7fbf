// Big-endian fields in and out of byte strings.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace babel::wire {

using Bytes = std::vector<std::uint8_t>;

/// Never reads past the end: it yields zeroes there and is `overrun` from then on, so a decoder
/// reads all its fields and checks once.
class Cursor {
public:
    explicit Cursor(std::span<const std::uint8_t> bytes) : rest_(bytes) {}

    std::span<const std::uint8_t> take(std::size_t count) {
        if (count > rest_.size()) {
            overrun_ = true;
            rest_ = {};
            return {};
        }
        const auto taken = rest_.first(count);
        rest_ = rest_.subspan(count);
        return taken;
    }

    std::uint8_t u8() { return static_cast<std::uint8_t>(number(1)); }
    std::uint16_t u16() { return static_cast<std::uint16_t>(number(2)); }
    std::uint32_t u32() { return static_cast<std::uint32_t>(number(4)); }
    std::uint64_t u64() { return number(8); }

    [[nodiscard]] std::size_t remaining() const { return rest_.size(); }
    [[nodiscard]] bool overrun() const { return overrun_; }

private:
    std::uint64_t number(std::size_t size) {
        std::uint64_t value = 0;
        for (const std::uint8_t byte : take(size)) {
            value = value << 8 | byte;
        }
        return value;
    }

    std::span<const std::uint8_t> rest_;
    bool overrun_ = false;
};

/// Appends the low `Size` octets of an integer or an enumerator.
template <int Size, class Value>
void put(Bytes& out, Value value) {
    for (int shift = 8 * (Size - 1); shift >= 0; shift -= 8) {
        out.push_back(static_cast<std::uint8_t>(static_cast<std::uint64_t>(value) >> shift));
    }
}

/// Appends a TLV or sub-TLV whose body, of at most 255 octets, `write_body` appends.
template <class Type, class Body>
void put_tlv(Bytes& out, Type type, Body write_body) {
    put<1>(out, type);
    put<1>(out, 0);
    const std::size_t start = out.size();
    write_body();
    out[start - 1] = static_cast<std::uint8_t>(out.size() - start);
}

/// Calls `visit(type, body)` for each TLV or sub-TLV but Pad1. False if the last is cut off.
template <class Visitor>
bool for_each_tlv(Cursor cursor, Visitor visit) {
    while (cursor.remaining() > 0) {
        const std::uint8_t type = cursor.u8();
        if (type == 0) {
            continue;
        }
        const Cursor body(cursor.take(cursor.u8()));
        if (cursor.overrun()) {
            return false;
        }
        visit(type, body);
    }
    return true;
}

/// What became of one TLV.
enum class Outcome : std::uint8_t { accepted, ignored, malformed };

/// A sub-TLV with this bit must be understood, or its whole TLV ignored (RFC 8966, 4.4).
inline constexpr std::uint8_t mandatory_bit = 0x80;

}  // namespace babel::wire
