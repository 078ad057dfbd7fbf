// Large arrays in huge pages, which spare random reads most of their address translations.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace graph {

/// `reserve`, for a vector or a string that is still empty. The kernel may ignore the wish.
template <typename Array>
void reserve_huge(Array& array, std::size_t count) {
    constexpr std::size_t page = std::size_t{2} << 20U;
    array.reserve(count);
    auto* start = reinterpret_cast<char*>(array.data());
    const std::size_t skipped = (page - reinterpret_cast<std::uintptr_t>(start) % page) % page;
    if (const std::size_t bytes = count * sizeof(*array.data()); bytes >= skipped + page) {
        madvise(start + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
    }
}

template <typename Array>
void assign_huge(Array& array, std::size_t count, const typename Array::value_type& value = {}) {
    reserve_huge(array, count);
    array.assign(count, value);
}

}  // namespace graph
