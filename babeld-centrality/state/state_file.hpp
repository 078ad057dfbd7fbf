// Carries the seqno across restarts, so that neighbours find our routes feasible at once.
//
// While the daemon runs, the file holds a seqno some way ahead of the one in use. So it is right
// even after a kill or a power cut, and a repair never waits for the disk.
#pragma once

#include <optional>
#include <string>

#include "babel/types.hpp"
#include "event_loop.hpp"
#include "log.hpp"

namespace babeld {

/// Unset unless the text is ours or babeld's.
[[nodiscard]] std::optional<babel::Seqno> parse_state(const std::string& text);

/// The last seqno that may have been used, from our file or babeld's. Damage is logged.
[[nodiscard]] std::optional<babel::Seqno> read_state_file(const std::string& path);

/// The file was written by this daemon, and not by babeld.
[[nodiscard]] bool is_own_state_file(const std::string& path);

/// The path of a further file. Empty without a state file, or if that is a device.
[[nodiscard]] std::string beside_state_file(const std::string& path, const char* suffix);

/// A failure to write is logged, and routing goes on. An empty path means no file.
class StateFile : Pinned {
public:
    StateFile(EventLoop& loop, std::string path, babel::Seqno first);
    /// Saves the very last seqno.
    ~StateFile();

    /// To be called whenever the seqno may have changed.
    void track(babel::Seqno seqno);
    /// The last write succeeded. If not, the file may have been out of date for long.
    [[nodiscard]] bool is_saved() const { return saved_; }

private:
    enum class Sync : bool { no, yes };

    void reserve(Sync sync);
    void save(babel::Seqno seqno, Sync sync);

    std::string path_;
    babel::Seqno current_;
    babel::Seqno reserved_;
    bool saved_ = false;
    Timer timer_;
    RateLimitedLog log_failure_;
};

}  // namespace babeld
