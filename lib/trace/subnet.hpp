// A prefix's text, taken apart.
#pragma once

#include <array>
#include <compare>
#include <string>

namespace trace {

/// Ordered as a daemon chooses the prefix that stands for a router: IPv6, the longest, the lowest.
struct Subnet {
    bool ipv4 = false;
    int free_bits = 0;
    std::array<unsigned char, 16> address{};

    /// `source` names the text in messages. Throws graph::InputError.
    [[nodiscard]] static Subnet parse(const std::string& text, const std::string& source);

    [[nodiscard]] int length() const { return (ipv4 ? 32 : 128) - free_bits; }
    [[nodiscard]] bool is_default() const { return length() == 0; }
    [[nodiscard]] bool contains(const Subnet& other) const;

    friend auto operator<=>(const Subnet&, const Subnet&) = default;
};

}  // namespace trace
