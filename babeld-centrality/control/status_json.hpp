// The Router's state as the local socket gives it: one line of JSON, with times in seconds.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "babel/status.hpp"
#include "control/history.hpp"
#include "control/listing.hpp"

namespace babeld {

struct LimitStatus {
    std::uint64_t limit = 0;
    std::uint64_t refused = 0;
};

struct ProcessStatus {
    babel::Duration longest_between_polls{};
    std::uint64_t dropped_log_lines = 0;
};

[[nodiscard]] std::string status_json(const babel::RouterStatus& status, LimitStatus clients,
                                      LimitStatus line_length, ProcessStatus process,
                                      const History& history, babel::Time now);
[[nodiscard]] std::string neighbours_json(const babel::RouterStatus& status, const History& history,
                                          babel::Time now);
[[nodiscard]] std::string load_json(const babel::RouterStatus& status);
[[nodiscard]] std::string warnings_json(babel::RouterId id,
                                        const std::vector<std::string>& warnings);

/// One document, with its newline.
class RoutesJson : public Listing {
public:
    RoutesJson(TableView view, std::optional<babel::Prefix> wanted,
               std::function<babel::Time()> now)
        : router_(view.router), wanted_(wanted), now_(std::move(now)), walk_(view, wanted) {}

    bool append_slice(std::string& out) override;

private:
    const babel::Router& router_;
    std::optional<babel::Prefix> wanted_;
    std::function<babel::Time()> now_;
    RouteWalk walk_;
    bool begun_ = false;
    bool has_rows_ = false;
};

/// A whole document that holds only these routes.
[[nodiscard]] std::string routes_json(babel::RouterId id, const std::vector<RouteWalk::Row>& routes,
                                      babel::Time now);

}  // namespace babeld
