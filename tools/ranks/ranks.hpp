// The processes that `mpirun` started for one command. Without it there is one.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tool {

/// Make at most one in a process, and use it from the thread that made it. Every rank must make
/// the same calls in the same order. A rank that leaves by an exception or a signal makes `mpirun`
/// end the others, so nobody waits for it.
class Ranks {
public:
    /// Starts MPI only under a launcher. Throws graph::InputError if there are several ranks and
    /// the build has no MPI.
    Ranks();
    ~Ranks();  // NOLINT(performance-trivially-destructible): it is only so without MPI
    Ranks(const Ranks&) = delete;
    Ranks& operator=(const Ranks&) = delete;

    /// From 0. Rank 0 alone should write results.
    [[nodiscard]] unsigned rank() const { return rank_; }
    [[nodiscard]] unsigned size() const { return size_; }

    /// Replaces each value, on every rank, by its sum over the ranks.
    void sum(std::span<double> values) const;

    /// What each rank gave, in the order of ranks, on every rank. At most 2 GiB each.
    [[nodiscard]] std::vector<std::string> gather(std::string_view own) const;

private:
    unsigned rank_ = 0;
    unsigned size_ = 1;
};

/// How many ranks the launcher started, by its environment; 1 without a launcher.
[[nodiscard]] unsigned launched_ranks();

/// The cores that this process may use, which `mpirun` and `taskset` restrict.
[[nodiscard]] unsigned usable_cores();

}  // namespace tool
