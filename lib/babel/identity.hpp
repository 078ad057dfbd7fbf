// Our router-id and seqno. See "Choices within RFC 8966" in docs/reference/protocol.md.
#pragma once

#include <cstdint>
#include <optional>

#include "babel/address.hpp"
#include "babel/link/allowances.hpp"
#include "babel/random.hpp"

namespace babel {

/// The seqno goes up by one for each request, as far as the asker's allowance goes. It jumps only
/// while it is in doubt. After a jump the caller must announce the local routes again.
class Identity {
public:
    Identity(RouterId id, Seqno seqno) : id_(id), seqno_(seqno) {}

    [[nodiscard]] RouterId id() const { return id_; }
    [[nodiscard]] Seqno seqno() const { return seqno_; }

    /// Serves a request for `wanted`. Returns whether the seqno jumped.
    [[nodiscard]] bool raise_seqno(Seqno wanted, Allowances& asker, Duration base, Time now);
    /// Goes on with the seqno from before a graceful restart.
    void resume(Seqno seqno, Duration base, Time now);

    /// The neighbours may remember a newer seqno from a previous run.
    void doubt_seqno(Random& random, Time now);
    /// While the seqno is in doubt, plans to ask stock neighbours whether they have taken it.
    void check_soon(Duration base, Time now);
    /// When that check is due.
    [[nodiscard]] Time deadline() const { return doubt_.next_check; }
    /// The check has asked about this local prefix, or has found nobody to ask.
    void note_checked(const std::optional<RouteKey>& key, Duration base, Time now);
    /// A stock neighbour has retracted a local prefix. Returns whether the seqno jumped.
    [[nodiscard]] bool note_retraction(const RouteKey& key, Time now);

    void note_withdrawal(Duration base, Time now) { withdrawals_end_ = now + 16 * base; }
    /// An update in our name is for a prefix that we do not originate; `known` if it is in the
    /// table. Returns whether to report that another router has our id.
    [[nodiscard]] bool note_foreign_update(bool known, Time now);
    [[nodiscard]] std::uint64_t duplicate_ids() const { return duplicate_ids_; }

private:
    struct Doubt {
        Time until = Time::min();
        int checks_left = 0;
        Time next_check = never;
        std::optional<RouteKey> asked_about;
    };

    void jump_to(Seqno seqno);

    RouterId id_;
    Seqno seqno_;
    Doubt doubt_;
    /// Until then, prefixes that we have withdrawn may still come back in our name.
    Time withdrawals_end_ = Time::min();
    std::uint64_t duplicate_ids_ = 0;
    Time next_duplicate_report_ = Time::min();
};

}  // namespace babel
