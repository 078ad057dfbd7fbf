// One client's exchange with the daemon, in babeld's framing: a greeting, then one reply for each
// line, ending in "ok", "no" or "bad". It knows of no socket: bytes go in and text comes out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "control/monitor.hpp"

namespace babeld {

struct Reply {
    /// Ends with the line "ok", "no" or "bad".
    std::string text;
    /// If set, it comes before the text.
    std::shared_ptr<Listing> listing;
};

/// What a client may do.
enum class Access : std::uint8_t { read, write };

/// The daemon's side of every conversation.
class Responder {
public:
    [[nodiscard]] virtual std::string greeting() const = 0;
    /// `monitor` is the client's own, and null unless it has asked for `monitor`.
    [[nodiscard]] virtual Reply respond(std::string_view request, Access access,
                                        std::shared_ptr<Monitor>& monitor) = 0;
    /// These two count what they refuse.
    [[nodiscard]] virtual bool admits_line(std::size_t length) = 0;
    [[nodiscard]] virtual bool admits_client(std::size_t others) = 0;

protected:
    ~Responder() = default;
};

/// No step takes long or gives much text. The caller takes the next when it has sent the last.
class Conversation {
public:
    Conversation(Responder& responder, Access access) : responder_(responder), access_(access) {}

    [[nodiscard]] Access access() const { return access_; }

    /// Call it only while no reply is pending. That bounds the buffered input.
    void receive(std::string_view bytes);
    [[nodiscard]] bool has_pending_reply() const { return reply_.listing || unread_input_; }
    /// Answers one request, or goes on with a long reply.
    void append_reply(std::string& out);
    /// The connection is to be closed once the text has been sent.
    [[nodiscard]] bool is_finished() const { return finished_; }

    [[nodiscard]] bool monitors() const { return monitor_ != nullptr; }
    /// The Router may have changed.
    void note_change() { changed_ = true; }
    [[nodiscard]] bool has_pending_events() const {
        return monitors() && (changed_ || in_round_) && !has_pending_reply() && !finished_;
    }
    void append_events(std::string& out);

private:
    void take_request();

    Responder& responder_;
    Access access_;
    std::string input_;
    /// `input_` may hold a complete line, or the start of one that is too long.
    bool unread_input_ = false;
    Reply reply_;
    bool finished_ = false;
    std::shared_ptr<Monitor> monitor_;
    bool changed_ = false;
    bool in_round_ = false;
};

}  // namespace babeld
