// Chooses the router-id of a router that is given none, and keeps it beside the state file.
// See "Router-id file" in docs/reference/formats.md.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "babel/types.hpp"
#include "config/config.hpp"
#include "kernel/devices.hpp"

namespace babeld {

struct StoredId {
    babel::RouterId id{};
    /// The modified EUI-64 of a device that the router had then. A copy of the file on another
    /// machine, such as one made from the same image, does not find it and gets an id of its own.
    std::optional<babel::RouterId> witness;

    friend bool operator==(const StoredId&, const StoredId&) = default;
};

/// Any text is safe. Unset if it is damaged, or of a later version.
[[nodiscard]] std::optional<StoredId> parse_id_file(std::string_view text);

class IdFile {
public:
    /// Only reads. `random` is the id if neither the files nor the hardware give one.
    IdFile(const config::Config& config, const Devices& devices, babel::RouterId random);

    [[nodiscard]] babel::RouterId id() const { return chosen_.id; }
    /// To be called before the state file is written, and even if another id is in use: a state
    /// file of ours that stands alone is taken for an earlier release's. A failure is logged.
    void save() const;

private:
    /// Empty without a state file, or if that is a device.
    std::string path_;
    std::optional<StoredId> stored_;
    StoredId chosen_;
};

}  // namespace babeld
