#include <getopt.h>

#include <charconv>
#include <cstdio>
#include <exception>

#include "babelctl/client.hpp"
#include "babelctl/tables.hpp"
#include "descriptor.hpp"

namespace {

constexpr const char* help = R"(Usage: babelctl [--socket PATH|PORT] COMMAND [--json]
Shows the state of a babeld-centrality that was started with -g PATH or -g PORT.

  status      this router's load, each interface's Hello interval and its reason, counters
  neighbours  link costs, detection times, and why a link last went down
  routes      announced routes and every learned one
  load        the load of every router, highest first

  -s, --socket PATH|PORT  a Unix socket, or a TCP port of ::1 (/var/run/babeld.sock)
  -j, --json              JSON instead of tables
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
    std::uint16_t port = 0;
    std::from_chars(text.data(), text.data() + text.size(), port);
    if (port == 0) {
        throw BadUsage("--socket \"" + text + "\" is neither a path nor a port from 1 to 65535");
    }
    return {"", port};
}

std::string run(int argc, char** argv) {
    constexpr option flags[] = {{"socket", required_argument, nullptr, 's'},
                                {"json", no_argument, nullptr, 'j'},
                                {"version", no_argument, nullptr, 'V'},
                                {"help", no_argument, nullptr, 'h'},
                                {}};
    std::string socket = "/var/run/babeld.sock";
    bool json = false;
    for (int flag = 0; (flag = getopt_long(argc, argv, ":s:jVh", flags, nullptr)) != -1;) {
        switch (flag) {
            case 's':
                socket = optarg;
                break;
            case 'j':
                json = true;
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
    if (argc - optind != 1) {
        throw BadUsage("give one command: status, neighbours, routes or load");
    }
    const std::string word = argv[optind];
    const std::string command = word == "neighbors" ? "neighbours" : word;
    if (!babelctl::is_command(command)) {
        throw BadUsage("unknown command \"" + word + "\"; use status, neighbours, routes or load");
    }
    const auto reply = babelctl::ask(parse_socket(socket), command);
    return json ? babelctl::as_indented_json(reply) : babelctl::as_tables(command, reply);
}

}  // namespace

int main(int argc, char** argv) {
    try {
        if (std::fputs(run(argc, argv).c_str(), stdout) == EOF || std::fflush(stdout) == EOF) {
            babeld::fail("write the output");
        }
        return 0;
    } catch (const BadUsage& error) {
        std::fprintf(stderr, "babelctl: %s\nTry 'babelctl --help'.\n", error.what());
        return 2;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "babelctl: %s\n", error.what());
        return 1;
    }
}
