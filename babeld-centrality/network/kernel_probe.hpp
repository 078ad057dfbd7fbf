// Questions that a neighbour's kernel answers even while its routing daemon is stalled.
#pragma once

#include <cstdint>
#include <optional>

#include "babel/address.hpp"
#include "descriptor.hpp"

namespace babeld {

/// A raw socket for one neighbour. It never waits.
class KernelProbe {
public:
    /// Firewalls often drop the first, and some tunnels the second.
    enum class Question : std::uint8_t { echo, solicitation };

    /// Unset, with errno set, on failure.
    [[nodiscard]] static std::optional<KernelProbe> open(unsigned device,
                                                         const babel::Address& neighbour);

    void ask(Question question) const;
    /// Which has been answered since the last call.
    [[nodiscard]] std::optional<Question> take_answer() const;
    /// A question has not left our own queue yet.
    [[nodiscard]] bool is_queued() const;

private:
    KernelProbe(Descriptor socket, const babel::Address& neighbour)
        : socket_(std::move(socket)), neighbour_(neighbour) {}

    Descriptor socket_;
    babel::Address neighbour_;
};

}  // namespace babeld
