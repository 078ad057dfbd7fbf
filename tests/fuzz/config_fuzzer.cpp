// Any text as a configuration file, and its lines as statements to a running daemon.
#include <string_view>

#include "babel/router.hpp"
#include "config/amendments.hpp"
#include "config/filter.hpp"
#include "config/interface.hpp"
#include "config/parser.hpp"
#include "fuzz/fuzzer.hpp"

namespace {

using fuzz::require;

/// Whatever the parser lets through, a Router can run with.
void run_with(const config::Config& config) {
    babel::Time now = babel::Time{} + std::chrono::hours(1);
    babel::Router router({.id = config.router_id.value_or(babel::RouterId{1}),
                          .centrality = config.centrality,
                          .weight = config.load_weight,
                          .measure = config.measure},
                         now);
    router.set_policy(config.policy, now);
    const std::string name = config.interfaces.empty() ? "eth0" : config.interfaces.back().name;
    static_cast<void>(config::is_configured(config, name));
    const auto id = router.add_interface(name, config::settings_for(config, name, false));
    router.interface_up(id, {.link_local = babel::Address::link_local(1), .mtu = 1280}, now);
    for (const char* prefix : {"10.1.0.0/16", "2001:db8::/48"}) {
        const babel::Subject subject{
            .key = {*babel::parse_prefix(prefix)}, .interface = name, .protocol = std::uint8_t{4}};
        if (const auto offer = config::redistribute(config.redistribute, subject)) {
            router.announce(offer->key, offer->metric, now);
        }
    }
    for (int step = 0; step < 6; ++step) {
        for (const babel::Datagram& datagram : router.advance(now).datagrams) {
            require(datagram.payload.size() <= 1280 - 48, "a packet fits the MTU");
        }
        require(router.next_deadline() != babel::never, "another Hello is due");
        now = std::max(now, router.next_deadline());
    }
}

void amend_line_by_line(std::string_view text, const config::Config& file) {
    config::Config running;
    config::Amendments amendments;
    for (int count = 0; count < 16 && !text.empty(); ++count) {
        const std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(line.size() + 1, text.size()));
        const auto sizes = [&] {
            return std::pair(running.interfaces.size(), running.keys.size());
        };
        const auto before = sizes();
        try {
            if (const auto words = config::Words::split(line); !words.done()) {
                amendments.apply(words, running);
            }
        } catch (const config::Error&) {
            require(sizes() == before, "a refused statement changes nothing");
        }
    }
    config::Config reloaded = file;
    try {
        config::keep_fixed_values(running, reloaded);
        amendments.carry_over(running, reloaded);
    } catch (const config::Error&) {
        return;
    }
    for (const config::Interface& line : reloaded.interfaces) {
        config::check_keys(reloaded, line.options);
    }
}

}  // namespace

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view text(reinterpret_cast<const char*>(data), size);
    config::Config config;
    try {
        config::read_text(text, "file", config);
        run_with(config);
    } catch (const config::Error& error) {
        require(std::string_view(error.what()).starts_with("file:"), "an error names its place");
        config = {};
    }
    amend_line_by_line(text, config);
    return 0;
}
