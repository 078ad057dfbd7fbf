// Gives each interface its Hello interval. See "Hello intervals" in docs/reference/protocol.md.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "babel/link/interface.hpp"
#include "babel/wire/profile.hpp"
#include "centrality/load_table.hpp"
#include "timers/budget.hpp"

namespace babel {

class Tuner {
public:
    /// Works out each interface's claim on the budget, and returns `profile` with the claims
    /// added, encoded. An interface without a claim goes back to its base interval at once.
    std::string claim(std::span<Interface> interfaces, const centrality::LoadTable& table,
                      wire::Profile profile, Time now);
    /// Sets the intervals at the scale that the claims of the whole network allow.
    void settle(std::span<Interface> interfaces, double scale, Time now) const;

    [[nodiscard]] bool has_claims() const;
    [[nodiscard]] timers::Reason reason(const Interface& interface) const;

private:
    struct Demand {
        timers::Reason reason = timers::Reason::fixed;
        std::optional<timers::Claim> claim;
    };

    static Demand link_demand(const Interface& interface, Load entering, Time now);

    void allow_for_waking(std::span<const Interface> interfaces, Load own_load);

    std::vector<Demand> demandes_;
};

/// Moves the Hellos of the interfaces with fast repair apart in time.
void spread_hellos(std::span<Interface> interfaces, Time now);

[[nodiscard]] Load entering_load(const Interface& interface,
                                 const std::map<NeighbourId, Load>& loads);

}  // namespace babel
