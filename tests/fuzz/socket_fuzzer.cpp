// The input as what a client sends to the local socket. A byte below 3 ends the text so far, and
// gives the Router one step of input, even in the middle of a reply.
#include <map>
#include <nlohmann/json.hpp>

#include "config/amendments.hpp"
#include "config/interface.hpp"
#include "control/console.hpp"
#include "fuzz/fuzzer.hpp"
#include "fuzz/scene.hpp"

namespace {

using fuzz::require;

std::string_view take_until(std::string_view& text, char end) {
    const std::string_view part = text.substr(0, text.find(end));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    return part;
}

/// What a client knows from lines of `dump` or `monitor`, by subject.
class ClientView {
public:
    void apply(std::string_view lines) {
        while (!lines.empty()) {
            std::string_view line = take_until(lines, '\n');
            const std::string_view verb = take_until(line, ' ');
            const std::string subject(line.substr(0, line.find(' ', line.find(' ') + 1)));
            if (verb != "ok") {
                require(lines_.contains(subject) == (verb != "add"),
                        "what is new is added, and nothing else");
                verb == "flush" ? void(lines_.erase(subject)) : void(lines_[subject] = line);
            }
        }
    }

    friend bool operator==(const ClientView&, const ClientView&) = default;

private:
    std::map<std::string, std::string> lines_;
};

void check_replies(std::string_view text, std::size_t requests) {
    require(text.empty() || text.back() == '\n', "replies are whole lines");
    std::size_t verdicts = 0;
    while (!text.empty()) {
        std::string_view line = take_until(text, '\n');
        if (line.starts_with('{')) {
            require(nlohmann::json::accept(line), "a document is JSON in UTF-8");
            continue;
        }
        const std::string_view word = take_until(line, ' ');
        const bool is_verdict = word == "ok" || word == "no" || word == "bad";
        require(is_verdict || word == "add" || word == "change" || word == "flush",
                "a line starts with a known word");
        verdicts += is_verdict ? 1 : 0;
    }
    require(verdicts == requests, "each request has one verdict");
}

/// A daemon without a kernel, a client that says anything, and one that monitors.
class Harness {
public:
    Harness() {
        start_watching();
        take_turn();
    }

    void send(std::string_view text) {
        while (client_.has_pending_reply()) {
            take_turn();
        }
        if (!client_.is_finished()) {
            client_.receive(text);
            requests_ += std::count(text.begin(), text.end(), '\n');
            take_turn();
        }
    }

    void step_router(fuzz::Babbler& babbler) {
        const std::size_t restarts = scene_.restarts;
        scene_.step(babbler);
        scene_.check();
        // A monitor does not outlive its daemon, whose successor numbers the neighbours afresh.
        if (scene_.restarts != restarts) {
            start_watching();
        }
        take_turn();
    }

    void finish() {
        send("\n");
        while (client_.has_pending_reply()) {
            take_turn();
        }
        if (!client_.is_finished()) {
            check_replies(replies_, requests_);
        }
        scene_.bench.run({});
        scene_.check();

        watcher_->note_change();
        while (watcher_->has_pending_reply() || watcher_->has_pending_events()) {
            watch();
        }
        babeld::Conversation newcomer(console_, babeld::Access::read);
        newcomer.receive("dump\n");
        std::string dump;
        while (newcomer.has_pending_reply()) {
            newcomer.append_reply(dump);
        }
        ClientView dumped;
        dumped.apply(dump);
        require(watched_ == dumped, "a monitor's lines add up to a dump");
    }

private:
    void start_watching() {
        watcher_.emplace(console_, babeld::Access::read).receive("monitor\n");
        watched_ = {};
    }

    void take_turn() {
        client_.note_change();
        serve(client_, replies_);
        watcher_->note_change();
        watch();
    }

    void watch() {
        std::string events;
        serve(*watcher_, events);
        watched_.apply(events);
    }

    static void serve(babeld::Conversation& conversation, std::string& out) {
        if (conversation.has_pending_reply()) {
            conversation.append_reply(out);
        } else if (conversation.has_pending_events()) {
            conversation.append_events(out);
        }
    }

    /// The Router has the scene's interfaces, and the one that the client named last.
    void amend(const config::Words& statement) {
        amendments_.apply(statement, config_);
        babel::Router& router = scene_.bench.router;
        for (const babel::InterfaceStatus& interface : router.status().interfaces) {
            if (interface.id > scene_.bench.neighbours.back().interface) {
                static_cast<void>(router.remove_interface(interface.id, scene_.bench.now));
            }
        }
        if (!config_.interfaces.empty()) {
            const std::string name = '+' + config_.interfaces.back().name;
            router.add_interface(name, config::settings_for(config_, name.substr(1), false));
        }
    }

    static babeld::EventLoop& idle_loop() {
        static babeld::EventLoop loop;
        return loop;
    }

    fuzz::Scene scene_{0};
    config::Config config_{.max_line_length = 200};
    config::Amendments amendments_;
    babeld::Devices devices_;
    babeld::Redistribution redistribution_{config_, devices_, scene_.bench.router};
    babeld::History history_;
    babeld::Console console_{idle_loop(),
                             {.config = config_,
                              .router = scene_.bench.router,
                              .status = [this] { return scene_.bench.router.status(); },
                              .history = history_,
                              .redistribution = redistribution_,
                              .amend = [this](const config::Words& words) { amend(words); },
                              .reload = [] { return std::vector<std::string>{"none"}; },
                              .reopen_log = [] {},
                              .changed = [] {},
                              .now = [this] { return scene_.bench.now; },
                              .slice_size = 1}};
    babeld::Conversation client_{console_, babeld::Access::write};
    std::size_t requests_ = 0;
    std::string replies_;
    std::optional<babeld::Conversation> watcher_;
    ClientView watched_;
};

}  // namespace

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    Harness harness;
    for (std::span rest(data, size); !rest.empty();) {
        const auto cut = std::find_if(rest.begin(), rest.end(), [](auto byte) { return byte < 3; });
        if (cut != rest.begin()) {
            harness.send(std::string(rest.begin(), cut));
            rest = {cut, rest.end()};
            continue;
        }
        fuzz::Babbler babbler(fuzz::Choices(rest.subspan(1)));
        harness.step_router(babbler);
        rest = babbler.source().rest();
    }
    harness.finish();
    return 0;
}
