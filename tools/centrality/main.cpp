// centrality: load and Hello timers of a topology, and the analysis of experiments.
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <iostream>

#include "commands.hpp"
#include "graph/files.hpp"
#include "graph/text.hpp"
#include "number_range.hpp"

namespace {

using tool::Arguments;
using tool::Format;

constexpr int exit_bad_input = 1;
constexpr int exit_usage = 2;

double parse_coverage(std::string_view text) {
    const bool percent = text.ends_with('%');
    const double share =
        graph::parse_decimal(text.substr(0, text.size() - (percent ? 1 : 0))).value_or(0) /
        (percent ? 100 : 1);
    if (share <= 0 || share > 1) {
        throw graph::InputError(graph::quote(text) + " is no share above 0; write 30% or 0.3");
    }
    return share;
}

class CommandLine {
public:
    CommandLine() {
        app_.set_version_flag("--version", "centrality " PROJECT_VERSION);
        app_.require_subcommand(0, 1);
        add_graph_commands();
        add_converge_command();
        add_plan_commands();
        add_experiment_commands();
    }

    int run(int argc, char** argv) {
        try {
            if (argc > 1 && argv[1][0] != '-') {
                check_subcommand(argv[1]);
            }
            app_.parse(argc, argv);
            complete_arguments();
        } catch (const CLI::ParseError& error) {
            return app_.exit(error) == 0 ? 0 : exit_usage;
        }
        const tool::Output output = command_(arguments_);
        std::cout << output.data << std::flush;
        for (const std::string& note : output.notes) {
            std::cerr << "centrality: " << note << '\n';
        }
        if (!std::cout) {
            throw graph::InputError("cannot write to standard output");
        }
        return output.check_failed ? exit_bad_input : 0;
    }

private:
    using Command = tool::Output (*)(const Arguments&);

    CLI::App* add(const char* name, Command command, const char* help, const char* input,
                  const char* input_help) {
        CLI::App* sub = app_.add_subcommand(name, help);
        sub->add_option(input, arguments_.input, input_help);
        sub->callback([this, command, input] {
            command_ = command;
            input_name_ = input;
        });
        return sub;
    }

    CLI::App* add_on_topology(const char* name, Command command, const char* help) {
        CLI::App* sub = add(name, command, help, "TOPOLOGY",
                            "An edge list, CSV, GraphML or NetJSON file, - for standard input, a "
                            "catalogue name such as mesh30, or a folder of dumps");
        sub->add_option_function<std::string>(
               "--weight", [this](const std::string& given) { arguments_.read.weight = given; },
               "Use the links' weights, from this column or attribute if one is named")
            ->expected(0, 1)
            ->type_name("[NAME]");
        return sub;
    }

    CLI::App* with_format(CLI::App* sub) {
        sub->add_option("--format", format_, "Default: table on a terminal, csv in a pipe")
            ->check(CLI::IsMember({"table", "csv", "json"}));
        return sub;
    }

    CLI::App* with_threads(CLI::App* sub) {
        sub->add_option("--threads", arguments_.threads, "Default: all cores")
            ->check(CLI::Range(1, 1024));
        return sub;
    }

    CLI::App* with_load_weight(CLI::App* sub) {
        sub->add_option("--load-weight", arguments_.load_weight,
                        "What each node sends to each other: unit, a number, a file of nodes and "
                        "weights, or for dumps addresses. Default: what dumps report, else unit");
        return sub;
    }

    /// An option that `parse` reads into `target`; what it refuses is wrong usage.
    template <typename Value>
    static void add_parsed(CLI::App* sub, const char* name, Value& target,
                           Value (*parse)(std::string_view), const char* help) {
        const auto store = [&target, parse, name](const std::string& text) {
            try {
                target = parse(text);
            } catch (const graph::InputError& error) {
                throw CLI::ValidationError(name, error.what());
            }
        };
        sub->add_option_function<std::string>(name, store, help);
    }

    void add_graph_commands() {
        with_format(add_on_topology("info", tool::info, "Size and structure"));

        CLI::App* load = with_threads(with_format(
            add_on_topology("load", tool::load, "Load centrality, in ordered pairs of nodes")));
        with_load_weight(load);
        load->add_flag("--normalized", arguments_.normalized, "Divide by the number of pairs");
        load->add_flag("--links", arguments_.links, "For each direction of each link instead");

        CLI::App* timers = with_threads(with_format(add_on_topology(
            "timers", tool::intervals, "The Hello intervals that routers would agree on")));
        with_load_weight(timers);
        timers->add_option("--policy", arguments_.policy, "Default: link")
            ->check(CLI::IsMember({"link", "node"}));
        timers->add_option("--hello", arguments_.hello, "The base interval in seconds; default: 1")
            ->check(tool::within(0.01, 655));
        timers->add_flag("--saving", arguments_.saving,
                         "Print only the loss that each policy saves in the paper's model");
        timers
            ->add_option(
                "--upgrade", arguments_.upgrade,
                "Print instead which K stock routers to upgrade first, and what that saves")
            ->type_name("K")
            ->check(CLI::Range(1, 1'000'000))
            ->excludes("--saving", "--policy", "--hello");
        add_parsed(timers, "--set", arguments_.plan.set, offline::parse_failure_set,
                   "For --upgrade, what may fail: paper (default) or nodes");
        timers->get_option("--set")->check(CLI::IsMember({"paper", "nodes"}))->needs("--upgrade");
    }

    void add_converge_command() {
        CLI::App* sub = with_load_weight(with_threads(with_format(add_on_topology(
            "converge", tool::converge, "Run the distributed computation of load in rounds"))));
        sub->add_option("--algorithm", arguments_.algorithm,
                        "load: the paper's Algorithm 1; relay: its Algorithms 2 and 3. Default: "
                        "relay if --coverage is below 100%")
            ->check(CLI::IsMember({"load", "relay"}));
        add_parsed(sub, "--coverage", arguments_.coverage, parse_coverage,
                   "The share of nodes upgraded, at random, such as 30% or 0.3; default: all");
        sub->add_option("--jitter", arguments_.rounds.jitter,
                        "The part of a round by which a node may speak late; default: 0.1")
            ->check(tool::within(0, 0.5));
        sub->add_option("--hold", arguments_.rounds.hold,
                        "Rounds until a relayed contribution expires; default: 2")
            ->check(tool::within(1.6, 100));
        sub->add_option("--seed", arguments_.plan.network.seed, "Default: 1");
        sub->add_flag("--summary", arguments_.summary, "Leave out the row of each node");
    }

    void add_plan_commands() {
        trace::PlanOptions& options = arguments_.plan;
        CLI::App* generate = add("generate", tool::generate, "A synthetic network, as an edge list",
                                 "MODEL", "The network's shape");
        generate->get_option("MODEL")->check(CLI::IsMember(
            {"mesh", "ring", "random", "barabasi-albert", "erdos-renyi", "waxman", "caveman"}));
        generate->add_option("--nodes", arguments_.node_count, "Default: 30");
        generate->add_option("--links", arguments_.link_count,
                             "Not for mesh and ring; default: 4 for each node, or for random 1.5");
        generate->add_option("--seed", options.network.seed, "Default: 1");

        CLI::App* plan =
            add_on_topology("plan", tool::plan, "An experiment's network and failures, as JSON");
        plan->add_flag("--ipv4", options.network.ipv4, "Announce an IPv4 prefix too");
        plan->add_option("--segments", options.network.segments,
                         "Turn up to this many neighbourhoods into shared segments");
        add_parsed(plan, "--set", options.set, offline::parse_failure_set,
                   "What may fail: paper (default), nodes, links or all-links");
        add_parsed(plan, "--failures", options.selection, offline::parse_selection,
                   "Which of them do: top:N, sample:N or all (default)");
        plan->add_option(
                "--mix", arguments_.mixes,
                "Also each node's variant, from shares such as link:30%,bird:20% or from a "
                "file; may be repeated")
            ->allow_extra_args(false);
        plan->add_option("--seed", options.network.seed, "Default: 1");
    }

    void add_experiment_commands() {
        with_format(add("loss", tool::loss, "The loss in a trace", "TRACE", "A trace.jsonl"))
            ->add_option("--pair", arguments_.pairs,
                         "Also the seconds for which A could not reach B; may be repeated")
            ->type_name("A B")
            ->allow_extra_args(false);
        with_load_weight(with_format(add("compare", tool::compare,
                                         "Online against offline load; 1 on a mismatch", "DUMP_DIR",
                                         "A folder of dumps, from the lab or from a live network")))
            ->add_option("--tolerance", arguments_.tolerance, "Relative; default: 1e-5")
            ->check(tool::within(0, 1));
        with_format(add("summary", tool::summary, "Sum a run; writes summary.json and results.csv",
                        "RUN_DIR", "A folder with run.json"));
    }

    void check_subcommand(const std::string& word) const {
        std::string names;
        for (const CLI::App* sub : app_.get_subcommands({})) {
            if (sub->get_name() == word) {
                return;
            }
            names += names.empty() ? "" : ", ";
            names += sub->get_name();
        }
        throw CLI::ValidationError(word, "no such subcommand; give one of " + names);
    }

    void complete_arguments() {
        if (command_ == nullptr) {
            throw CLI::RequiredError("A subcommand");
        }
        // In "--weight FILE", the option has taken the topology for its name.
        if (arguments_.input.empty() && arguments_.read.weight) {
            std::swap(arguments_.input, *arguments_.read.weight);
        }
        if (arguments_.input.empty()) {
            throw CLI::RequiredError(input_name_);
        }
        if (arguments_.link_count && (arguments_.input == "mesh" || arguments_.input == "ring")) {
            throw CLI::ValidationError("--links", "the models mesh and ring do not take it");
        }
        if (arguments_.coverage < 1) {
            if (arguments_.algorithm == "load") {
                throw CLI::ValidationError("--coverage", "only --algorithm relay has legacy nodes");
            }
            arguments_.algorithm = "relay";
        }
        if (format_ == "json") {
            arguments_.format = Format::json;
        } else if (format_ == "csv" || (format_.empty() && isatty(STDOUT_FILENO) == 0)) {
            arguments_.format = Format::csv;
        }
    }

    CLI::App app_{"Load centrality of networks, and the analysis of Babel experiments",
                  "centrality"};
    Arguments arguments_;
    std::string format_;
    Command command_ = nullptr;
    std::string input_name_;
};

}  // namespace

int main(int argc, char** argv) {
    try {
        return CommandLine().run(argc, argv);
    } catch (const std::exception& error) {
        std::cerr << "centrality: " << error.what() << '\n';
        return exit_bad_input;
    }
}
