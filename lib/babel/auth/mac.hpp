// The keys and message authentication codes of RFC 8967.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace babel {

struct Key {
    enum class Algorithm : std::uint8_t { hmac_sha256, blake2s128 };

    Algorithm algorithm = Algorithm::hmac_sha256;
    /// Up to `longest_secret` octets, and at least one for BLAKE2s.
    std::vector<std::uint8_t> secret;

    [[nodiscard]] std::size_t longest_secret() const {
        return algorithm == Algorithm::hmac_sha256 ? 64 : 32;
    }
    [[nodiscard]] std::size_t mac_size() const { return longest_secret() / 2; }

    friend bool operator==(const Key&, const Key&) = default;
};

/// Throws std::invalid_argument if the secret's length does not suit the algorithm.
[[nodiscard]] std::vector<std::uint8_t> compute_mac(const Key& key,
                                                    std::span<const std::uint8_t> message);

/// Takes the same time wherever the two differ.
[[nodiscard]] bool is_same_mac(std::span<const std::uint8_t> a, std::span<const std::uint8_t> b);

}  // namespace babel
