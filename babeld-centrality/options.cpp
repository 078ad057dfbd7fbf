#include "options.hpp"

#include <getopt.h>
#include <unistd.h>

#include <cstdio>
#include <string>
#include <vector>

#include "config/parser.hpp"

namespace babeld {
namespace {

constexpr const char* default_config_file = "/etc/babeld.conf";
constexpr const char* default_log_file = "/var/log/babeld.log";
constexpr int help_flag = 256;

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
  -g PATH|PORT  answer babelctl on a Unix socket, or on a TCP port of ::1; also -G
  -t TABLE      install routes in this kernel table (254)
  -T TABLE      redistribute from this kernel table (254); repeatable
  -k PRIORITY   kernel priority of installed routes (0)
  -m GROUP      multicast group (ff02::1:6)
  -p PORT       UDP port (6696)
  -S FILE       state file (/var/lib/babel-state)
  -I FILE       pid file (/var/run/babeld.pid); '' for none
  -L FILE       log file (standard error; /var/log/babeld.log with -D)
  -D            go into the background
  -d LEVEL      1 logs route changes, 2 packets too
  -V            print the version
  --help        print this help

Statements:
  interface NAME [PARAMETER]...
  default [PARAMETER]...
  redistribute [local] [ip PREFIX] [eq|le|ge LENGTH] [proto N] [if NAME] [allow|deny|metric N]
  centrality true|false, router-id ID, skip-kernel-setup true|false, and one for each flag
Parameters (the last five also stand alone, for all interfaces):
  type auto|wired|wireless|tunnel, rxcost N, hello-interval S, update-interval S,
  split-horizon true|false|auto, link-quality true|false|auto,
  hello-policy link|node|fixed, fast-repair true|false,
  hello-interval-min S, hello-interval-max S, detection-time-min S

Example:
  babeld-centrality -g /var/run/babeld.sock eth0 wlan0 & babelctl status
)";

/// A flag that is short for a statement. Its value is "true" if it takes no argument.
struct Shorthand {
    char flag;
    const char* statement;
};

constexpr Shorthand shorthands[] = {
    {'m', "protocol-group"}, {'p', "protocol-port"}, {'k', "kernel-priority"},
    {'t', "export-table"},   {'T', "import-table"},  {'S', "state-file"},
    {'I', "pid-file"},       {'L', "log-file"},      {'d', "debug"},
    {'r', "random-id"},      {'l', "link-detect"},   {'D', "daemonise"},
};

babel::Duration read_interval(const std::string& value) {
    config::Words words({"hello-interval", value});
    words.keyword();
    return words.seconds(babel::Centiseconds(1));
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
        case 'g':
        case 'G': {
            const bool is_path = value.find('/') != std::string::npos;
            config::read_statement(config::Words({is_path ? "local-path" : "local-port", value}),
                                   config);
            return;
        }
        default:
            break;
    }
    for (const auto& shorthand : shorthands) {
        if (shorthand.flag == flag) {
            config::read_statement(config::Words({shorthand.statement, value}), config);
            return;
        }
    }
    throw config::Error("this option of babeld's is not supported");
}

std::string flag_name(int flag) {
    return {'-', static_cast<char>(flag)};
}

/// Runs `read`, and blames the command line's `word` for its errors.
template <typename Read>
void blaming(const std::string& word, Read read) {
    try {
        read();
    } catch (const config::Error& error) {
        throw UsageError(word + ": " + error.what());
    }
}

}  // namespace

std::optional<config::Config> read_options(int argc, char** argv) {
    constexpr const char* flags = ":c:C:h:H:g:G:m:p:k:t:T:S:I:L:d:z:M:A:wslrDV";
    constexpr option long_flags[] = {
        {"help", no_argument, nullptr, help_flag}, {"version", no_argument, nullptr, 'V'}, {}};
    config::Config config;
    std::vector<std::string> files;
    for (int flag = 0; (flag = getopt_long(argc, argv, flags, long_flags, nullptr)) != -1;) {
        const std::string value = optarg != nullptr ? optarg : "true";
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
            case 'c':
                files.push_back(value);
                break;
            case 'C':
                config::read_text(value, "-C '" + value + "'", config);
                break;
            default:
                blaming(flag_name(flag), [&] { apply_flag(flag, value, config); });
        }
    }

    if (files.empty() && access(default_config_file, F_OK) == 0) {
        files.emplace_back(default_config_file);
    }
    for (const auto& file : files) {
        config::read_file(file, config);
    }
    for (int i = optind; i < argc; ++i) {
        blaming("argument " + std::to_string(i), [&] {
            config::read_statement(config::Words({"interface", argv[i]}), config);
        });
    }
    if (config.interfaces.empty()) {
        throw UsageError("no interface given; name one, as in 'babeld-centrality eth0'");
    }
    if (config.daemonise && config.log_file.empty()) {
        config.log_file = default_log_file;
    }
    return config;
}

}  // namespace babeld
