// An entry of the table of pending seqno requests (RFC 8966, section 3.2.7).
#pragma once

#include <cstdint>
#include <vector>

#include "babel/link/neighbour.hpp"

namespace babel {

struct PendingRequest {
    RouterId router_id{};
    Seqno seqno;
    std::uint8_t hop_count = 0;
    /// Neighbours that wait for the answer.
    std::vector<NeighbourRef> requesters;
    /// Neighbours that have the request since `asked_at`.
    std::vector<NeighbourId> asked;
    Time asked_at;
    /// `never` unless we need the answer ourselves.
    Time resend_at = never;
    int resends = 0;
    Time expiry;
};

}  // namespace babel
