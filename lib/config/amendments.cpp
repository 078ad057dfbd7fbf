#include "config/amendments.hpp"

#include <algorithm>
#include <utility>

#include "config/parser.hpp"

namespace config {
namespace {

constexpr std::string_view changeable[] = {"interface",
                                           "default",
                                           "key",
                                           "flush",
                                           "link-detect",
                                           "log-file",
                                           "smoothing-half-life",
                                           "kernel-check-interval",
                                           "diversity",
                                           "diversity-factor"};

bool has_line(const Config& config, const std::string& name) {
    return std::any_of(config.interfaces.begin(), config.interfaces.end(),
                       [&](const Interface& line) { return line.name == name; });
}

}  // namespace

void Amendments::apply(const Words& statement, Config& config) {
    Words head = statement;
    const std::string keyword = head.keyword();
    if (std::find(std::begin(changeable), std::end(changeable), keyword) == std::end(changeable)) {
        throw Error("this is no request, nor a statement that can be given at run time");
    }
    Config changed = config;
    if (keyword == "default") {
        changed.defaults = defaults_;
        read_statement(statement, changed);
        defaults_ = std::exchange(changed.defaults, config.defaults);
    } else if (keyword == "interface" && !has_line(config, Words(head).interface_name())) {
        read_statement(Words({"interface", head.interface_name()}), changed);
        changed.interfaces.back().options = defaults_;
        changed.warnings.clear();
        read_statement(statement, changed);
        interfaces_.insert(changed.interfaces.back().name);
    } else {
        read_statement(statement, changed);
    }
    for (const auto& entry : changed.keys) {
        if (!config.keys.contains(entry.first)) {
            keys_.insert(entry.first);
        }
    }
    std::erase_if(interfaces_, [&](const std::string& name) { return !has_line(changed, name); });
    config = std::move(changed);
}

void Amendments::add_filter(const Words& statement, Config& config) {
    if (std::ranges::count(filters_, statement.statement(), &Words::statement) > 0) {
        return;
    }
    if (filters_.size() == max_interfaces) {
        throw Error("more than " + std::to_string(max_interfaces) + " filters have been added");
    }
    read_statement(statement, config);
    filters_.push_back(statement);
}

void Amendments::carry_over(const Config& running, Config& fresh) const {
    for (const Words& filter : filters_) {
        read_statement(filter, fresh);
    }
    for (const std::string& id : keys_) {
        fresh.keys.try_emplace(id, running.keys.at(id));
    }
    for (const Interface& line : running.interfaces) {
        if (!interfaces_.contains(line.name) || has_line(fresh, line.name)) {
            continue;
        }
        try {
            check_keys(fresh, line.options);
        } catch (const Error& error) {
            throw Error("interface " + line.name + ", added through the socket: " + error.what());
        }
        fresh.interfaces.push_back(line);
    }
}

void keep_fixed_values(const Config& running, Config& fresh) {
    const auto keep = [&](auto member, const std::string& name) {
        if (!(fresh.*member == running.*member)) {
            fresh.*member = running.*member;
            fresh.warnings.push_back(name + " stays as it is until a restart");
        }
    };
    keep(&Config::router_id, "router-id");
    keep(&Config::random_id, "random-id");
    keep(&Config::centrality, "centrality");
    keep(&Config::measure, "centrality-measure");
    keep(&Config::load_weight, "load-weight");
    keep(&Config::group, "protocol-group");
    keep(&Config::port, "protocol-port");
    keep(&Config::socket_buffer, "socket-buffer");
    keep(&Config::skip_kernel_setup, "skip-kernel-setup");
    keep(&Config::local_socket, "the local socket");
    keep(&Config::control_socket, "control-socket");
    keep(&Config::ubus_bindings, "ubus-bindings");
    keep(&Config::state_file, "state-file");
    keep(&Config::pid_file, "pid-file");
    keep(&Config::daemonise, "daemonise");
}

}  // namespace config
