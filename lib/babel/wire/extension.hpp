// The container TLV of the centrality extension and its sub-TLVs. See docs/reference/protocol.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "babel/types.hpp"
#include "babel/wire/bytes.hpp"
#include "centrality/load_table.hpp"

namespace babel::wire {

inline constexpr std::uint8_t extension_version = 1;
inline constexpr std::uint8_t can_load = 0x01;
inline constexpr std::uint8_t can_wake = 0x02;
/// In place of `can_load`. The amounts in such a container are betweenness.
inline constexpr std::uint8_t can_betweenness = 0x04;
inline constexpr std::uint8_t can_unicast = 0x08;
/// The sender is set to restart gracefully.
inline constexpr std::uint8_t can_pause = 0x10;

using Seconds = std::chrono::duration<std::uint16_t>;

/// A router's side of a link, when that side is a dead end.
struct Branch {
    /// Hops to the far end of the branch, counting this link; 0 if it is no dead end.
    std::uint8_t depth = 0;
    /// The branch holds one of several origins of a prefix.
    bool gateway = false;

    friend bool operator==(Branch, Branch) = default;
};

struct Status {
    RouterId router_id{};
    Branch branch;
};

struct Contributions {
    static constexpr std::size_t max_amounts = 19;
    /// If any has an estimated part.
    static constexpr std::size_t max_estimated_amounts = 14;

    /// The last eight octets of the next hop's link-local address.
    std::uint64_t addressee = 0;
    Seconds hold{};
    std::vector<centrality::Contribution> amounts;
};

[[nodiscard]] bool has_estimates(std::span<const centrality::Contribution> amounts);

struct LoadReport {
    static constexpr std::size_t max_attachment = 232;

    RouterId origin{};
    std::uint16_t version = 0;
    Seconds lifetime{};
    Load load = 0;
    std::string attachment;
};

struct Sync {
    enum class Step : std::uint8_t { request = 0, begin = 1, end = 2 };

    Step step = Step::request;
    /// Of a request only.
    std::uint64_t addressee = 0;
};

struct Wake {
    RouterId suspect{};
    RouterId witness{};
    std::uint8_t hop_count = 0;
};

/// The sender is restarting, and goes on forwarding meanwhile.
struct Pause {
    Centiseconds absence{};
};

/// How many shortest paths the sender has to some routers. It has 1 until it says otherwise.
struct PathCounts {
    static constexpr std::size_t max_counts = 20;

    std::vector<std::pair<RouterId, double>> counts;
};

/// The addressee's multicast does not reach the sender, who asks for a copy of it by unicast.
struct UnicastRequest {
    std::uint64_t addressee = 0;
};

using Item =
    std::variant<Status, Contributions, LoadReport, Sync, Wake, Pause, PathCounts, UnicastRequest>;

struct Extension {
    std::uint8_t capabilities = 0;
    /// Counts the containers sent on the interface, so that a loss shows.
    Seqno serial;
    std::vector<Item> items;
};

/// The amount as its receiver will read it: 24 significant bits.
[[nodiscard]] Load rounded_amount(Load amount);

/// The items in as few containers as hold them, and at least one. Advances `serial`.
[[nodiscard]] std::vector<Extension> pack(std::vector<Item> items, std::uint8_t capabilities,
                                          Seqno& serial);

/// These two handle the TLV's body.
void write_extension(Bytes& out, const Extension& extension);
[[nodiscard]] Outcome read_extension(Cursor body, Extension& extension);

}  // namespace babel::wire
