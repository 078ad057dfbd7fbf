// One client's exchange with the daemon, in babeld's framing: a greeting, then one reply for each
// line, ending in "ok", "no" or "bad". It knows of no socket: bytes go in and text comes out.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "monitor.hpp"

namespace babeld {

struct Reply {
    /// With the verdict and its line's end.
    std::string text;
    /// If set, it comes before the text.
    std::shared_ptr<Listing> listing;
};

/// The daemon's side of every conversation.
class Responder {
public:
    [[nodiscard]] virtual std::string greeting() const = 0;
    /// `monitor` is the client's own, and null while it wants no news.
    [[nodiscard]] virtual Reply respond(std::string_view request,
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
    explicit Conversation(Responder& responder) : responder_(responder) {}

    /// Only while no reply is owed, which bounds what is held.
    void receive(std::string_view bytes);
    [[nodiscard]] bool owes_reply() const { return reply_.listing || unread_input_; }
    /// Answers one request, or goes on with a long reply.
    void append_reply(std::string& out);
    /// The connection is to be closed once the text has been sent.
    [[nodiscard]] bool is_over() const { return over_; }

    [[nodiscard]] bool monitors() const { return monitor_ != nullptr; }
    /// The Router may have changed.
    void note_change() { changed_ = true; }
    [[nodiscard]] bool owes_news() const {
        return monitors() && (changed_ || in_round_) && !owes_reply() && !over_;
    }
    void append_news(std::string& out);

private:
    void take_request();

    Responder& responder_;
    std::string input_;
    /// `input_` may hold a whole line, or too much of one.
    bool unread_input_ = false;
    Reply reply_;
    bool over_ = false;
    std::shared_ptr<Monitor> monitor_;
    bool changed_ = false;
    bool in_round_ = false;
};

}  // namespace babeld
