// centrality: parses the command line for the registered commands, and runs one of them.
#include <CLI/CLI.hpp>
#include <iostream>

#include "command.hpp"
#include "graph/files.hpp"
#include "number_range.hpp"
#include "values.hpp"

namespace {

using tool::Option;

constexpr int exit_bad_input = 1;
constexpr int exit_usage = 2;

/// Adds an option to a subcommand, in the way that its target's type asks for.
struct Binder {
    CLI::App& app;
    const Option& option;

    CLI::Option* operator()(bool* flag) const {
        return app.add_flag(option.name, *flag, option.help);
    }

    CLI::Option* operator()(std::optional<std::string>* text) const {
        return (*this)([text](std::string_view given) { *text = given; })->expected(0, 1);
    }

    CLI::Option* operator()(const Option::Parser& parse) const {
        const auto store = [parse, name = option.name](const std::string& text) {
            try {
                parse(text);
            } catch (const graph::InputError& error) {
                throw CLI::ValidationError(name, error.what());
            }
        };
        return app.add_option_function<std::string>(option.name, store, option.help);
    }

    template <typename Value>
    CLI::Option* operator()(Value* value) const {
        return app.add_option(option.name, *value, option.help)->allow_extra_args(false);
    }
};

CLI::Validator range_check(const Option& option, double low, double high) {
    if (std::holds_alternative<double*>(option.target) ||
        std::holds_alternative<std::optional<double>*>(option.target)) {
        return tool::within(low, high);
    }
    return CLI::Range(static_cast<std::int64_t>(low), static_cast<std::int64_t>(high));
}

void add_options(CLI::App& app, const tool::Options& options) {
    for (const Option& option : options.all()) {
        CLI::Option* added = std::visit(Binder{app, option}, option.target);
        if (!option.placeholder.empty()) {
            added->type_name(option.placeholder);
        }
        if (!option.choices.empty()) {
            added->check(CLI::IsMember(option.choices));
        }
        if (option.range) {
            added->check(range_check(option, option.range->first, option.range->second));
        }
    }
    for (const Option& option : options.all()) {
        for (const std::string& other : option.needed) {
            app.get_option(option.name)->needs(other);
        }
        for (const std::string& other : option.excluded) {
            app.get_option(option.name)->excludes(other);
        }
    }
}

void check_subcommand(const std::string& word) {
    if (tool::registry().contains(word)) {
        return;
    }
    std::string names;
    for (const auto& entry : tool::registry()) {
        names += (names.empty() ? "" : ", ") + entry.first;
    }
    throw CLI::ValidationError(word, "no such subcommand; give one of " + names);
}

void require_input(const CLI::App& subcommand, tool::Arguments& arguments) {
    // In "--weight FILE", the option has taken the topology for its name.
    const std::vector<CLI::Option*>& given = subcommand.parse_order();
    for (std::size_t at = given.size(); at-- > 0;) {
        const CLI::Option* option = given[at];
        const bool is_label = option->check_lname("label");
        auto& name = is_label ? arguments.read.label : arguments.read.weight;
        if (arguments.input.empty() && name && (is_label || option->check_lname("weight"))) {
            std::swap(arguments.input, *name);
        }
    }
    for (const CLI::Option* option : subcommand.get_options()) {
        if (option->get_positional() && arguments.input.empty()) {
            throw CLI::RequiredError(option->get_name());
        }
    }
}

int print(const tool::Output& output) {
    std::cout << output.data << std::flush;
    for (const std::string& note : output.notes) {
        std::cerr << "centrality: " << note << '\n';
    }
    if (!std::cout) {
        throw graph::InputError("cannot write to standard output");
    }
    return output.check_failed ? exit_bad_input : 0;
}

int run(int argc, char** argv) {
    CLI::App app("Centrality of networks, and the analysis of Babel experiments", "centrality");
    app.set_version_flag("--version", "centrality " PROJECT_VERSION);
    app.require_subcommand(0, 1);
    std::map<std::string, tool::Arguments> arguments;
    for (const auto& [name, registered] : tool::registry()) {
        tool::Options options;
        registered.command->declare(options, arguments[name]);
        add_options(*app.add_subcommand(name, registered.help), options);
    }
    try {
        if (argc > 1 && argv[1][0] != '-') {
            check_subcommand(argv[1]);
        }
        app.parse(argc, argv);
        if (app.get_subcommands().empty()) {
            throw CLI::RequiredError("A subcommand");
        }
        const CLI::App& chosen = *app.get_subcommands().front();
        tool::Arguments& given = arguments.at(chosen.get_name());
        require_input(chosen, given);
        tool::check_values(given);
        return print(tool::registry().at(chosen.get_name()).command->run(given));
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : exit_usage;
    } catch (const tool::UsageError& error) {
        app.exit(CLI::ValidationError(error.what()));
        return exit_usage;
    }
}

}  // namespace

int main(int argc, char** argv) {
    try {
        return run(argc, argv);
    } catch (const std::exception& error) {
        std::cerr << "centrality: " << error.what() << '\n';
        return exit_bad_input;
    }
}
