// An id that may be absent, in the room of one that may not.
#pragma once

#include <cstdint>

namespace babel {

template <class Id>
class OptionalId {
public:
    OptionalId() = default;
    OptionalId(Id id) : id_(id) {}

    explicit operator bool() const { return id_ != absent; }
    friend bool operator==(OptionalId, OptionalId) = default;

private:
    /// The value above it is `no_interface`, which is present.
    static constexpr Id absent{~std::uint32_t{1}};

    Id id_ = absent;
};

}  // namespace babel
