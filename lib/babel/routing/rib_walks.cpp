// Work on many prefixes, cut into passes.
#include "babel/routing/rib.hpp"

namespace babel {
namespace {

/// So many tests of a filter take about as long as it takes to select and install a route.
constexpr std::size_t tests_in_a_selection = 128;
/// So many prefixes' timers are looked at in that time.
constexpr std::size_t agings_in_a_selection = 8;

}  // namespace

void Rib::plan_passes(const Links& links) {
    source_life_ = std::max(Source::usual_life, 4 * links.longest_update_interval());
    const auto audiences = static_cast<std::size_t>(std::ranges::count_if(
        links.interfaces(), [](const Interface& it) { return it.up && !it.neighbours.empty(); }));
    // On each interface, what was announced is compared with what is to be.
    const std::size_t output =
        1 + 2 * out_.cost() +
        (is_under_way(Walk::refilter) && former_out_ ? former_out_->cost() : 0);
    const std::size_t tests = audiences * output + in_.cost() + install_.cost();
    prefixes_in_a_pass_ =
        std::max<std::size_t>(4, most_prefixes_in_a_pass / (1 + tests / tests_in_a_selection));
}

void Rib::begin(Walk walk) {
    if (slots_listed_ > table_.end_slot()) {
        every_slot_ = {};
        slots_listed_ = 0;
    }
    while (slots_listed_ < table_.end_slot()) {
        every_slot_.insert(slots_listed_++);
    }
    left_of(walk).insert(walk == Walk::announce_local ? local_slots_ : every_slot_);
}

void Rib::go_on(Walk walk, const OnChange& visit) {
    const std::size_t most =
        walk == Walk::age ? agings_in_a_selection * most_prefixes_in_a_pass : prefixes_in_a_pass_;
    for (const Slot slot : left_of(walk).take(most).list()) {
        if (Destination* destination = table_.at(slot)) {
            visit(*destination);
        }
    }
}

}  // namespace babel
