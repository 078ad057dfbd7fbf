#include "babel/auth/mac.hpp"

#include <tomcrypt.h>

#include <algorithm>
#include <array>
#include <stdexcept>

namespace babel {

std::vector<std::uint8_t> compute_mac(const Key& key, std::span<const std::uint8_t> message) {
    static const int sha256 = register_hash(&sha256_desc);
    std::vector<std::uint8_t> mac(key.mac_size());
    unsigned long size = mac.size();
    const bool fits = key.secret.size() <= key.longest_secret();
    int status = CRYPT_INVALID_KEYSIZE;
    if (fits && key.algorithm == Key::Algorithm::hmac_sha256) {
        // HMAC pads its key to a block anyway, and the library refuses an empty one.
        std::array<std::uint8_t, 64> block{};
        std::copy(key.secret.begin(), key.secret.end(), block.begin());
        status = hmac_memory(sha256, block.data(), block.size(), message.data(), message.size(),
                             mac.data(), &size);
    } else if (fits && !key.secret.empty()) {
        status = blake2smac_memory(key.secret.data(), key.secret.size(), message.data(),
                                   message.size(), mac.data(), &size);
    }
    if (status != CRYPT_OK) {
        throw std::invalid_argument("cannot compute a MAC with a key of this length");
    }
    return mac;
}

bool is_same_mac(std::span<const std::uint8_t> a, std::span<const std::uint8_t> b) {
    return a.size() == b.size() && mem_neq(a.data(), b.data(), a.size()) == 0;
}

}  // namespace babel
