#include "centrality/directory.hpp"

#include <tuple>

#include <utility>

namespace centrality {
namespace {

bool same_content(const Report& a, const Report& b) {
    return a.load == b.load && a.attachment == b.attachment;
}

bool is_newer(std::uint16_t version, std::uint16_t than) {
    return static_cast<std::int16_t>(version - than) > 0;
}

}  // namespace

Directory::Verdict Directory::store(RouterId origin, const Report& report) {
    const Report* held = find(origin);
    const bool same = held != nullptr && same_content(*held, report);
    reports_[origin] = report;
    return same ? Verdict::renewed : Verdict::changed;
}

Directory::Verdict Directory::publish(Load load, std::string attachment, Time expiry) {
    return store(self_, {++version_, load, std::move(attachment), expiry});
}

Directory::Verdict Directory::accept(RouterId origin, const Report& report) {
    const Report* held = find(origin);
    if (held != nullptr && is_newer(held->version, report.version)) {
        return Verdict::outdated;
    }
    const bool same_version = held != nullptr && held->version == report.version;
    if (origin == self_ && !(same_version && same_content(*held, report))) {
        if (!is_newer(version_, report.version)) {
            version_ = report.version;
        }
        return Verdict::impostor;
    }
    if (same_version && same_content(*held, report)) {
        return Verdict::known;
    }
    // One is from before a restart. All settle on the same, and if it is that one, the origin
    // hears.
    if (same_version &&
        std::tie(report.load, report.attachment) < std::tie(held->load, held->attachment)) {
        return Verdict::outdated;
    }
    if (held == nullptr && reports_.size() >= max_routers) {
        return Verdict::refused;
    }
    return store(origin, report);
}

bool Directory::expire(Time now) {
    return reports_.erase_if([&](const auto& entry) { return entry.second.expiry <= now; }) > 0;
}

}  // namespace centrality
