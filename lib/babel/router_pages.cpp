// Following what a neighbour says once. See "Saying it once" in docs/reference/protocol.md.
#include <algorithm>

#include "babel/router.hpp"

namespace babel {
namespace {

/// Base intervals after which what we had no room for is asked for again.
constexpr int retry_intervals = 8;

}  // namespace

/// Returns whether the routes and load that follow the digest are to be taken.
bool Router::take_digest(Neighbour& from, const wire::Digest& digest, const Context& context) {
    const Interface& interface = links_.at(from.ref.interface);
    if (!interface.settings.say_once) {
        return true;
    }
    const Follower::Reading reading = from.follower.judge(digest);
    if (reading == Follower::Reading::overtaken) {
        return false;
    }
    if (reading == Follower::Reading::foreign) {
        if (from.allowed.has_upset_too_much(context.now)) {
            return false;
        }
        from.allowed.count_upheaval(context.now);
        start_over(from, context, false);
    }
    from.follower.read(digest, interface.repair_by(context.now), context.now);
    return true;
}

/// `digest` is the last before it in its packet, if there is one.
void Router::take_update(Neighbour& from, wire::Update update, const wire::Digest* digest,
                         const Context& context) {
    const Interface& interface = links_.at(from.ref.interface);
    Rib::Term term = Rib::Term::announced;
    if (digest != nullptr && update.interval == wire::Update::for_good) {
        update.interval =
            announced(std::max(interface.schedule.update_interval(), from.ihu_interval() * 4 / 3));
        // Over a link that is down, no loss is made good.
        term = from.is_usable() && from.follower.is_following() ? Rib::Term::lasting : term;
    } else if (digest != nullptr && !digest->page) {
        term = Rib::Term::as_before;
    }
    if (lifecycle_.may_lead_back(update.metric, context.now)) {
        if (update.metric.is_finite()) {
            from.follower.retry_by(context.now + 4 * context.base);
        }
        update.metric = Metric::infinity();
    }
    handle(from, update, term, context);
}

void Router::take_page_item(Neighbour& from, const wire::Item& item, const Context& context) {
    if (const auto* missing = std::get_if<wire::Missing>(&item)) {
        if (from.follows_pages() && links_.may_reply(from.allowed.answers, context.now)) {
            transmitter_.receive(links_.at(from.ref.interface), *missing, context);
        }
    } else if (const auto* whole = std::get_if<wire::Whole>(&item)) {
        from.follower.note(*whole);
    } else if (const auto* forgotten = std::get_if<wire::Forgotten>(&item);
               forgotten != nullptr && from.follower.is_stranded_by(*forgotten)) {
        from.allowed.count_upheaval(context.now);
        start_over(from, context);
    }
}

/// From here on the neighbour's routes expire like periodic ones, until a whole has confirmed them.
void Router::start_over(Neighbour& neighbour, const Context& context, bool keep_count) {
    Follower& follower = neighbour.follower;
    if (keep_count && !follower.is_following()) {
        // Its first digest will do this.
        return;
    }
    const Time confirmed = std::min(follower.confirmed_at(), context.now);
    rib_.doubt(neighbour,
               follower.is_following() ? confirmed + neighbour.ihu_interval() * 7 / 2 : never);
    if (neighbour.follows_pages()) {
        load_.doubt(neighbour);
    }
    const Interface& interface = links_.at(neighbour.ref.interface);
    follower.start_over(keep_count,
                        interface.is_crowded() ? interface.repair_by(context.now) : context.now,
                        context.now);
}

void Router::finish_whole(Neighbour& from, const Context& context) {
    if (from.is_usable() && from.follower.take_completion()) {
        rib_.drop_doubted(from, context, reconsider_each(context));
        if (from.follows_pages()) {
            load_.note_whole(from, context);
        }
    }
}

void Router::run_follower_timers(Neighbour& neighbour, const Context& context) {
    if (neighbour.loses_track_at() <= context.now) {
        start_over(neighbour, context, false);
    } else if (neighbour.follower.retry_at() <= context.now) {
        start_over(neighbour, context);
    }
}

/// Periodic updates give a second chance to what a router could not take. So does this.
void Router::stand_in_for_repeats(const Context& context) {
    for (const NeighbourRef ref : rib_.take_crowded_out()) {
        if (Neighbour* neighbour = links_.find(ref)) {
            neighbour->follower.retry_by(context.now + retry_intervals * context.base);
        }
    }
    for (const auto& [ref, update] : rib_.take_set_aside(context)) {
        if (Neighbour* from = links_.find(ref)) {
            handle(*from, update, Rib::Term::lasting, context);
        }
    }
}

}  // namespace babel
