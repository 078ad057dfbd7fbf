// What a load report carries besides the load. See "Report" in docs/reference/protocol.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "babel/types.hpp"
#include "timers/budget.hpp"

namespace babel::wire {

struct Profile {
    static constexpr std::size_t max_rivals = 8;
    static constexpr std::size_t max_neighbours = 12;

    /// The router originates a prefix, so it counts only where there is a route to it.
    bool announces = false;
    std::vector<RouterId> rivals;
    std::vector<timers::Claim> claims;
    /// The latest roll call of its island that the router has answered.
    std::uint32_t roll_call = 0;
    /// The router keeps a report for its lifetime, however long.
    bool lasting = false;
    /// Its neighbours that announce no prefix.
    std::vector<RouterId> neighbours;
};

/// Ranges must be whole centiseconds. The result may be too long for a report.
[[nodiscard]] std::string write_profile(const Profile& profile);
[[nodiscard]] std::optional<Profile> read_profile(std::string_view bytes);

/// These spare the work of reading it all.
[[nodiscard]] bool announces(std::string_view bytes);
[[nodiscard]] std::uint32_t roll_call_of(std::string_view bytes);
[[nodiscard]] bool is_lasting(std::string_view bytes);
[[nodiscard]] bool names_neighbours(std::string_view bytes);

/// The nearest load that a claim can carry, on a scale of `steps` to a doubling: 128 at most.
[[nodiscard]] Load rounded_claim_load(Load load, int steps);

}  // namespace babel::wire
