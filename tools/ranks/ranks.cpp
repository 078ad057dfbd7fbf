#include "ranks/ranks.hpp"

#include "graph/files.hpp"

#ifdef BABEL_WITH_MPI

#include <mpi.h>

#include <algorithm>
#include <exception>
#include <limits>

namespace tool {

constexpr std::size_t largest_message = std::numeric_limits<int>::max();

Ranks::Ranks() {
    if (launched_ranks() == 1) {
        return;
    }
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (size == 1) {
        MPI_Finalize();
        throw graph::InputError("this launcher belongs to another MPI than the build does");
    }
    rank_ = static_cast<unsigned>(rank);
    size_ = static_cast<unsigned>(size);
}

Ranks::~Ranks() {
    // MPI_Finalize would wait for ranks that are themselves waiting for this one.
    if (size_ > 1 && std::uncaught_exceptions() == 0) {
        MPI_Finalize();
    }
}

void Ranks::sum(std::span<double> values) const {
    for (std::size_t at = 0; size_ > 1 && at < values.size(); at += largest_message) {
        const auto count = static_cast<int>(std::min(largest_message, values.size() - at));
        MPI_Allreduce(MPI_IN_PLACE, &values[at], count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    }
}

std::vector<std::string> Ranks::gather(std::string_view own) const {
    std::vector<std::string> all(size_);
    all[rank_] = own;
    if (size_ == 1) {
        return all;
    }
    if (own.size() > largest_message) {
        throw graph::InputError("a rank has over 2 GiB of results; use more ranks");
    }
    for (unsigned sender = 0; sender < size_; ++sender) {
        std::string& text = all[sender];
        auto length = static_cast<int>(text.size());
        MPI_Bcast(&length, 1, MPI_INT, static_cast<int>(sender), MPI_COMM_WORLD);
        text.resize(static_cast<std::size_t>(length));
        MPI_Bcast(text.data(), length, MPI_CHAR, static_cast<int>(sender), MPI_COMM_WORLD);
    }
    return all;
}

}  // namespace tool

#else

namespace tool {

Ranks::Ranks() {
    if (launched_ranks() > 1) {
        throw graph::InputError(
            "this build has no MPI; install libopenmpi-dev and build again, or leave out mpirun");
    }
}

Ranks::~Ranks() = default;

void Ranks::sum(std::span<double> /*values*/) const {}

std::vector<std::string> Ranks::gather(std::string_view own) const {
    return {std::string(own)};
}

}  // namespace tool

#endif
