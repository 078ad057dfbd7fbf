#include <getopt.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <span>

#include "babelctl/client.hpp"
#include "babelctl/clock.hpp"
#include "babelctl/drain.hpp"
#include "babelctl/metrics.hpp"
#include "babelctl/monitor.hpp"
#include "babelctl/tables.hpp"
#include "descriptor.hpp"
#include "primitives/number.hpp"

namespace {

constexpr const char* help = R"(Usage: babelctl [--socket PATH|PORT] COMMAND [--json]
Shows and changes the state of babeld-centrality. Changes need root, or a socket given with -G.

  status          this router's load, each interface's Hello interval and its reason, counters
  neighbours      link costs, detection times, and why a link last went down
  routes          announced routes and every learned one
  routes PREFIX   the candidates for a prefix or an address, and why each is or is not chosen
  history [PREFIX]
                  when links and routes changed, and why
  load            the load of every router, highest first
  monitor         the state, then each change as it happens
  metrics         gauges and counters for Prometheus

  announce PREFIX [from PREFIX] [metric N]
                  announce a prefix, change its metric, or undo a withdrawal
  withdraw PREFIX [from PREFIX]
                  stop announcing one
  cost ADDRESS[%INTERFACE] N|auto
                  fix the cost of the link to a neighbour, or measure it again
  drain           send transit traffic round this router, and wait until its load is 0 or has
                  stopped falling
  undrain         let that traffic come back
  reload          read the configuration again
  interface add NAME [PARAMETER]...
  interface remove NAME
                  start or stop running Babel on an interface

  -s, --socket PATH|PORT  a Unix socket, or a TCP port of ::1 (/var/run/babeld.sock)
  -j, --json              JSON instead of tables
      --no-wait           with drain: return at once
  -V, --version           print the version
  -h, --help              print this help
)";

struct BadUsage : std::invalid_argument {
    using std::invalid_argument::invalid_argument;
};

babeld::LocalAddress parse_socket(const std::string& text) {
    if (text.find_first_not_of("0123456789") != std::string::npos) {
        return {text, 0};
    }
    const std::uint16_t port = primitives::parse_number<std::uint16_t>(text).value_or(0);
    if (port == 0) {
        throw BadUsage("--socket \"" + text + "\" is neither a path nor a port from 1 to 65535");
    }
    return {"", port};
}

struct Command {
    std::string_view name;
    std::size_t fewest_arguments = 0;
    std::size_t most_arguments = 0;
};

constexpr Command commands[] = {{"status"},         {"neighbours"},       {"routes", 0, 1},
                                {"load"},           {"monitor"},          {"metrics"},
                                {"announce", 1, 5}, {"withdraw", 1, 3},   {"cost", 2, 2},
                                {"drain"},          {"undrain"},          {"history", 0, 1},
                                {"reload"},         {"interface", 2, 100}};

/// The line for the daemon. No argument can add a word or a line to it.
std::string request_for(const std::string& name, std::span<char*> arguments) {
    const auto* command = std::find_if(std::begin(commands), std::end(commands),
                                       [&](const Command& known) { return known.name == name; });
    if (command == std::end(commands)) {
        throw BadUsage("unknown command \"" + name + '"');
    }
    if (arguments.size() < command->fewest_arguments ||
        arguments.size() > command->most_arguments) {
        throw BadUsage("wrong number of arguments for " + name);
    }
    std::string request = name;
    if (name == "interface") {
        const std::string_view verb = arguments.front();
        arguments = arguments.subspan(1);
        if (verb != "add" && (verb != "remove" || arguments.size() > 1)) {
            throw BadUsage("give interface add NAME [PARAMETER]..., or interface remove NAME");
        }
        request = verb == "add" ? "configure interface" : "configure flush interface";
    }
    for (const std::string_view argument : arguments) {
        request += " \"";
        for (const char letter : argument) {
            if (static_cast<unsigned char>(letter) < ' ') {
                throw BadUsage("an argument holds a control character");
            }
            request.append(letter == '"' || letter == '\\' ? 1 : 0, '\\').push_back(letter);
        }
        request += '"';
    }
    return request;
}

void print(const std::string& text) {
    if (std::fputs(text.c_str(), stdout) == EOF || std::fflush(stdout) == EOF) {
        babeld::fail("write the output");
    }
}

std::string carry_out(const babeld::LocalAddress& address, const std::string& command,
                      const std::string& request, bool json) {
    if (command == "monitor") {
        babelctl::monitor(address, [&](const std::string& line) {
            print(json ? babelctl::event_as_json(line)
                       : line + " time " + babelctl::local_time(babelctl::unix_time()) + '\n');
        });
    }
    if (command == "metrics") {
        return babelctl::fetch_metrics(address, json);
    }
    const auto reply = babelctl::ask(address, request);
    if (reply.empty()) {
        return {};
    }
    if (json) {
        return babelctl::as_indented_json(reply);
    }
    return command == "routes" && request != command ? babelctl::as_explained_routes(reply)
                                                     : babelctl::as_tables(command, reply);
}

std::string run(int argc, char** argv) {
    constexpr option flags[] = {
        {"socket", required_argument, nullptr, 's'}, {"json", no_argument, nullptr, 'j'},
        {"no-wait", no_argument, nullptr, 'W'},      {"version", no_argument, nullptr, 'V'},
        {"help", no_argument, nullptr, 'h'},         {}};
    std::string socket = "/var/run/babeld.sock";
    bool json = false;
    bool waits = true;
    for (int flag = 0; (flag = getopt_long(argc, argv, ":s:jVh", flags, nullptr)) != -1;) {
        switch (flag) {
            case 's':
                socket = optarg;
                break;
            case 'j':
                json = true;
                break;
            case 'W':
                waits = false;
                break;
            case 'V':
                return "babelctl " PROJECT_VERSION "\n";
            case 'h':
                return help;
            case ':':
                throw BadUsage("--socket needs a path or a port");
            default:
                throw BadUsage("unknown option " +
                               (optopt != 0 ? std::string{'-', static_cast<char>(optopt)}
                                            : std::string(argv[optind - 1])));
        }
    }
    if (optind == argc) {
        throw BadUsage("give one command, such as status");
    }
    const std::string word = argv[optind];
    const std::string command = word == "neighbors" ? "neighbours" : word;
    const auto request = request_for(command, {argv + optind + 1, argv + argc});
    if (!waits && command != "drain") {
        throw BadUsage("--no-wait goes only with drain");
    }
    const babeld::LocalAddress address = parse_socket(socket);
    std::string output = carry_out(address, command, request, json);
    if (command == "drain" && waits) {
        output = babelctl::await_drain(address, json);
    }
    return output;
}

}  // namespace

int main(int argc, char** argv) {
    try {
        print(run(argc, argv));
        return 0;
    } catch (const BadUsage& error) {
        std::fprintf(stderr, "babelctl: %s\nTry 'babelctl --help'.\n", error.what());
        return 2;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "babelctl: %s\n", error.what());
        return 1;
    }
}
