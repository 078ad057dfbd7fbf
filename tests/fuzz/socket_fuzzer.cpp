// The input as what a client sends to the local socket. A byte below 3 is no text: it cuts the text
// short there, and lets the Router's world move on, also in the midst of a reply.
#include <map>
#include <nlohmann/json.hpp>

#include "config/amendments.hpp"
#include "config/interface.hpp"
#include "console.hpp"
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
class Picture {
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

    friend bool operator==(const Picture&, const Picture&) = default;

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
class Stage {
public:
    Stage() {
        start_watching();
        take_turn();
    }

    void send(std::string_view text) {
        while (client_.owes_reply()) {
            take_turn();
        }
        if (!client_.is_over()) {
            client_.receive(text);
            requests_ += std::count(text.begin(), text.end(), '\n');
            take_turn();
        }
    }

    void move_on(fuzz::Babbler& babbler) {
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
        while (client_.owes_reply()) {
            take_turn();
        }
        if (!client_.is_over()) {
            check_replies(replies_, requests_);
        }
        scene_.bench.run({});
        scene_.check();

        watcher_->note_change();
        while (watcher_->owes_reply() || watcher_->owes_news()) {
            watch();
        }
        babeld::Conversation newcomer(console_);
        newcomer.receive("dump\n");
        std::string dump;
        while (newcomer.owes_reply()) {
            newcomer.append_reply(dump);
        }
        Picture truth;
        truth.apply(dump);
        require(watched_ == truth, "a monitor's lines add up to a dump");
    }

private:
    void start_watching() {
        watcher_.emplace(console_).receive("monitor\n");
        watched_ = {};
    }

    void take_turn() {
        client_.note_change();
        serve(client_, replies_);
        watcher_->note_change();
        watch();
    }

    void watch() {
        std::string news;
        serve(*watcher_, news);
        watched_.apply(news);
    }

    static void serve(babeld::Conversation& conversation, std::string& out) {
        if (conversation.owes_reply()) {
            conversation.append_reply(out);
        } else if (conversation.owes_news()) {
            conversation.append_news(out);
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
    config::Config config_{.max_line_length = 200, .local_socket = {{.writable = true}}};
    config::Amendments amendments_;
    babeld::Links links_;
    babeld::Redistribution redistribution_{config_, links_, scene_.bench.router};
    babeld::Console console_{idle_loop(),
                             {.config = config_,
                              .router = scene_.bench.router,
                              .status = [this] { return scene_.bench.router.status(); },
                              .redistribution = redistribution_,
                              .amend = [this](const config::Words& words) { amend(words); },
                              .reopen_log = [] {},
                              .changed = [] {},
                              .now = [this] { return scene_.bench.now; },
                              .slice_size = 1}};
    babeld::Conversation client_{console_};
    std::size_t requests_ = 0;
    std::string replies_;
    std::optional<babeld::Conversation> watcher_;
    Picture watched_;
};

}  // namespace

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    Stage stage;
    for (std::span rest(data, size); !rest.empty();) {
        const auto cut = std::find_if(rest.begin(), rest.end(), [](auto byte) { return byte < 3; });
        if (cut != rest.begin()) {
            stage.send(std::string(rest.begin(), cut));
            rest = {cut, rest.end()};
            continue;
        }
        fuzz::Babbler babbler(fuzz::Choices(rest.subspan(1)));
        stage.move_on(babbler);
        rest = babbler.source().rest();
    }
    stage.finish();
    return 0;
}
