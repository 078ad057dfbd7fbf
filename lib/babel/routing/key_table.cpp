#include "babel/routing/key_table.hpp"

#include <cstring>

#include "babel/random.hpp"

namespace babel {
namespace {

std::uint64_t mixed(std::uint64_t hash, const Prefix& prefix) {
    std::uint64_t words[2];
    std::memcpy(words, prefix.address().bytes.data(), sizeof words);
    // Each part goes in after the seed has been stirred, so none can cancel another.
    hash = Random(hash ^ words[0]).next() * (2 * prefix.length() + 1);
    return Random(hash ^ words[1]).next();
}

}  // namespace

std::uint64_t hash_of(const RouteKey& key, std::uint64_t seed) {
    return mixed(key.is_source_specific() ? mixed(seed, key.source) : seed, key.destination);
}

}  // namespace babel
