#include "config/parser.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <memory>

#include "config/interface.hpp"

namespace config {
namespace {

constexpr auto max_number = std::numeric_limits<std::uint32_t>::max();
/// What fits in a sockaddr_un.
constexpr std::size_t longest_socket_path = 107;

void read_interface(Words& words, Config& config) {
    const auto name = words.interface_name();
    auto& all = config.interfaces;
    auto known = std::find_if(all.begin(), all.end(),
                              [&](const Interface& other) { return other.name == name; });
    if (known == all.end()) {
        if (all.size() == max_interfaces) {
            throw Error("more than " + std::to_string(max_interfaces) + " interfaces");
        }
        known = all.insert(all.end(), {.name = name});
    }
    read_interface_options(words, known->options);
}

void read_router_id(Words& words, Config& config) {
    constexpr std::string_view expected =
        "a MAC address or eight octets such as 02:00:00:00:00:00:00:01, neither all 00 nor all ff";
    config.router_id = babel::parse_router_id(words.choice(expected));
    if (!config.router_id || !babel::is_valid(*config.router_id)) {
        words.reject(expected);
    }
}

void read_group(Words& words, Config& config) {
    constexpr std::string_view expected = "a link-local multicast address such as ff02::1:6";
    const auto group = babel::parse_address(words.text(expected));
    if (!group || group->bytes[0] != 0xFF || (group->bytes[1] & 0x0FU) != 2) {
        words.reject(expected);
    }
    config.group = *group;
}

void read_load_weight(Words& words, Config& config) {
    using Kind = babel::LoadWeight::Kind;
    constexpr std::string_view expected = "unit, addresses, traffic or a number from 0 to 1e39";
    const auto word = words.choice(expected);
    if (word == "unit") {
        config.load_weight = {};
    } else if (word == "addresses" || word == "traffic") {
        config.load_weight = {word == "traffic" ? Kind::traffic : Kind::addresses};
    } else {
        char* end = nullptr;
        const double number = std::strtod(word.c_str(), &end);
        if (word.empty() || *end != '\0' || !(number >= 0 && number <= 1e39)) {
            words.reject(expected);
        }
        config.load_weight = {Kind::fixed, number};
    }
}

std::uint16_t read_port(Words& words) {
    return static_cast<std::uint16_t>(words.number(1, 0xFFFF));
}

void read_local_port(Words& words, Config& config) {
    config.local_socket = {.port = read_port(words)};
}

void read_local_path(Words& words, Config& config) {
    constexpr std::string_view expected = "a path of 1 to 107 bytes";
    const auto path = words.text(expected);
    if (path.empty() || path.size() > longest_socket_path) {
        words.reject(expected);
    }
    config.local_socket = {.path = path};
}

template <bool Config::*member>
void read_switch(Words& words, Config& config) {
    config.*member = words.boolean();
}

template <std::string Config::*member>
void read_path(Words& words, Config& config) {
    config.*member = words.text("a file name");
}

constexpr Rule<Config> rules[] = {
    {"interface", read_interface},
    {"default", [](Words& w, Config& c) { read_interface_options(w, c.defaults); }},
    {"redistribute", [](Words& w, Config& c) { c.redistribute.push_back(read_filter(w)); }},
    {"centrality", read_switch<&Config::centrality>},
    {"load-weight", read_load_weight},
    {"router-id", read_router_id},
    {"random-id", read_switch<&Config::random_id>},
    {"protocol-group", read_group},
    {"protocol-port", [](Words& w, Config& c) { c.port = read_port(w); }},
    {"kernel-priority", [](Words& w, Config& c) { c.kernel_priority = w.number(0, 0xFFFF); }},
    {"export-table", [](Words& w, Config& c) { c.export_table = w.number(1, max_number); }},
    {"import-table",
     [](Words& w, Config& c) { c.import_tables.push_back(w.number(1, max_number)); }},
    {"link-detect", read_switch<&Config::link_detect>},
    {"skip-kernel-setup", read_switch<&Config::skip_kernel_setup>},
    {"local-port", read_local_port},
    {"local-port-readwrite", read_local_port},
    {"local-path", read_local_path},
    {"local-path-readwrite", read_local_path},
    {"state-file", read_path<&Config::state_file>},
    {"pid-file", read_path<&Config::pid_file>},
    {"log-file", read_path<&Config::log_file>},
    {"daemonise", read_switch<&Config::daemonise>},
    {"debug", [](Words& w, Config& c) { c.debug = w.number(0, 255); }},
};

constexpr std::string_view unsupported[] = {"in",
                                            "out",
                                            "install",
                                            "key",
                                            "reflect-kernel-metric",
                                            "allow-duplicates",
                                            "ipv6-subtrees",
                                            "diversity",
                                            "diversity-factor",
                                            "smoothing-half-life",
                                            "first-table-number",
                                            "first-rule-priority",
                                            "shutdown-delay-ms",
                                            "kernel-check-interval"};

/// Lines end in LF, CRLF or CR.
std::string_view take_line(std::string_view& text) {
    const auto line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(line.size());
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
    return line;
}

}  // namespace

void read_statement(Words words, Config& config) {
    if (words.done()) {
        return;
    }
    const auto keyword = words.keyword();
    if (is_babeld_parameter(keyword)) {
        throw Error(keyword +
                    " belongs to interfaces; put 'default' or 'interface NAME' before it");
    }
    if (!apply_rule(rules, keyword, words, config) &&
        !read_tuning_option(keyword, words, config.defaults)) {
        words.reject_keyword("statement", unsupported);
    }
    words.expect_end();
}

void read_text(std::string_view text, std::string_view origin, Config& config) {
    if (text.find('\0') != std::string_view::npos) {
        throw Error(std::string(origin) + ": the file is binary or UTF-16; save it as UTF-8");
    }
    if (constexpr std::string_view mark = "\xEF\xBB\xBF"; text.starts_with(mark)) {
        text.remove_prefix(mark.size());
    }
    for (std::size_t number = 1; !text.empty(); ++number) {
        try {
            read_statement(Words::split(take_line(text)), config);
        } catch (const Error& error) {
            throw Error(std::string(origin) + ':' + std::to_string(number) + ": " + error.what());
        }
    }
}

void read_file(const std::string& path, Config& config) {
    const auto close = [](std::FILE* open) { std::fclose(open); };
    const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "re"), close);
    std::string text;
    char block[4096];
    while (file && text.size() <= max_file_size) {
        const auto count = std::fread(block, 1, sizeof block, file.get());
        text.append(block, count);
        if (count < sizeof block) {
            break;
        }
    }
    if (!file || std::ferror(file.get()) != 0) {
        throw Error("cannot read the configuration file " + path + ": " + std::strerror(errno));
    }
    if (text.size() > max_file_size) {
        throw Error(path + ": a configuration file may hold at most 1 MiB");
    }
    read_text(text, path, config);
}

}  // namespace config
