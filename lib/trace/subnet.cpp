#include "trace/subnet.hpp"

#include <arpa/inet.h>

#include <algorithm>

#include "graph/files.hpp"
#include "graph/text.hpp"
#include "primitives/number.hpp"

namespace trace {

Subnet Subnet::parse(const std::string& text, const std::string& source) {
    const std::size_t slash = std::min(text.find('/'), text.size());
    Subnet subnet{.ipv4 = text.find(':') == std::string::npos};
    const int bits = subnet.length();
    const auto given =
        slash == text.size()
            ? std::optional(bits)
            : primitives::parse_number<int>(std::string_view(text).substr(slash + 1));
    if (!given || *given < 0 || *given > bits ||
        inet_pton(subnet.ipv4 ? AF_INET : AF_INET6, text.substr(0, slash).c_str(),
                  subnet.address.data()) != 1) {
        throw graph::InputError(source + ": " + graph::quote(text) + " is not a prefix");
    }
    subnet.free_bits = bits - *given;
    return subnet;
}

bool Subnet::contains(const Subnet& other) const {
    bool same = ipv4 == other.ipv4 && free_bits >= other.free_bits;
    for (int bit = 0; same && bit < length(); ++bit) {
        same = ((address.at(bit / 8) ^ other.address.at(bit / 8)) & (0x80 >> (bit % 8))) == 0;
    }
    return same;
}

}  // namespace trace
