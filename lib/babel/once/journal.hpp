// What an interface has lately said, so that a lost part can be said again. See "Saying it once" in
// docs/reference/protocol.md.
#pragma once

#include <deque>
#include <span>
#include <unordered_map>
#include <vector>

#include "babel/random.hpp"
#include "babel/wire/tlv.hpp"

namespace babel {

/// Routes and load leave in numbered *pages*. A neighbour that lacks one gets what of it no later
/// page has replaced. One that lacks too much gets the *whole* state, in new pages.
class Journal {
public:
    enum class Mode : std::uint8_t {
        /// No neighbour follows pages.
        off,
        /// Some do. The others need periodic updates.
        periodic,
        once,
    };

    /// Numbers that are further apart belong to different journals.
    static constexpr std::uint32_t window = 0xFFFF;
    /// Over a million routes.
    static constexpr std::size_t max_pages = 16384;

    /// Goes on from a random number, which tells the neighbours that nothing said before is sure.
    void restart(Random& random);
    void set_mode(Mode mode, Random& random);
    [[nodiscard]] bool is_kept() const { return mode_ != Mode::off; }
    [[nodiscard]] bool says_once() const { return mode_ == Mode::once; }
    [[nodiscard]] Mode mode() const { return mode_; }
    /// Anyone on the link may hold a route of ours that never expires.
    [[nodiscard]] bool has_said_once() const { return has_said_once_; }

    [[nodiscard]] wire::Digest digest() const { return {count_}; }
    /// Takes a packet of routes and load as the next page, and returns its heading.
    wire::Digest add(const wire::Bytes& packet, Time now);
    void forget_before(Time time);

    /// The numbers are this journal's, and not those of another router on the link.
    [[nodiscard]] bool has_issued(wire::PageNumber page) const {
        return count_ - page <= std::min(issued_, window);
    }
    [[nodiscard]] bool holds(wire::PageNumber page) const { return count_ - page < pages_.size(); }
    [[nodiscard]] wire::Forgotten forgotten() const {
        return {count_ - static_cast<wire::PageNumber>(pages_.size())};
    }
    /// What of a page that it `holds` is still the last word.
    [[nodiscard]] std::vector<wire::Tlv> remainder(wire::PageNumber page);

    /// Asks for a whole that begins after `page`. Returns false if one has.
    bool want_whole_after(wire::PageNumber page);
    /// As a full update begins: whether it is to be a whole.
    bool begin_whole();
    /// Once the full update is out: the item that ends the whole, if it was one.
    std::optional<wire::Whole> end_whole();

private:
    struct Page {
        wire::Bytes packet;
        Time sent;
    };

    [[nodiscard]] std::vector<wire::Tlv> read(wire::PageNumber page) const;

    Mode mode_ = Mode::off;
    bool has_said_once_ = false;
    wire::PageNumber count_ = 0;
    std::uint32_t issued_ = 0;
    std::deque<Page> pages_;

    /// The last page on each subject, of all but the `unindexed_` latest. Only a loss fills it.
    std::unordered_map<std::uint64_t, wire::PageNumber> last_on_;
    std::size_t unindexed_ = 0;
    std::uint64_t seed_ = 0;

    bool whole_wanted_ = false;
    bool whole_open_ = false;
    std::optional<wire::PageNumber> whole_first_;
};

}  // namespace babel
