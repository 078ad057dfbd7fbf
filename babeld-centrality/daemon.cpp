#include "daemon.hpp"

#include <fcntl.h>
#include <sys/random.h>

#include <algorithm>
#include <thread>

#include "placement.hpp"

namespace babeld {
namespace {

/// A flood must not keep us from sending Hellos.
constexpr babel::Duration longest_drain = std::chrono::milliseconds(20);
/// Lets a burst of kernel events finish before the tables are read.
constexpr babel::Duration resync_delay = std::chrono::milliseconds(10);
constexpr babel::Duration retry_delay = std::chrono::seconds(1);

std::uint64_t random_bits() {
    std::uint64_t bits = 0;
    if (getrandom(&bits, sizeof bits, GRND_NONBLOCK) == sizeof bits) {
        return bits;
    }
    // Early in a boot the pool is not ready, but this device gives what there is.
    const Descriptor device(open("/dev/urandom", O_RDONLY | O_CLOEXEC));
    if (!device || read(device.get(), &bits, sizeof bits) != sizeof bits) {
        fail("read /dev/urandom");
    }
    return bits;
}

Links load_links(Netlink& netlink) {
    Links links;
    for (int attempt = 0; attempt < 100; ++attempt) {
        if (links.load(netlink)) {
            return links;
        }
    }
    throw std::runtime_error("cannot get a whole list of the interfaces from the kernel");
}

std::optional<babel::RouterId> hardware_id(const config::Config& config, const Links& links) {
    for (const auto& interface : config.interfaces) {
        if (const Link* link = links.find(interface.name); link != nullptr && link->eui64) {
            return link->eui64;
        }
    }
    for (const auto& [index, link] : links.by_index()) {
        if (link.eui64) {
            return link.eui64;
        }
    }
    return std::nullopt;
}

babel::RouterSettings router_settings(const config::Config& config, const Links& links) {
    auto id = config.router_id;
    if (!id && !config.random_id) {
        id = hardware_id(config, links);
    }
    while (!id || !babel::is_valid(*id)) {
        id = babel::RouterId{random_bits()};
    }
    const auto last = read_state_file(config.state_file);
    return {.id = *id,
            .seqno = last ? last->next() : babel::Seqno{static_cast<std::uint16_t>(random_bits())},
            .seed = random_bits(),
            .centrality = config.centrality,
            .weight = config.load_weight,
            .group = config.group,
            .port = config.port};
}

/// Deleting what cannot exist changes nothing, and fails early without the privilege.
void require_privilege(Netlink& netlink) {
    auto request = delete_request({.key = {babel::Prefix::host({})}, .table = RT_TABLE_MAIN});
    if (netlink.execute({&request, 1}).front() == EPERM) {
        errno = EPERM;
        fail("change routes", "run as root or with CAP_NET_ADMIN");
    }
}

}  // namespace

Daemon::Daemon(CommandLine command_line)
    : command_line_(std::move(command_line)),
      config_(load_config(command_line_)),
      socket_(config_.group, config_.port),
      pid_file_(config_.pid_file),
      links_(load_links(netlink_)),
      router_(router_settings(config_, links_), monotonic_now()),
      sysctls_(!config_.skip_kernel_setup),
      interfaces_(config_, links_, router_, socket_, netlink_, sysctls_),
      table_(loop_, netlink_),
      redistribution_(config_, links_, router_),
      console_(loop_, {.config = config_,
                       .router = router_,
                       .interfaces = interfaces_,
                       .redistribution = redistribution_,
                       .amend = [this](const config::Words& statement) { amend(statement); },
                       .reopen_log = [this] { redirect_log(open_log(config_.log_file)); },
                       .changed = [this] { step_due_ = true; }}) {
    require_privilege(netlink_);
    console_.listen();
}

void Daemon::run() {
    start();
    loop_.run([this] { step(); });
    stop();
}

void Daemon::stop() {
    log("stopping");
    state_file_->track(router_.seqno());
    babel::Output output = router_.shut_down(monotonic_now());
    if (config_.shutdown_delay.count() > 0) {
        // We go on forwarding while the neighbours find other routes.
        carry_out({.datagrams = std::exchange(output.datagrams, {})});
        std::this_thread::sleep_for(config_.shutdown_delay);
    }
    carry_out(output);
}

void Daemon::start() {
    // Whatever can still fail does so while errors reach the terminal.
    const auto log_file = open_log(config_.log_file);
    pid_file_.write(getpid());
    sysctls_.set_up_router();
    redirect_log(log_file);
    if (config_.daemonise) {
        detach();
    }
    log("babeld-centrality " PROJECT_VERSION " starts as " + babel::to_string(router_.id()));
    state_file_.emplace(loop_, config_.state_file, router_.seqno());
    follow_config();
    if (config_.load_weight.kind == babel::LoadWeight::Kind::traffic) {
        measure_traffic();
    }
}

/// The parent leaves only once the pid file names the child, and undoes nothing.
void Daemon::detach() {
    const pid_t child = fork();
    if (child < 0) {
        fail("go into the background");
    }
    if (child > 0) {
        pid_file_.write(child);
        _exit(0);
    }
    setsid();
    const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
    dup2(nothing.get(), STDIN_FILENO);
    loop_.after_fork();
}

void Daemon::step() {
    if (!std::exchange(step_due_, false)) {
        return;
    }
    carry_out(router_.advance(deliver_datagrams()));
    deadline_.fire_at(router_.next_deadline());
    console_.update_monitors_soon();
    state_file_->track(router_.seqno());
}

babel::Time Daemon::deliver_datagrams() {
    // The clock is read before the socket is found empty. Were it read after, a pause between the
    // two would make a neighbour look silent while its answer lay unread.
    const auto start = monotonic_now();
    auto now = start;
    while (now - start < longest_drain) {
        const auto datagram = socket_.receive();
        if (!datagram) {
            break;
        }
        interfaces_.deliver(*datagram, now);
        now = monotonic_now();
    }
    return now;
}

void Daemon::carry_out(const babel::Output& output) {
    std::vector<ForwardingTable::Change> changes;
    changes.reserve(output.routes.size());
    for (const auto& change : output.routes) {
        changes.push_back(change_for(change.key, change.after));
    }
    table_.apply(changes);
    for (const auto& datagram : output.datagrams) {
        interfaces_.send(datagram);
    }
    for (const auto& event : output.events) {
        interfaces_.handle(event);
    }
    if (config_.debug == 0) {
        return;
    }
    for (const auto& change : output.routes) {
        using Kind = babel::Forwarding::Kind;
        const auto& after = change.after;
        const std::string outcome = after.kind == Kind::via
                                        ? "via " + babel::to_string(after.next_hop) + " on " +
                                              interfaces_.name_of(after.interface)
                                    : after.kind == Kind::none ? "removed"
                                                               : "unreachable";
        log("route " + babel::to_string(change.key) + ' ' + outcome);
    }
}

ForwardingTable::Change Daemon::change_for(const babel::RouteKey& key,
                                           const babel::Forwarding& forwarding) const {
    using Kind = babel::Forwarding::Kind;
    if (forwarding.kind == Kind::none) {
        return {key};
    }
    if (forwarding.kind == Kind::unreachable) {
        return {key, place_route(config_, key, forwarding, 0, {})};
    }
    return {key, place_route(config_, key, forwarding, interfaces_.link_of(forwarding.interface),
                             interfaces_.name_of(forwarding.interface))};
}

void Daemon::read_kernel_events() {
    if (!netlink_.read_events([this](const nlmsghdr& message) { handle_kernel_event(message); })) {
        log_overrun_("missed events of the kernel's; reading its tables again");
        links_stale_ = true;
        schedule_resync();
    }
}

void Daemon::handle_kernel_event(const nlmsghdr& message) {
    if (const auto link = links_.apply(message)) {
        interfaces_.refresh(link, monotonic_now());
        step_due_ = true;
        // IPv4 routes go with their link or address, and no event says so.
        schedule_resync();
    } else if (const auto route = parse_route(message)) {
        if (table_.notice(*route) || redistribution_.depends_on(*route)) {
            schedule_resync();
        }
    }
}

void Daemon::schedule_resync() {
    // However busy the kernel's tables, reading them takes at most a fifth of our time.
    resync_timer_.fire_within(std::max(resync_delay, 4 * last_resync_cost_));
}

void Daemon::resync() {
    const auto start = monotonic_now();
    step_due_ = true;
    links_stale_ = links_stale_ && !links_.load(netlink_);
    interfaces_.refresh(std::nullopt, start);

    std::vector<KernelRoute> ours;
    std::vector<KernelRoute> imported;
    const bool whole = netlink_.dump(RTM_GETROUTE, [&](const nlmsghdr& message) {
        const auto route = parse_route(message);
        if (route && table_.concerns(*route)) {
            ours.push_back(*route);
        }
        if (route && redistribution_.allows(*route)) {
            imported.push_back(*route);
        }
    });
    if (whole) {
        table_.reconcile(ours);
        redistribution_.update(imported, monotonic_now());
    }
    last_resync_cost_ = monotonic_now() - start;
    if (!whole || links_stale_) {
        schedule_resync();
    } else if (interfaces_.needs_retry()) {
        resync_timer_.fire_within(retry_delay);
    }
}

void Daemon::measure_traffic() {
    const auto now = monotonic_now();
    if (const auto rate = traffic_.sample(now)) {
        router_.report_traffic(*rate, now);
        step_due_ = true;
    }
    traffic_timer_.fire_within(router_.traffic_period());
}

void Daemon::reload() {
    try {
        config::Config fresh = load_config(command_line_);
        config::keep_fixed_values(config_, fresh);
        amendments_.carry_over(config_, fresh);
        adopt(std::move(fresh));
    } catch (const std::runtime_error& error) {
        log(std::string("keeping the old configuration: ") + error.what());
        return;
    }
    follow_config();
    log("the configuration is reloaded");
}

void Daemon::amend(const config::Words& statement) {
    config::Config changed = config_;
    config::Amendments amendments = amendments_;
    amendments.apply(statement, changed);
    adopt(std::move(changed));
    amendments_ = std::move(amendments);
    follow_config();
}

void Daemon::adopt(config::Config config) {
    if (config.log_file != config_.log_file) {
        redirect_log(open_log(config.log_file));
    }
    config_ = std::move(config);
}

void Daemon::follow_config() {
    for (const std::string& warning : std::exchange(config_.warnings, {})) {
        log("warning: " + warning);
    }
    router_.set_policy(config_.policy, monotonic_now());
    interfaces_.reconfigure(monotonic_now());
    table_.claim(export_tables(config_));
    step_due_ = true;
    step();
    // The Router does not know of tables and priorities, so it reports no change of them.
    std::vector<ForwardingTable::Change> placed;
    for (const babel::RouteStatus& route : router_.routes()) {
        if (route.selected && !route.local) {
            placed.push_back(
                change_for(route.key, {babel::Forwarding::Kind::via, route.interface,
                                       route.next_hop, route.metric, route.router_id}));
        }
    }
    table_.apply(placed);
    check_timer_.cancel();
    check_kernel();
}

void Daemon::check_kernel() {
    resync();
    if (config_.kernel_check_interval.count() > 0) {
        check_timer_.fire_within(config_.kernel_check_interval);
    }
}

void Daemon::refresh_all() {
    links_stale_ = true;
    resync();
    try {
        redirect_log(open_log(config_.log_file));
    } catch (const std::runtime_error& error) {
        log(error.what());
    }
}

}  // namespace babeld
