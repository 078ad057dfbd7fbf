#include "babel/restart/codec.hpp"

#include <algorithm>

namespace babel::codec {
namespace {

/// Over two thousand years, and far from overflowing in any sum.
constexpr std::uint64_t longest_duration = std::uint64_t{1} << 56;

}  // namespace

std::uint64_t Coder::number(std::uint64_t value, std::size_t size) {
    std::uint64_t read = 0;
    while (size-- > 0) {
        if (out_ != nullptr) {
            wire::put<1>(*out_, value >> (8 * size));
        } else {
            read = read << 8 | in_.u8();
        }
    }
    return out_ != nullptr ? value : read;
}

void Coder::code(Address& address) {
    if (out_ != nullptr) {
        out_->insert(out_->end(), address.bytes.begin(), address.bytes.end());
    } else {
        const auto octets = in_.take(address.bytes.size());
        std::copy(octets.begin(), octets.end(), address.bytes.begin());
    }
}

void Coder::code(Prefix& prefix) {
    Address address = prefix.address();
    code(address);
    prefix = {address, static_cast<unsigned>(number(prefix.length(), 1))};
    require(!prefix.is_martian());
}

void Coder::code(RouteKey& key) {
    code(key.destination);
    if (number(key.is_source_specific() ? 1 : 0, 1) != 0) {
        code(key.source);
        require(key.is_source_specific() && key.source.is_ipv4() == key.destination.is_ipv4());
    }
}

void Coder::code(Duration& duration) {
    const std::uint64_t count = number(static_cast<std::uint64_t>(duration.count()), 8);
    require(count < longest_duration);
    duration = Duration(static_cast<Duration::rep>(count % longest_duration));
}

void Coder::code(Time& time) {
    Duration since = time.time_since_epoch();
    code(since);
    time = Time(since);
}

void Coder::code(Centiseconds& interval) {
    interval = Centiseconds(number(interval.count(), 2));
}

}  // namespace babel::codec
