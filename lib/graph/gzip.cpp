#include "graph/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <new>

#include "graph/files.hpp"

namespace graph {
namespace {

/// Unpacks to `take`, block by block. Returns the fault, or null.
template <typename Take>
const char* inflate_all(std::string_view bytes, const Take& take) {
    z_stream stream{};
    if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) {
        throw std::bad_alloc();
    }
    const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = static_cast<uInt>(bytes.size());
    std::array<char, 65536> block{};
    while (true) {
        stream.next_out = reinterpret_cast<Bytef*>(block.data());
        stream.avail_out = block.size();
        const int status = inflate(&stream, Z_NO_FLUSH);
        take(std::string_view(block.data(), block.size() - stream.avail_out));
        if (status == Z_STREAM_END) {
            // Tapes and some archivers pad with zeros.
            if (bytes.find_first_not_of('\0', bytes.size() - stream.avail_in) == bytes.npos) {
                return nullptr;
            }
            inflateReset(&stream);
        } else if (status != Z_OK) {
            return status == Z_BUF_ERROR ? "cut off" : "damaged";
        }
    }
}

}  // namespace

std::string gunzip(std::string_view bytes, const std::string& source) {
    std::string text;
    const char* fault = inflate_all(bytes, [&](std::string_view block) {
        if (text.size() + block.size() > file_size_limit) {
            throw InputError(source + ": larger than the limit of 1 GiB when unpacked");
        }
        // Refuse a binary file at once, not after unpacking a GiB of it.
        if (text.empty() && block.substr(0, 4096).find(std::string(4, '\0')) != block.npos) {
            throw InputError(source + ": what is packed is not a text file; unpack it, and " +
                             "give the network's own file");
        }
        if (text.size() + block.size() > text.capacity()) {
            // In powers of two, so that the last step ends at the limit.
            text.reserve(std::bit_ceil(text.size() + block.size()));
        }
        text += block;
    });
    if (fault != nullptr) {
        throw InputError(source + ':' + std::to_string(1 + std::ranges::count(text, '\n')) +
                         ": the gzip file is " + fault + " here; copy or download it again");
    }
    return text;
}

}  // namespace graph
