#include "local_server.hpp"

#include <sys/stat.h>

#include <algorithm>

#include "local_address.hpp"

namespace babeld {
namespace {

constexpr std::size_t max_clients = 16;
constexpr std::size_t max_line = 1024;
constexpr std::size_t max_backlog = std::size_t{16} << 20U;
constexpr babel::Duration stall_limit = std::chrono::seconds(30);
constexpr int socket_flags = SOCK_NONBLOCK | SOCK_CLOEXEC;

/// Removes the socket of a daemon that was killed, and nothing else.
void remove_dead_socket(const std::string& path, const LocalAddress& address) {
    struct stat status {};
    const Descriptor probe(socket(AF_UNIX, SOCK_STREAM | socket_flags, 0));
    if (lstat(path.c_str(), &status) == 0 && S_ISSOCK(status.st_mode) &&
        connect(probe.get(), address.get(), address.size()) < 0 && errno == ECONNREFUSED) {
        unlink(path.c_str());
    }
}

Descriptor listen_on(const config::LocalSocket& where) {
    const LocalAddress address(where.path, where.port);
    Descriptor listener(socket(address.family(), SOCK_STREAM | socket_flags, 0));
    if (address.is_path()) {
        remove_dead_socket(where.path, address);
    } else {
        const int on = 1;
        setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    }
    if (!listener || bind(listener.get(), address.get(), address.size()) < 0 ||
        listen(listener.get(), max_clients) < 0) {
        fail("listen on " + address.name(), errno == EADDRNOTAVAIL
                                                ? "bring the loopback interface up"
                                                : "choose another path or port with -g");
    }
    return listener;
}

std::string_view trimmed(std::string_view line) {
    constexpr std::string_view blanks = " \t\r";
    line.remove_prefix(std::min(line.find_first_not_of(blanks), line.size()));
    return line.substr(0, line.find_last_not_of(blanks) + 1);
}

}  // namespace

class LocalServer::Client {
public:
    Client(LocalServer& server, Descriptor socket)
        : server_(server),
          socket_(std::move(socket)),
          output_(server.greeting_),
          watcher_(server.loop_, socket_.get(), [this] { serve(); }),
          stall_timer_(server.loop_, [this] { close(); }) {
        wait();
    }

    [[nodiscard]] bool closed() const { return closed_; }
    [[nodiscard]] bool monitors() const { return monitors_ && !closed_; }

    void publish(std::string_view news) {
        if (backlog_ > max_backlog) {
            close();
            return;
        }
        backlog_ += news.size();
        output_.append(news);
        wait();
    }

private:
    /// One request a turn, so that routing goes on between them.
    void serve() {
        if (output_.empty() && !has_line()) {
            read();
        }
        if (output_.empty() && !closed_) {
            answer();
        }
        if (!output_.empty() && !closed_) {
            write();
        }
        if (output_.empty() && last_reply_) {
            close();
        }
        if (!closed_) {
            wait();
        }
    }

    [[nodiscard]] bool has_line() const { return input_.find('\n') != std::string::npos; }

    void wait() {
        watcher_.wait_for(output_.empty() && !has_line() ? EV_READ : EV_WRITE);
        if (!output_.empty()) {
            stall_timer_.fire_within(stall_limit);
        }
    }

    void read() {
        char block[max_line];
        const auto count = recv(socket_.get(), block, sizeof block, 0);
        if (count > 0) {
            input_.append(block, static_cast<std::size_t>(count));
        } else if (count == 0 || errno != EAGAIN) {
            close();
        }
    }

    void answer() {
        const auto end = input_.find('\n');
        if (std::min(end, input_.size()) > max_line) {
            output_ = "bad line too long\n";
            last_reply_ = true;
        } else if (end != std::string::npos) {
            const auto request = trimmed(std::string_view(input_).substr(0, end));
            last_reply_ = request == "quit";
            if (!last_reply_) {
                // The request may publish news first, to this client too.
                const Reply reply = server_.respond_(request);
                output_ += reply.text;
                monitors_ = reply.monitor.value_or(monitors_);
            }
            input_.erase(0, end + 1);
        }
    }

    void write() {
        const auto count =
            send(socket_.get(), output_.data() + written_, output_.size() - written_, MSG_NOSIGNAL);
        if (count < 0) {
            if (errno != EAGAIN) {
                close();
            }
            return;
        }
        stall_timer_.cancel();
        written_ += static_cast<std::size_t>(count);
        if (written_ == output_.size()) {
            std::string().swap(output_);
            written_ = backlog_ = 0;
        }
    }

    void close() {
        closed_ = true;
        watcher_.wait_for(0);
        server_.tidy_timer_.fire_within({});
    }

    LocalServer& server_;
    Descriptor socket_;
    std::string input_;
    std::string output_;
    std::size_t written_ = 0;
    /// The news in `output_`.
    std::size_t backlog_ = 0;
    bool monitors_ = false;
    bool last_reply_ = false;
    bool closed_ = false;
    IoWatcher watcher_;
    Timer stall_timer_;
};

LocalServer::LocalServer(EventLoop& loop, const config::LocalSocket& where, std::string greeting,
                         Responder respond)
    : loop_(loop),
      path_(where.path),
      greeting_(std::move(greeting)),
      respond_(std::move(respond)),
      listener_(listen_on(where)),
      watcher_(loop, listener_.get(), [this] { accept_client(); }),
      tidy_timer_(loop, [this] { tidy(); }) {}

LocalServer::~LocalServer() {
    if (!path_.empty()) {
        unlink(path_.c_str());
    }
}

bool LocalServer::has_monitors() const {
    return std::any_of(clients_.begin(), clients_.end(),
                       [](const Client& client) { return client.monitors(); });
}

void LocalServer::publish(std::string_view news) {
    for (Client& client : clients_) {
        if (client.monitors() && !news.empty()) {
            client.publish(news);
        }
    }
}

void LocalServer::accept_client() {
    tidy();
    Descriptor socket(accept4(listener_.get(), nullptr, nullptr, socket_flags));
    if (!socket) {
        // Out of descriptors, the listener stays readable: pause rather than spin.
        if (errno != EAGAIN) {
            watcher_.wait_for(0);
            tidy_timer_.fire_within(std::chrono::seconds(1));
        }
    } else if (clients_.size() == max_clients) {
        static_cast<void>(socket.write("no too many clients\n"));
    } else {
        clients_.emplace_back(*this, std::move(socket));
    }
}

void LocalServer::tidy() {
    clients_.remove_if([](const Client& client) { return client.closed(); });
    watcher_.wait_for(EV_READ);
}

}  // namespace babeld
