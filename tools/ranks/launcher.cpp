#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "primitives/number.hpp"
#include "ranks/ranks.hpp"

namespace tool {

unsigned launched_ranks() {
    // Open MPI's launcher sets the first; those that speak PMI set the second.
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
        if (const char* value = std::getenv(name)) {
            return std::max(1U, primitives::parse_number<unsigned>(value).value_or(1));
        }
    }
    return 1;
}

unsigned usable_cores() {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return static_cast<unsigned>(CPU_COUNT(&allowed));
    }
    return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace tool
