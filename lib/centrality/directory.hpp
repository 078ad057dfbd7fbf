// The dissemination step (Maccari et al., section 4): every router learns every router's load.
#pragma once

#include <cstdint>
#include <string>

#include "centrality/router_map.hpp"
#include "centrality/types.hpp"

namespace centrality {

/// What a router says about itself.
struct Report {
    /// Counts modulo 2^16.
    std::uint16_t version = 0;
    Load load = 0;
    /// Bytes that the host protocol wants every router to have. They are relayed unread.
    std::string attachment;
    Time expiry;
};

/// The newest report of each router. The host floods: it passes a report on to its other
/// neighbours when `accept` calls it news, and sends back its own copy of an outdated one.
class Directory {
public:
    enum class Verdict : std::uint8_t {
        changed,
        /// A newer version with the same content; passing it on can wait.
        renewed,
        known,
        outdated,
        /// A report in our name from before a restart. `publish` again to supersede it.
        impostor,
        refused,
    };

    explicit Directory(RouterId self) : self_(self) {}

    /// Issues this router's next report. Returns `changed` or `renewed`.
    Verdict publish(Load load, std::string attachment, Time expiry);
    Verdict accept(RouterId origin, const Report& report);
    void erase(RouterId origin) { reports_.erase(origin); }
    /// Returns whether any report went.
    bool expire(Time now);

    [[nodiscard]] const Report* find(RouterId origin) const { return reports_.find(origin); }
    [[nodiscard]] const RouterMap<Report>& reports() const { return reports_; }

private:
    Verdict store(RouterId origin, const Report& report);

    RouterId self_;
    std::uint16_t version_ = 0;
    RouterMap<Report> reports_;
};

}  // namespace centrality
