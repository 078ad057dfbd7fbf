// What a daemon that restarts gracefully leaves for its successor, beside the state file.
// See "Restart file" in docs/reference/formats.md.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "babel/restart/snapshot.hpp"

namespace babeld {

struct Handover {
    /// Identifies the boot, which the monotonic clock counts from, and the network namespace.
    std::string kernel;
    /// The paths of the sysctls that were changed, and their original values.
    std::vector<std::pair<std::string, std::string>> sysctls;
    /// What the operator has announced or withdrawn.
    std::vector<std::pair<babel::RouteKey, babel::Metric>> overrides;
    babel::Snapshot snapshot;
    /// The kernel's tables that hold our routes. The successor may have been given others.
    std::vector<std::uint32_t> tables;
};

/// Any bytes are safe. Unset if they are damaged, or of a later version.
[[nodiscard]] std::optional<Handover> parse_restart_file(std::span<const std::uint8_t> bytes);
[[nodiscard]] babel::wire::Bytes format_restart_file(Handover handover);
/// Appends the checksum with which a file ends.
void append_checksum(babel::wire::Bytes& bytes);

class RestartFile {
public:
    /// Without a state file, or if that is a device, there is no restart file.
    explicit RestartFile(const std::string& state_file);

    /// Unset if there is none, if it is damaged or if it is from another boot, and the last two
    /// are logged.
    [[nodiscard]] std::optional<Handover> read() const;
    /// The file is valid for one start only. False, and logged, if it remains: then do not use it.
    [[nodiscard]] bool remove() const;
    /// These two log a failure.
    [[nodiscard]] bool is_writable() const;
    [[nodiscard]] bool write(Handover handover) const;

private:
    void log_write_failure() const;

    std::string path_;
};

}  // namespace babeld
