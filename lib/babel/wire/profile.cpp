#include "babel/wire/profile.hpp"

#include <cmath>

#include "babel/wire/bytes.hpp"

namespace babel::wire {
namespace {

constexpr std::uint8_t announces_flag = 0x80;
constexpr std::uint8_t roll_call_flag = 0x40;
constexpr std::uint8_t lasting_flag = 0x20;
constexpr std::uint8_t neighbours_flag = 0x10;
constexpr std::uint8_t rival_count_mask = 0x0F;

/// A record's first octet: two bits of kind, then six of count.
constexpr unsigned kind_shift = 6;
constexpr std::uint32_t max_count = 0x3F;
/// The other kinds are the values of timers::Pace.
constexpr unsigned range_kind = 3;
enum RangeRecord : std::uint8_t { usual_range = 0, own_range = 1, end_of_claims = 2 };

constexpr int load_bias = 0x8000;

std::uint16_t encode_load(Load load, int steps) {
    if (!(load > 0)) {
        return 0;
    }
    const double code = std::round(std::log2(load) * steps) * 128 / steps + load_bias;
    return static_cast<std::uint16_t>(std::clamp<double>(code, 1, 0xFFFF));
}

Load decode_load(std::uint16_t code) {
    return code == 0 ? 0 : std::exp2((code - load_bias) / 128.0);
}

void write_range(Bytes& out, const timers::Range& range) {
    const bool usual = range == timers::Range::around(range.base);
    put<1>(out, range_kind << kind_shift | (usual ? usual_range : own_range));
    put<2>(out, announced(range.base).count());
    if (!usual) {
        put<2>(out, announced(range.min).count());
        put<2>(out, announced(range.max).count());
    }
}

timers::Range read_range(Cursor& cursor, bool usual) {
    timers::Range range = timers::Range::around(Centiseconds(cursor.u16()));
    if (!usual) {
        range.min = Centiseconds(cursor.u16());
        range.max = Centiseconds(cursor.u16());
    }
    return range;
}

bool has_flag(std::string_view bytes, std::uint8_t flag) {
    return !bytes.empty() && (static_cast<std::uint8_t>(bytes[0]) & flag) != 0;
}

bool is_sound(const timers::Range& range) {
    return Duration{} < range.min && range.min <= range.base && range.base <= range.max;
}

}  // namespace

Load rounded_claim_load(Load load, int steps) {
    return decode_load(encode_load(load, steps));
}

std::string write_profile(const Profile& profile) {
    Bytes out;
    put<1>(out, (profile.announces ? announces_flag : 0) |
                    (profile.roll_call > 0 ? roll_call_flag : 0) |
                    (profile.lasting ? lasting_flag : 0) |
                    (profile.neighbours.empty() ? 0 : neighbours_flag) | profile.rivals.size());
    if (profile.roll_call > 0) {
        put<4>(out, profile.roll_call);
    }
    for (const RouterId rival : profile.rivals) {
        put<8>(out, rival);
    }
    timers::Range range;
    for (const timers::Claim& claim : profile.claims) {
        if (claim.range != range) {
            range = claim.range;
            write_range(out, range);
        }
        for (std::uint32_t left = claim.count; left > 0; left -= std::min(left, max_count)) {
            put<1>(out,
                   static_cast<unsigned>(claim.pace) << kind_shift | std::min(left, max_count));
            if (claim.pace != timers::Pace::parked) {
                put<2>(out, encode_load(claim.load, 128));
            }
        }
    }
    if (!profile.neighbours.empty()) {
        put<1>(out, range_kind << kind_shift | end_of_claims);
        put<1>(out, profile.neighbours.size());
        for (const RouterId neighbour : profile.neighbours) {
            put<8>(out, neighbour);
        }
    }
    return {out.begin(), out.end()};
}

bool announces(std::string_view bytes) {
    return has_flag(bytes, announces_flag);
}

std::uint32_t roll_call_of(std::string_view bytes) {
    Cursor cursor({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
    return (cursor.u8() & roll_call_flag) != 0 ? cursor.u32() : 0;
}

bool is_lasting(std::string_view bytes) {
    return has_flag(bytes, lasting_flag);
}

bool names_neighbours(std::string_view bytes) {
    return has_flag(bytes, neighbours_flag);
}

std::optional<Profile> read_profile(std::string_view bytes) {
    Cursor cursor({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
    const std::uint8_t head = cursor.u8();
    Profile profile{(head & announces_flag) != 0};
    profile.roll_call = (head & roll_call_flag) != 0 ? cursor.u32() : 0;
    for (int rival = 0; rival < (head & rival_count_mask); ++rival) {
        profile.rivals.push_back(RouterId{cursor.u64()});
    }
    timers::Range range;
    while (cursor.remaining() > 0) {
        const std::uint8_t record = cursor.u8();
        const std::uint32_t count = record & max_count;
        if (record >> kind_shift != range_kind) {
            const auto pace = static_cast<timers::Pace>(record >> kind_shift);
            const Load load = pace == timers::Pace::parked ? 0 : decode_load(cursor.u16());
            profile.claims.push_back({range, pace, load, count});
        } else if (count < end_of_claims) {
            range = read_range(cursor, count == usual_range);
        } else {
            break;
        }
        if (!is_sound(range)) {
            return std::nullopt;
        }
    }
    profile.lasting = is_lasting(bytes);
    const std::size_t named = names_neighbours(bytes) ? cursor.u8() : 0;
    while (profile.neighbours.size() < std::min(named, Profile::max_neighbours)) {
        profile.neighbours.push_back(RouterId{cursor.u64()});
    }
    return cursor.overrun() ? std::nullopt : std::optional(std::move(profile));
}

}  // namespace babel::wire
