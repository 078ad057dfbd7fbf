// A cold start and a graceful restart. See "Choices within RFC 8966" and
// "Maintenance" in docs/reference/protocol.md.
#pragma once

#include <cstdint>
#include <vector>

#include "babel/send/transmitter.hpp"

namespace babel {

/// A cold start erases feasibility distances while neighbours may still route through us. So each
/// interface sends a wildcard retraction, and the start lasts until all neighbours have
/// acknowledged it or its time is up. A neighbour that has not is left unused until it does, or
/// until the routes of our previous run have expired.
class Lifecycle {
public:
    /// `opaque` identifies the acknowledgments of the retraction.
    explicit Lifecycle(std::uint16_t opaque) : opaque_(opaque) {}

    [[nodiscard]] bool is_starting() const { return starting_; }
    /// When the routes of our previous run have expired everywhere.
    [[nodiscard]] Time old_routes_expire() const { return old_routes_expire_; }
    [[nodiscard]] std::uint16_t opaque() const { return opaque_; }

    /// A route this dear crosses a suspect link, and that may be a link to our previous run.
    [[nodiscard]] bool may_lead_back(Metric advertised, Time now) const {
        return advertised.value >= 0x7FFF && now < distrust_until_;
    }

    void interface_added(InterfaceId id);
    void interface_up(const Interface& interface, Time now);
    void interface_down(InterfaceId id) { retractions_of(id).next = never; }
    /// The start's retraction also goes to this address.
    void recall(InterfaceId id, const Address& neighbour) {
        retractions_of(id).former_neighbours.push_back(neighbour);
    }
    void neighbour_added(Interface& interface, Neighbour& neighbour, Time now) const;
    /// Returns whether the neighbour's link may now be used, and could not before.
    [[nodiscard]] bool acknowledge(Neighbour& from, std::uint16_t opaque, Time now) const;

    /// Queues the interface's retraction if it is due.
    void retract_if_due(Interface& interface, Transmitter& transmitter, const Context& context);
    /// For each Hello of a neighbour that is still blocked.
    void retract_again(Interface& interface, const Neighbour& neighbour, Transmitter& transmitter,
                       const Context& context) const;
    /// Where unicast fails, no acknowledgment can come. An IHU stands for it once it shows that the
    /// neighbour hears the multicast that has carried the retraction.
    static void note_ihu(const Interface& interface, Neighbour& from, Time now);
    /// Ends the start if it is time to, and returns whether it did. The caller then updates the
    /// links to the neighbours that have not acknowledged.
    [[nodiscard]] bool finish_starting(Links& links, Time now);
    [[nodiscard]] Time deadline() const;

    /// Asks the neighbours to wait for `absence`.
    void pause(Duration absence, Links& links, Time now);
    /// Zero unless a graceful restart is being announced.
    [[nodiscard]] Duration absence() const { return absence_; }
    /// The announcement has had all the time that it gets.
    [[nodiscard]] bool is_pause_overdue(Time now) const { return now >= pause_by_; }
    /// After a graceful restart there is no start to go through.
    void resume(Time old_routes_expire);
    /// The interface is as it was before the restart, so it retracts nothing.
    void resume_interface(InterfaceId id) { retractions_of(id) = {.sent = 1}; }

private:
    struct Retractions {
        int sent = 0;
        Time next = never;
        std::vector<Address> former_neighbours;
    };

    void retract_old_routes(Interface& interface, const Recipient& to, Transmitter& transmitter,
                            const Context& context) const;
    Retractions& retractions_of(InterfaceId id) { return retractions_[index_of(id)]; }

    std::uint16_t opaque_;
    bool starting_ = true;
    Time starting_until_ = never;
    Time old_routes_expire_ = Time::min();
    Time distrust_until_ = never;
    std::vector<Retractions> retractions_;
    Duration absence_{};
    Time pause_by_ = never;
};

}  // namespace babel
