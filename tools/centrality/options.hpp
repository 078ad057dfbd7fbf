// A command's options as plain values, so that only main.cpp compiles the argument parser.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace tool {

struct Option {
    /// Reads the option's text. An InputError from it is wrong usage.
    using Parser = std::function<void(std::string_view)>;
    /// A bool is a flag, an optional string may come without its text, and a list may be repeated.
    using Target = std::variant<bool*, std::string*, int*, std::uint32_t*, std::uint64_t*, double*,
                                std::optional<std::string>*, std::vector<std::string>*,
                                std::vector<std::pair<std::string, std::string>>*, Parser,
                                std::optional<std::uint32_t>*, std::optional<double>*>;

    Option& one_of(std::vector<std::string> words) {
        choices = std::move(words);
        return *this;
    }
    Option& within(double low, double high) {
        range = {low, high};
        return *this;
    }
    /// What stands for the value in the help, such as "FILE".
    Option& shown_as(std::string word) {
        placeholder = std::move(word);
        return *this;
    }
    Option& needs(std::vector<std::string> others) {
        needed = std::move(others);
        return *this;
    }
    Option& excludes(std::vector<std::string> others) {
        excluded = std::move(others);
        return *this;
    }

    /// "--name", or in capitals the command's one positional argument.
    std::string name;
    Target target;
    std::string help;
    std::vector<std::string> choices;
    std::optional<std::pair<double, double>> range;
    std::string placeholder;
    std::vector<std::string> needed;
    std::vector<std::string> excluded;
};

class Options {
public:
    template <typename Value>
    Option& add(std::string name, Value& target, std::string help) {
        return all_.emplace_back(Option{std::move(name), &target, std::move(help)});
    }

    /// An option that `parse` turns from text into `target`.
    template <typename Value, typename Parse>
    Option& add(std::string name, Value& target, Parse parse, std::string help) {
        Option::Parser store = [&target, parse](std::string_view text) { target = parse(text); };
        return all_.emplace_back(Option{std::move(name), std::move(store), std::move(help)});
    }

    [[nodiscard]] const std::deque<Option>& all() const { return all_; }

private:
    std::deque<Option> all_;
};

}  // namespace tool
