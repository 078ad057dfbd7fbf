// One statement of the configuration language, read word by word.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "babel/address.hpp"
#include "babel/types.hpp"

namespace config {

struct Error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// The longest interval that the wire can announce.
inline constexpr babel::Duration longest_interval = babel::announced(std::chrono::hours(1));

/// Each reader takes one word. It throws an Error that names the last keyword if the word is
/// missing or of the wrong kind.
class Words {
public:
    /// Splits at blanks, honours double quotes and drops a comment.
    [[nodiscard]] static Words split(std::string_view line);
    explicit Words(std::vector<std::string> words) : words_(std::move(words)) {}

    [[nodiscard]] bool done() const { return next_ == words_.size(); }
    /// In lower case. Only when not `done`.
    std::string keyword();

    std::string text(std::string_view expected);
    /// In lower case.
    std::string choice(std::string_view expected);
    bool boolean();
    /// Unset for "auto".
    std::optional<bool> boolean_or_auto();
    std::uint32_t number(std::uint32_t min, std::uint32_t max);
    /// A kernel table to install routes in. Warns of one that babeld takes for another.
    std::uint32_t export_table(std::uint32_t max);
    babel::Duration seconds(babel::Duration min);
    babel::Duration milliseconds();
    /// Or a pattern. Warns of one that no device can have.
    std::string interface_name();
    babel::Address address();
    babel::Prefix prefix();
    babel::RouterId router_id();

    /// All the words, with a blank between two.
    [[nodiscard]] std::string statement() const;

    /// From now on no error shows a word that was not understood, since it may be a secret.
    void conceal() { concealed_ = true; }
    void warn(std::string message) { warnings_.push_back(std::move(message)); }
    /// Warns that the last keyword has no effect.
    void warn_ignored(std::string_view because);
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

    /// Refuses the word just taken.
    [[noreturn]] void reject(std::string_view expected) const;
    [[noreturn]] void reject_keyword(std::string_view kind) const;
    void expect_end() const;

private:
    [[nodiscard]] std::string quoted(std::size_t index) const;

    std::vector<std::string> words_;
    std::size_t next_ = 0;
    std::size_t keyword_ = 0;
    bool concealed_ = false;
    std::vector<std::string> warnings_;
};

/// A row of a grammar: a keyword, and how its values are read into a `Target`.
template <typename Target>
struct Rule {
    std::string_view keyword;
    void (*read)(Words&, Target&);
};

/// False if no rule has the keyword.
template <typename Rules, typename Target>
bool apply_rule(const Rules& rules, std::string_view keyword, Words& words, Target& target) {
    for (const Rule<Target>& rule : rules) {
        if (rule.keyword == keyword) {
            rule.read(words, target);
            return true;
        }
    }
    return false;
}

}  // namespace config
