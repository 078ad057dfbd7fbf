// A Router among scripted neighbours, what may befall it, and what must hold of it.
#pragma once

#include <map>

#include "babel/babbler.hpp"
#include "babel/bench.hpp"
#include "fuzz/choices.hpp"

namespace fuzz {

using Babbler = babel::test::Babbler<Choices>;

class Scene {
public:
    /// Four neighbours on three interfaces, with a few routes. The low five bits of `variant`
    /// choose the settings.
    explicit Scene(std::uint64_t variant);

    /// Lets one thing happen: a packet, the passing of time, or an act of the kernel's or the
    /// operator's.
    void step(Babbler& babbler);
    /// Replaces the Router with one that resumes from `saved`, if that is fresh.
    void restart(const babel::Snapshot& saved);
    void check();
    /// Mends every link, and checks that a new route is learnt and that none is left at the end.
    void check_recovery();

    babel::test::Bench bench;
    /// The most prefixes that a neighbour announces in one step.
    std::size_t largest_offer = 40;
    std::size_t restarts = 0;

private:
    void offer_routes(Babbler& babbler);
    void change_link(Babbler& babbler);
    void change_settings(Babbler& babbler);
    void restart_gracefully(Babbler& babbler);
    void check_routes() const;
    void check_loop_freedom();

    babel::InterfaceSettings settings_;
    /// The last finite update that the Router sent for each prefix, and when it was at the
    /// earliest.
    std::map<babel::RouteKey, std::pair<babel::wire::Update, babel::Time>> promises_;
    babel::Time checked_at_;
};

}  // namespace fuzz
