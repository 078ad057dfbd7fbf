#include "network/inquiries.hpp"

namespace babeld {
namespace {

/// Each takes two descriptors. Further neighbours are judged by their probes alone.
constexpr std::size_t max_open = 256;

using Question = KernelProbe::Question;

}  // namespace

void Inquiries::ask(const babel::Inquiry& inquiry, unsigned device) {
    const Key key{inquiry.interface, inquiry.neighbour};
    if (device == 0 || (open_.size() >= max_open && !open_.contains(key))) {
        return;
    }
    const auto [entry, is_new] = open_.try_emplace(key);
    Open& open = entry->second;
    if (is_new) {
        const auto sender = hardware_address(netlink_, device, inquiry.neighbour);
        if (sender || inquiry.alone) {
            open.traffic = TrafficWatch::open(device, sender);
            if (!open.traffic) {
                log_failure();
            }
        }
    }
    if (!inquiry.ask_kernel) {
        return;
    }
    if (!open.kernel) {
        open.kernel = KernelProbe::open(device, inquiry.neighbour);
    }
    if (open.kernel) {
        const bool usual_kind = open.questions++ % 2 == 0;
        open.kernel->ask(usual_kind == solicited_.contains(key) ? Question::solicitation
                                                                : Question::echo);
    } else {
        log_failure();
    }
}

void Inquiries::log_failure() {
    const bool denied = errno == EPERM;
    log_failure_(std::string("cannot tell a busy neighbour from a dead one: ") +
                 std::strerror(errno) + (denied ? "; run as root or with CAP_NET_RAW" : ""));
}

void Inquiries::report(babel::Time now) {
    for (auto entry = open_.begin(); entry != open_.end();) {
        const auto& [key, open] = *entry;
        const auto answer = open.kernel ? open.kernel->take_answer() : std::nullopt;
        if (answer == Question::solicitation) {
            solicited_.insert(key);
        } else if (answer) {
            solicited_.erase(key);
        }
        if (answer || (open.traffic && open.traffic->has_seen_traffic())) {
            router_.note_sign(key.first, key.second, babel::Sign::forwards, now);
        } else if (open.kernel && open.kernel->is_queued()) {
            router_.note_sign(key.first, key.second, babel::Sign::probe_queued, now);
        }
        entry = router_.is_probing(key.first, key.second) ? std::next(entry) : open_.erase(entry);
    }
}

void Inquiries::handle(const babel::NeighbourEvent& event) {
    if (event.kind == babel::NeighbourEvent::Kind::down) {
        solicited_.erase({event.interface, event.address});
    }
}

}  // namespace babeld
