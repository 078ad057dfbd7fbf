// The Router's state in the fields of OpenWrt's babeld.
#pragma once

#include <libubus.h>

#include <string>

#include "babel/router.hpp"
#include "event_loop.hpp"

namespace babeld {

class UbusMessage : Pinned {
public:
    /// ubusd drops a client that sends more than 1 MiB at once.
    static constexpr std::size_t max_size = (std::size_t{1} << 20U) - 1024;

    UbusMessage() { blob_buf_init(&buffer_, 0); }
    ~UbusMessage() { blob_buf_free(&buffer_); }

    [[nodiscard]] blob_attr* get() const { return buffer_.head; }

    void add_info(const babel::Router& router);
    void add_neighbours(const babel::RouterStatus& status);
    /// False if they do not fit.
    [[nodiscard]] bool add_routes(const babel::Router& router, bool local);
    /// Adds the subject of a line of `monitor`, and returns the notification's name. Empty if there
    /// is none for it. babeld leaves this table unnamed, which ubus cannot print as JSON.
    [[nodiscard]] std::string add_news(std::string_view line, const babel::Router& router);

private:
    void add(const char* name, const std::string& text);
    void add(const char* name, std::uint32_t number);
    void add_entry(const char* name, const babel::RouteStatus& route);
    void add_entry(const char* name, const babel::NeighbourStatus& neighbour,
                   const babel::InterfaceStatus& interface);
    /// Puts what `fill` adds in an array or a table. The entries of an array have no name.
    template <class Fill>
    void nest(const char* name, bool array, Fill fill);

    blob_buf buffer_{};
};

}  // namespace babeld
