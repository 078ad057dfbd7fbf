#include "babelctl/client.hpp"

#include <sys/time.h>

#include "descriptor.hpp"

namespace babelctl {
namespace {

constexpr timeval patience{.tv_sec = 10};
constexpr std::size_t max_reply = std::size_t{256} << 20U;

class Connection {
public:
    explicit Connection(const babeld::LocalAddress& address)
        : name_(address.name()), socket_(socket(address.family(), SOCK_STREAM | SOCK_CLOEXEC, 0)) {
        setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
        setsockopt(socket_.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
        if (!socket_ || connect(socket_.get(), address.get(), address.size()) < 0) {
            babeld::fail("connect to " + name_,
                         errno == EACCES ? "run as root"
                                         : "start babeld-centrality with -g " + address.argument() +
                                               ", or name its socket with --socket");
        }
    }

    void send_line(const std::string& text) {
        const auto line = text + '\n';
        if (send(socket_.get(), line.data(), line.size(), MSG_NOSIGNAL) < 0) {
            babeld::fail("write to " + name_);
        }
    }

    /// The lines up to "ok".
    std::string read_reply() {
        std::string reply;
        for (auto line = read_line(); line != "ok"; line = read_line()) {
            if (line.starts_with("no ")) {
                throw std::runtime_error(line.substr(3));
            }
            if (line == "bad") {
                throw std::runtime_error("the daemon at " + name_ +
                                         " answers \"bad\"; it may be older than this babelctl");
            }
            if (line == "no" || line.starts_with("bad ")) {
                throw std::runtime_error("the daemon at " + name_ + " answers \"" + line + '"');
            }
            reply += line;
            reply += '\n';
            check_size(reply);
        }
        return reply;
    }

    void wait_without_limit() {
        const timeval forever{};
        setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &forever, sizeof forever);
    }

    std::string read_line() {
        auto end = input_.find('\n');
        while (end == std::string::npos) {
            const auto searched = input_.size();
            receive();
            end = input_.find('\n', searched);
        }
        auto line = input_.substr(0, end);
        input_.erase(0, end + 1);
        return line;
    }

private:
    void receive() {
        char block[65536];
        const auto count = recv(socket_.get(), block, sizeof block, 0);
        if (count < 0 && errno != EAGAIN) {
            babeld::fail("read from " + name_);
        }
        if (count <= 0) {
            throw std::runtime_error(
                name_ + (count == 0 ? " closed the connection" : " gave no answer in 10 s"));
        }
        input_.append(block, static_cast<std::size_t>(count));
        check_size(input_);
    }

    void check_size(const std::string& text) const {
        if (text.size() > max_reply) {
            throw std::runtime_error(name_ + " sent more than 256 MiB");
        }
    }

    std::string name_;
    babeld::Descriptor socket_;
    std::string input_;
};

Connection send_request(const babeld::LocalAddress& address, const std::string& request) {
    Connection connection(address);
    if (!connection.read_reply().starts_with("BABEL 1.0\nversion babeld-centrality")) {
        throw std::runtime_error("the program at " + address.name() +
                                 " is not babeld-centrality; name its socket with --socket");
    }
    connection.send_line(request);
    return connection;
}

}  // namespace

std::string ask(const babeld::LocalAddress& address, const std::string& request) {
    return send_request(address, request).read_reply();
}

void monitor(const babeld::LocalAddress& address,
             const std::function<void(const std::string&)>& take) {
    Connection connection = send_request(address, "monitor");
    connection.wait_without_limit();
    while (true) {
        if (const auto line = connection.read_line(); line != "ok") {
            take(line);
        }
    }
}

}  // namespace babelctl
