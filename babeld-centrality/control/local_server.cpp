#include "control/local_server.hpp"

#include <malloc.h>
#include <sys/stat.h>

#include <algorithm>

#include "control/local_address.hpp"

namespace babeld {
namespace {

constexpr babel::Duration monitor_period = std::chrono::milliseconds(50);
constexpr babel::Duration stall_limit = std::chrono::seconds(30);
/// Clients that come and go must not keep us walking the heap.
constexpr babel::Duration release_delay = std::chrono::seconds(1);
constexpr int socket_flags = SOCK_NONBLOCK | SOCK_CLOEXEC;

/// glibc keeps freed memory that lies below any that is in use, unless it is asked.
void release_free_memory() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

/// Removes the socket of a daemon that was killed, and nothing else.
void remove_dead_socket(const std::string& path, const LocalAddress& address) {
    struct stat status {};
    const Descriptor probe(socket(AF_UNIX, SOCK_STREAM | socket_flags, 0));
    if (lstat(path.c_str(), &status) == 0 && S_ISSOCK(status.st_mode) &&
        connect(probe.get(), address.get(), address.size()) < 0 && errno == ECONNREFUSED) {
        unlink(path.c_str());
    }
}

bool is_same_file(const std::string& one, const std::string& other) {
    struct stat first {};
    struct stat second {};
    return stat(one.c_str(), &first) == 0 && stat(other.c_str(), &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

/// Root and our own user may change anything anyway.
Access access_of_peer(const Descriptor& socket) {
    ucred peer{};
    socklen_t size = sizeof peer;
    const bool known = getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0;
    return known && (peer.uid == 0 || peer.uid == geteuid()) ? Access::write : Access::read;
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
        ::listen(listener.get(), SOMAXCONN) < 0) {
        fail("listen on " + address.name(), errno == EADDRNOTAVAIL
                                                ? "bring the loopback interface up"
                                                : "choose another path or port with -g");
    }
    return listener;
}

}  // namespace

class LocalServer::Client {
public:
    Client(LocalServer& server, Descriptor socket, Access access)
        : server_(server),
          socket_(std::move(socket)),
          conversation_(server.responder_, access),
          output_(server.responder_.greeting()),
          watcher_(server.loop_, socket_.get(), [this] { output_.empty() ? read() : write(); }),
          stall_timer_(server.loop_, [this] { close(); }) {
        wait();
    }

    [[nodiscard]] bool closed() const { return closed_; }
    [[nodiscard]] Access access() const { return conversation_.access(); }
    [[nodiscard]] bool monitors() const { return conversation_.monitors(); }
    [[nodiscard]] bool awaits_reply() const {
        return is_drained() && conversation_.has_pending_reply();
    }
    [[nodiscard]] bool awaits_news() const {
        return is_drained() && conversation_.has_pending_events();
    }
    void note_change() { conversation_.note_change(); }

    void serve() {
        awaits_reply() ? conversation_.append_reply(output_) : conversation_.append_events(output_);
        output_.empty() ? wait() : write();
    }

private:
    [[nodiscard]] bool is_drained() const { return output_.empty() && !closed_; }

    void wait() {
        if (!output_.empty()) {
            watch(EV_WRITE);
            stall_timer_.fire_within(stall_limit);
        } else if (conversation_.is_finished()) {
            close();
        } else {
            watch(conversation_.has_pending_reply() ? 0 : EV_READ);
            if (awaits_reply() || awaits_news()) {
                server_.turn_timer_.fire_within({});
            }
        }
    }

    void watch(int events) {
        if (std::exchange(events_, events) != events) {
            watcher_.wait_for(events);
        }
    }

    void read() {
        char block[4096];
        const auto count = recv(socket_.get(), block, sizeof block, 0);
        if (count > 0) {
            conversation_.receive({block, static_cast<std::size_t>(count)});
            wait();
        } else if (count == 0 || errno != EAGAIN) {
            close();
        }
    }

    void write() {
        const auto count =
            send(socket_.get(), output_.data() + written_, output_.size() - written_, MSG_NOSIGNAL);
        if (count < 0 && errno != EAGAIN) {
            close();
            return;
        }
        if (count > 0) {
            stall_timer_.cancel();
            written_ += static_cast<std::size_t>(count);
        }
        if (written_ == output_.size()) {
            std::string().swap(output_);
            written_ = 0;
        }
        wait();
    }

    /// A client cannot be destroyed from within its own callback.
    void close() {
        closed_ = true;
        watch(0);
        server_.turn_timer_.fire_within({});
    }

    LocalServer& server_;
    Descriptor socket_;
    Conversation conversation_;
    std::string output_;
    std::size_t written_ = 0;
    bool closed_ = false;
    int events_ = EV_READ;
    IoWatcher watcher_;
    Timer stall_timer_;
};

class LocalServer::Listener {
public:
    /// Without `access`, each client gets that of its user.
    Listener(LocalServer& server, const config::LocalSocket& where, std::optional<Access> access)
        : server_(server),
          path_(where.path),
          access_(access),
          socket_(listen_on(where)),
          watcher_(server.loop_, socket_.get(), [this] { accept_client(); }),
          resume_timer_(server.loop_, [this] { watcher_.wait_for(EV_READ); }) {}

    ~Listener() {
        if (!path_.empty()) {
            unlink(path_.c_str());
        }
    }

private:
    void accept_client() {
        Descriptor client(accept4(socket_.get(), nullptr, nullptr, socket_flags));
        if (client) {
            const Access access = access_ ? *access_ : access_of_peer(client);
            server_.admit(std::move(client), access);
        } else if (errno != EAGAIN) {
            // Out of descriptors, the listener stays readable: pause rather than spin.
            watcher_.wait_for(0);
            resume_timer_.fire_within(std::chrono::seconds(1));
        }
    }

    LocalServer& server_;
    std::string path_;
    std::optional<Access> access_;
    Descriptor socket_;
    IoWatcher watcher_;
    Timer resume_timer_;
};

LocalServer::LocalServer(EventLoop& loop, Responder& responder)
    : loop_(loop), responder_(responder), release_timer_(loop, release_free_memory) {}

LocalServer::~LocalServer() = default;

void LocalServer::listen(const config::Config& config) {
    const std::string& control = config.control_socket;
    if (!control.empty()) {
        listeners_.emplace_back(*this, config::LocalSocket{.path = control}, std::nullopt);
        if (chmod(control.c_str(), 0666) < 0) {
            fail("open " + control + " to all users");
        }
    }
    if (const auto& where = config.local_socket; where && !is_same_file(where->path, control)) {
        listeners_.emplace_back(*this, *where, where->writable ? Access::write : Access::read);
    }
}

void LocalServer::update_monitors_soon() {
    if (std::any_of(clients_.begin(), clients_.end(), std::mem_fn(&Client::monitors))) {
        change_timer_.fire_within(monitor_period);
    }
}

void LocalServer::note_change() {
    for (Client& client : clients_) {
        client.note_change();
    }
    turn_timer_.fire_within({});
}

void LocalServer::take_turn() {
    drop_closed_clients();
    const auto monitors =
        std::count_if(clients_.begin(), clients_.end(), std::mem_fn(&Client::monitors));
    if (monitors < std::exchange(monitors_, monitors)) {
        release_timer_.fire_within(release_delay);
    }
    const auto start = monotonic_now();
    const auto next = std::find_if(clients_.begin(), clients_.end(), [&](const Client& client) {
        return client.awaits_reply() || (client.awaits_news() && start >= next_events_at_);
    });
    if (next == clients_.end()) {
        if (std::any_of(clients_.begin(), clients_.end(), std::mem_fn(&Client::awaits_news))) {
            turn_timer_.fire_within(next_events_at_ - start);
        }
        return;
    }
    const bool is_news = next->awaits_news();
    clients_.splice(clients_.end(), clients_, next);
    next->serve();
    if (is_news) {
        // However large the table, monitors take at most a fifth of our time.
        next_events_at_ = start + 5 * (monotonic_now() - start);
    }
    turn_timer_.fire_within({});
}

/// Each kind of client has its own limit, so that readers cannot lock the operator out.
void LocalServer::admit(Descriptor socket, Access access) {
    drop_closed_clients();
    const auto others = std::ranges::count(clients_, access, &Client::access);
    if (responder_.admits_client(static_cast<std::size_t>(others))) {
        clients_.emplace_back(*this, std::move(socket), access);
    } else {
        static_cast<void>(socket.write("no too many clients\n"));
    }
}

void LocalServer::drop_closed_clients() {
    clients_.remove_if(std::mem_fn(&Client::closed));
}

}  // namespace babeld
