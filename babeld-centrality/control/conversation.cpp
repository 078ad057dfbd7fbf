#include "control/conversation.hpp"

#include <algorithm>
#include <utility>

namespace babeld {
namespace {

std::string_view trimmed(std::string_view line) {
    constexpr std::string_view blanks = " \t\r";
    line.remove_prefix(std::min(line.find_first_not_of(blanks), line.size()));
    return line.substr(0, line.find_last_not_of(blanks) + 1);
}

}  // namespace

void Conversation::receive(std::string_view bytes) {
    input_ += bytes;
    unread_input_ = !finished_;
}

void Conversation::append_reply(std::string& out) {
    if (!reply_.listing) {
        take_request();
    }
    if (!reply_.listing || !reply_.listing->append_slice(out)) {
        out += std::exchange(reply_, {}).text;
    }
}

void Conversation::take_request() {
    const auto end = input_.find('\n');
    if (!responder_.admits_line(std::min(end, input_.size()))) {
        reply_.text = "bad line too long\n";
        finished_ = true;
    } else if (end != std::string::npos) {
        const auto request = trimmed(std::string_view(input_).substr(0, end));
        finished_ = request == "quit";
        if (!finished_) {
            reply_ = responder_.respond(request, access_, monitor_);
        }
        input_.erase(0, end + 1);
    }
    unread_input_ = !finished_ && end != std::string::npos && !input_.empty();
}

void Conversation::append_events(std::string& out) {
    // A round may have passed a route before it changed, so another round must follow.
    changed_ = changed_ && in_round_;
    in_round_ = monitor_->append_slice(out);
}

}  // namespace babeld
