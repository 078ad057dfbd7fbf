#include "options.hpp"

#include <getopt.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "config/parser.hpp"
#include "kernel/kernel_route.hpp"
#include "service_manager.hpp"
#include "ubus/bindings.hpp"

namespace babeld {
namespace {

constexpr const char* default_config_file = "/etc/babeld.conf";
constexpr const char* default_log_file = "/var/log/babeld.log";
constexpr int help_flag = 256;
constexpr int check_flag = 257;
constexpr int arguments_flag = '@';

constexpr const char* help = R"(Usage: babeld-centrality [OPTION]... INTERFACE...
A Babel router (RFC 8966) that spends its Hellos where the traffic is.

  -c FILE       read this configuration instead of /etc/babeld.conf; repeatable
  -C STATEMENT  one line of configuration; repeatable
  -h SECONDS    base Hello interval on wireless interfaces (4)
  -H SECONDS    base Hello interval on other interfaces (4)
  -w            take interfaces for wireless unless a type is given
  -s            no split horizon on wired interfaces
  -l            act on loss of carrier (the default)
  -r            use a random router-id
  -g PATH|PORT  answer babelctl on a Unix socket, or on a TCP port of ::1
  -G PATH|PORT  the same, and take changes there too
  -t TABLE      install routes in this kernel table (254)
  -T TABLE      redistribute from this kernel table (254); repeatable
  -k PRIORITY   kernel priority of installed routes (0)
  -A METRIC     install a learnt route beside a local one of a lower metric than this
  -M SECONDS    half-life of the smoothed metric (about two base intervals)
  -m GROUP      multicast group (ff02::1:6)
  -p PORT       UDP port (6696)
  -S FILE       state file (/var/lib/babel-state)
  -I FILE       pid file (/var/run/babeld.pid); '' for none
  -L FILE       log file (standard error; /var/log/babeld.log with -D)
  -D            go into the background
  -d LEVEL      1 logs route changes, 2 packets too
  --arguments FILE
                more flags and interfaces, read again at each reload
  --check       only read the configuration, and report its faults
  -V            print the version
  --help        print this help

Statements, all described in babeld-centrality(8):
  interface NAME|PATTERN [PARAMETER]...
  default [PARAMETER]...
  in|out|redistribute|install [SELECTOR]... [allow|deny|metric N|ACTION]...
  key id ID type hmac-sha256|blake2s128 value HEX
  babeld's global options, centrality true|false, load-weight unit|addresses|traffic|NUMBER
  centrality-measure load|betweenness,
  graceful-restart true|false, graceful-restart-time S, socket-buffer BYTES,
  control-socket PATH,
  max-neighbours, max-routes, max-sources, max-requests, max-reply-rate, max-clients,
  max-line-length, each with a number
Parameters: babeld's, and these, which also stand alone for all interfaces:
  hello-policy link|node|fixed, fast-repair true|false, say-once true|false,
  hello-interval-min S, hello-interval-max S,
  detection-time-min S, detection-time-max S

Example:
  babeld-centrality -g /var/run/babeld.sock eth0 wlan0 & babelctl status
)";

/// A flag that is short for a statement. Its value is "true" if it takes no argument.
struct Shorthand {
    char flag;
    const char* statement;
};

constexpr Shorthand shorthands[] = {
    {'m', "protocol-group"},
    {'p', "protocol-port"},
    {'M', "smoothing-half-life"},
    {'A', "allow-duplicates"},
    {'t', "export-table"},
    {'T', "import-table"},
    {'S', "state-file"},
    {'I', "pid-file"},
    {'L', "log-file"},
    {'d', "debug"},
    {'r', "random-id"},
    {'l', "link-detect"},
    {'D', "daemonise"},
};

config::Words value_of(const char* statement, const std::string& value) {
    config::Words words({statement, value});
    words.keyword();
    return words;
}

babel::Duration read_interval(const std::string& value) {
    return value_of("hello-interval", value).seconds(babel::Centiseconds(1));
}

void apply_flag(int flag, const std::string& value, config::Config& config) {
    switch (flag) {
        case 'h':
            config.wireless_hello_interval = read_interval(value);
            return;
        case 'H':
            config.wired_hello_interval = read_interval(value);
            return;
        case 'w':
            config.all_wireless = true;
            return;
        case 's':
            config.wired_split_horizon = false;
            return;
        case 'k':
            // The statement refuses 0, as babeld's does.
            config.kernel_priority = value_of("kernel-priority", value).number(0, 0xFFFF);
            return;
        case 'z':
            if (value.empty() || value.find_first_not_of("0123456789,") != std::string::npos) {
                throw config::Error("the value is not KIND or KIND,FACTOR");
            }
            config::read_statement(config::Words({"diversity", "true"}), config);
            return;
        case 'g':
        case 'G': {
            const bool is_path = value.find('/') != std::string::npos;
            const std::string statement = is_path ? "local-path" : "local-port";
            config::read_statement(
                config::Words({statement + (flag == 'G' ? "-readwrite" : ""), value}), config);
            return;
        }
        default:
            break;
    }
    for (const auto& shorthand : shorthands) {
        if (shorthand.flag == flag) {
            config::read_statement(config::Words({shorthand.statement, value}), config);
        }
    }
}

std::string flag_name(int flag) {
    return flag == arguments_flag ? "--arguments" : std::string{'-', static_cast<char>(flag)};
}

/// Runs `read`, and names the command line's `word` in its errors.
template <typename Read>
void read_argument(const std::string& word, Read read) {
    try {
        read();
    } catch (const config::Error& error) {
        throw UsageError(word + ": " + error.what());
    }
}

/// A fault is the file's, not one of usage: the daemon may be running.
CommandLine read_argument_file(const std::string& path) {
    std::vector<std::string> words = config::read_words(path);
    words.insert(words.begin(), "babeld-centrality");
    std::vector<char*> pointers;
    pointers.reserve(words.size() + 1);
    for (std::string& word : words) {
        pointers.push_back(word.data());
    }
    pointers.push_back(nullptr);
    try {
        const auto read = read_command_line(static_cast<int>(words.size()), pointers.data());
        if (!read || read->check ||
            std::ranges::count(read->flags, arguments_flag, &CommandLine::Flag::first) > 0) {
            throw UsageError("--help, -V, --check and --arguments belong on the command line");
        }
        return *read;
    } catch (const UsageError& error) {
        throw config::Error(path + ": " + error.what());
    }
}

CommandLine with_argument_files(const CommandLine& given) {
    CommandLine whole{.interfaces = given.interfaces, .check = given.check};
    for (const CommandLine::Flag& flag : given.flags) {
        const CommandLine part =
            flag.first == arguments_flag ? read_argument_file(flag.second) : CommandLine{{flag}};
        whole.flags.insert(whole.flags.end(), part.flags.begin(), part.flags.end());
        whole.interfaces.insert(whole.interfaces.end(), part.interfaces.begin(),
                                part.interfaces.end());
    }
    return whole;
}

}  // namespace

std::optional<CommandLine> read_command_line(int argc, char** argv) {
    constexpr const char* flags = ":c:C:h:H:g:G:m:p:k:t:T:S:I:L:d:z:M:A:wslrDV";
    constexpr option long_flags[] = {{"help", no_argument, nullptr, help_flag},
                                     {"version", no_argument, nullptr, 'V'},
                                     {"check", no_argument, nullptr, check_flag},
                                     {"arguments", required_argument, nullptr, arguments_flag},
                                     {}};
    CommandLine command_line;
    optind = 0;
    for (int flag = 0; (flag = getopt_long(argc, argv, flags, long_flags, nullptr)) != -1;) {
        switch (flag) {
            case help_flag:
                std::fputs(help, stdout);
                return std::nullopt;
            case 'V':
                std::puts("babeld-centrality " PROJECT_VERSION);
                return std::nullopt;
            case '?':
                throw UsageError("unknown option " + (optopt > 0 && optopt < help_flag
                                                          ? flag_name(optopt)
                                                          : std::string(argv[optind - 1])));
            case ':':
                throw UsageError(flag_name(optopt) + " needs a value");
            case check_flag:
                command_line.check = true;
                break;
            default:
                command_line.flags.emplace_back(static_cast<char>(flag),
                                                optarg != nullptr ? optarg : "true");
        }
    }
    command_line.interfaces.assign(argv + optind, argv + argc);
    return command_line;
}

config::Config load_config(const CommandLine& given) {
    const CommandLine command_line = with_argument_files(given);
    config::Config config{.has_ubus = has_ubus};
    config.policy.ipv4_via_ipv6 = is_linux_at_least(5, 2);
    config.announce_ipv4_via_ipv6 = is_linux_at_least(5, 13);
    std::vector<std::string> files;
    int statements = 0;
    for (const auto& flag : command_line.flags) {
        if (flag.first == 'c') {
            files.push_back(flag.second);
        } else if (flag.first == 'C') {
            // Errors name the statement by its number, since its text may hold a secret key.
            config::read_text(flag.second, "-C number " + std::to_string(++statements), config);
        } else {
            read_argument(flag_name(flag.first),
                          [&] { apply_flag(flag.first, flag.second, config); });
        }
    }

    if (files.empty() && access(default_config_file, F_OK) == 0) {
        files.emplace_back(default_config_file);
    }
    for (const auto& file : files) {
        config::read_file(file, config);
    }
    for (const auto& name : command_line.interfaces) {
        read_argument("argument", [&] {
            config::read_statement(config::Words({"interface", name}), config);
        });
    }
    config.policy.duplicate_yields_to = babel::Metric::saturated(config.kernel_priority);
    const bool may_get_some = (config.local_socket && config.local_socket->writable) ||
                              !config.control_socket.empty() || config.ubus_bindings;
    if (config.interfaces.empty() && !may_get_some && !command_line.check) {
        throw UsageError("no interface given; name one, as in 'babeld-centrality eth0'");
    }
    config.daemonise = config.daemonise && !is_supervised();
    if (config.daemonise && config.log_file.empty()) {
        config.log_file = default_log_file;
    }
    return config;
}

}  // namespace babeld
