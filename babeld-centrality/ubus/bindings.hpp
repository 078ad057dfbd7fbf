// The object `babeld` on OpenWrt's bus, with the methods and notifications of OpenWrt's own babeld.
#pragma once

#include <functional>
#include <memory>

#include "babel/router.hpp"
#include "config/words.hpp"
#include "event_loop.hpp"

namespace babeld {

#ifdef BABEL_UBUS
inline constexpr bool has_ubus = true;
#else
inline constexpr bool has_ubus = false;
#endif

class UbusBindings : Pinned {
public:
    struct Parts {
        const babel::Router& router;
        /// These two apply a statement, or throw.
        std::function<void(const config::Words&)> amend;
        std::function<void(const config::Words&)> add_filter;
    };

    virtual ~UbusBindings() = default;

    /// The Router may have changed.
    virtual void notify_soon() = 0;
};

/// Defined only if the build `has_ubus`. It waits for a `ubusd` that is absent or restarts.
[[nodiscard]] std::unique_ptr<UbusBindings> offer_on_ubus(EventLoop& loop,
                                                          UbusBindings::Parts parts);

}  // namespace babeld
