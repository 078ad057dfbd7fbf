#include "config/key.hpp"

#include "primitives/number.hpp"

namespace config {
namespace {

using Algorithm = babel::Key::Algorithm;

struct Draft {
    std::optional<std::string> id;
    std::optional<Algorithm> algorithm;
    std::vector<std::uint8_t> secret;
};

void read_type(Words& words, Draft& draft) {
    constexpr std::string_view expected = "hmac-sha256 or blake2s128";
    const auto word = words.choice(expected);
    if (word != "hmac-sha256" && word != "blake2s128") {
        words.reject(expected);
    }
    draft.algorithm = word == "hmac-sha256" ? Algorithm::hmac_sha256 : Algorithm::blake2s128;
}

void read_value(Words& words, Draft& draft) {
    constexpr std::string_view expected = "an even number of hexadecimal digits";
    const auto digits = words.text(expected);
    if (digits.empty() || digits.size() % 2 != 0) {
        words.reject(expected);
    }
    draft.secret.resize(digits.size() / 2);
    const char* pair = digits.data();
    for (std::uint8_t& octet : draft.secret) {
        const auto value = primitives::parse_number<std::uint8_t>({pair, 2}, 16);
        if (!value) {
            words.reject(expected);
        }
        octet = *value;
        pair += 2;
    }
}

constexpr Rule<Draft> rules[] = {
    {"id", [](Words& w, Draft& d) { d.id = w.text("a name"); }},
    {"type", read_type},
    {"value", read_value},
};

}  // namespace

void read_key(Words& words, Config& config) {
    words.conceal();
    Draft draft;
    while (!words.done()) {
        if (!apply_rule(rules, words.keyword(), words, draft)) {
            words.reject_keyword("part of a key");
        }
    }
    if (!draft.id || !draft.algorithm) {
        throw Error("a key needs an id and a type, as in 'key id k1 type hmac-sha256 value HEX'");
    }
    babel::Key key{*draft.algorithm, std::move(draft.secret)};
    if (key.secret.size() > key.longest_secret() ||
        (key.secret.empty() && key.algorithm == Algorithm::blake2s128)) {
        throw Error("the key's value has " + std::to_string(key.secret.size()) +
                    " octets, and this type takes 1 to " + std::to_string(key.longest_secret()));
    }
    if (key.secret.empty()) {
        words.warn("this key has no value, so it protects nothing");
    }
    if (config.keys.size() == max_keys && !config.keys.contains(*draft.id)) {
        throw Error("more than " + std::to_string(max_keys) + " keys");
    }
    config.keys[*draft.id] = std::move(key);
}

}  // namespace config
