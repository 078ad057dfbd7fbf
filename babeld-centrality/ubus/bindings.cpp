#include "ubus/bindings.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <optional>

#include "control/monitor.hpp"
#include "log.hpp"
#include "ubus/message.hpp"

namespace babeld {
namespace {

using namespace std::chrono_literals;

constexpr babel::Duration retry_period = 1s;
constexpr babel::Duration news_period = 50ms;
/// About how many routes a turn of the event loop looks at for news.
constexpr std::size_t slice_size = 100;
/// libubus waits while a socket is full. One that is writable has three quarters of its buffer
/// free, which the kernel doubles: room for the longest reply.
constexpr int send_buffer = 2 * UbusMessage::max_size;

enum Argument : std::uint8_t { ifname, type, metric, argument_count };
constexpr blobmsg_policy policy[argument_count] = {
    {"ifname", BLOBMSG_TYPE_STRING}, {"type", BLOBMSG_TYPE_INT32}, {"metric", BLOBMSG_TYPE_INT32}};
using Arguments = std::array<blob_attr*, argument_count>;

/// By the numbers that `add_filter` takes.
constexpr std::array<const char*, 4> filter_kinds{"in", "out", "redistribute", "install"};

/// Like babeld's, it matches only IPv6.
config::Words filter_of(const Arguments& given) {
    std::vector<std::string> words{filter_kinds.at(blobmsg_get_u32(given[type])), "if",
                                   blobmsg_get_string(given[ifname]), "ip", "::/0"};
    if (const std::uint32_t added = given[metric] != nullptr ? blobmsg_get_u32(given[metric]) : 0;
        added > 0) {
        words.insert(words.end(),
                     {"metric", std::to_string(babel::Metric::saturated(added).value)});
    }
    return config::Words(std::move(words));
}

class Bindings final : public UbusBindings {
public:
    Bindings(EventLoop& loop, Parts parts) : loop_(loop), parts_(std::move(parts)) { connect(); }
    ~Bindings() override { disconnect(); }

    void notify_soon() override {
        changed_ = true;
        if (monitor_) {
            news_timer_.fire_within(news_period);
        }
    }

private:
    /// libubus hands the object to each callback.
    struct Object : ubus_object {
        Bindings* owner;
    };

    void connect() {
        context_ = ubus_connect(nullptr);
        type_ = {.name = "babeld", .methods = methods, .n_methods = std::size(methods)};
        object_ = {
            {.name = "babeld", .type = &type_, .methods = methods, .n_methods = type_.n_methods},
            this};
        if (context_ == nullptr || ubus_add_object(context_, &object_) != UBUS_STATUS_OK) {
            log_absence_("warning: cannot offer the object babeld on ubus; trying again");
            disconnect();
            connect_timer_.fire_within(retry_period);
            return;
        }
        setsockopt(context_->sock.fd, SOL_SOCKET, SO_SNDBUFFORCE, &send_buffer, sizeof send_buffer);
        watcher_.emplace(loop_, context_->sock.fd, [this] { receive(); });
        log("the object babeld is on ubus");
    }

    void disconnect() {
        monitor_.reset();
        watcher_.reset();
        if (context_ != nullptr) {
            ubus_free(std::exchange(context_, nullptr));
        }
    }

    void receive() {
        ubus_handle_event(context_);
        if (context_->sock.eof) {
            // A watcher cannot be destroyed from within its own callback.
            watcher_->wait_for(0);
            monitor_.reset();
            connect_timer_.fire_within({});
        } else if (!object_.has_subscribers) {
            monitor_.reset();
        } else if (!monitor_) {
            monitor_.emplace(TableView{parts_.router, slice_size}, monitors_);
            knows_state_ = false;
            send_news();
        }
    }

    [[nodiscard]] bool is_writable() const {
        pollfd socket{.fd = context_->sock.fd, .events = POLLOUT};
        return poll(&socket, 1, 0) == 1;
    }

    /// Subscribers hear only of changes, so the monitor's first round goes to nobody.
    void send_news() {
        if (!monitor_) {
            return;
        }
        if (!is_writable()) {
            news_timer_.fire_within(news_period);
            return;
        }
        const babel::Time start = monotonic_now();
        changed_ = changed_ && in_round_;
        std::string text;
        in_round_ = monitor_->append_slice(text);
        for (std::string_view lines = text; knows_state_ && !lines.empty();) {
            const std::string_view line = lines.substr(0, lines.find('\n'));
            lines.remove_prefix(line.size() + 1);
            UbusMessage message;
            if (const std::string name = message.add_news(line, parts_.router); !name.empty()) {
                ubus_notify(context_, &object_, name.c_str(), message.get(), -1);
            }
        }
        knows_state_ = knows_state_ || !in_round_;
        if (in_round_ || changed_) {
            news_timer_.fire_within(in_round_ ? 4 * (monotonic_now() - start) : news_period);
        }
    }

    int change(std::string_view method, blob_attr* message) const {
        Arguments given{};
        blobmsg_parse(policy, argument_count, given.data(), blob_data(message), blob_len(message));
        if (given[ifname] == nullptr) {
            return UBUS_STATUS_INVALID_ARGUMENT;
        }
        if (method == "add_interface") {
            parts_.amend(config::Words({"interface", blobmsg_get_string(given[ifname])}));
        } else if (given[type] == nullptr || blobmsg_get_u32(given[type]) >= filter_kinds.size()) {
            return UBUS_STATUS_INVALID_ARGUMENT;
        } else {
            parts_.add_filter(filter_of(given));
        }
        return UBUS_STATUS_OK;
    }

    int answer(std::string_view method, ubus_request_data* request) {
        UbusMessage reply;
        if (!is_writable()) {
            return UBUS_STATUS_TIMEOUT;
        }
        if (method == "get_info") {
            reply.add_info(parts_.router);
        } else if (method == "get_neighbours") {
            reply.add_neighbours(parts_.router.status());
        } else if (!reply.add_routes(parts_.router, method == "get_xroutes")) {
            log_refusal_("ubus: the routes do not fit in a message of 1 MiB; use babelctl");
            return UBUS_STATUS_NOT_SUPPORTED;
        }
        return ubus_send_reply(context_, request, reply.get());
    }

    /// No exception may cross libubus.
    static int handle(ubus_context* /*context*/, ubus_object* object, ubus_request_data* request,
                      const char* name, blob_attr* message) {
        Bindings& self = *static_cast<Object*>(object)->owner;
        const std::string_view method = name;
        try {
            return method.starts_with("add") ? self.change(method, message)
                                             : self.answer(method, request);
        } catch (const std::exception& error) {
            self.log_refusal_(std::string("ubus: ") + error.what());
            return UBUS_STATUS_INVALID_ARGUMENT;
        }
    }

    static constexpr ubus_method methods[] = {
        {.name = "add_interface", .handler = handle, .policy = policy, .n_policy = 1},
        {.name = "add_filter", .handler = handle, .policy = policy, .n_policy = argument_count},
        {.name = "get_info", .handler = handle},
        {.name = "get_xroutes", .handler = handle},
        {.name = "get_routes", .handler = handle},
        {.name = "get_neighbours", .handler = handle}};

    EventLoop& loop_;
    Parts parts_;
    ubus_context* context_ = nullptr;
    ubus_object_type type_{};
    Object object_{};
    std::optional<IoWatcher> watcher_;
    Monitor::Group monitors_;
    /// Set while there are subscribers.
    std::optional<Monitor> monitor_;
    bool knows_state_ = false;
    bool in_round_ = false;
    bool changed_ = false;
    RateLimitedLog log_absence_;
    RateLimitedLog log_refusal_;
    Timer news_timer_{loop_, [this] { send_news(); }};
    Timer connect_timer_{loop_, [this] {
                             disconnect();
                             connect();
                         }};
};

}  // namespace

std::unique_ptr<UbusBindings> offer_on_ubus(EventLoop& loop, UbusBindings::Parts parts) {
    return std::make_unique<Bindings>(loop, std::move(parts));
}

}  // namespace babeld
