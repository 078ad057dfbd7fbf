// The pid file. It is locked while we run, so that a stale one does not block a start.
#pragma once

#include <sys/types.h>

#include <string>

#include "descriptor.hpp"
#include "event_loop.hpp"

namespace babeld {

class PidFile : Pinned {
public:
    /// An empty path means no file. Throws if another daemon holds it.
    explicit PidFile(std::string path);
    ~PidFile();

    void write(pid_t pid);

private:
    std::string path_;
    Descriptor file_;
};

}  // namespace babeld
