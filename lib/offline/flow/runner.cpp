#include "offline/flow/runner.hpp"

#include <algorithm>
#include <array>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

#include "graph/files.hpp"

namespace offline::flow {
namespace {

/// However this many positive numbers are added, the sums agree to 1e-12.
constexpr std::size_t most_chunks = 4096;

std::size_t chunk_count(const Stage& stage) {
    // A chunk must be worth clearing and adding its sums, and waking a thread.
    const double least_effort = std::max(8 * static_cast<double>(stage.width), 2e5);
    const double wanted = std::clamp<double>(stage.effort / least_effort, 1, most_chunks);
    return std::min(stage.jobs, static_cast<std::size_t>(wanted));
}

/// Runs chunks on threads, and adds them to a total in order.
class Crew {
public:
    Crew(const Stage& stage, std::size_t chunks, unsigned threads, const Execution& execution)
        : stage_(stage), chunks_(chunks), execution_(execution), workers_(threads) {}

    /// Runs this rank's share of the chunks from `first` up to `last`.
    void run(std::size_t first, std::size_t last, std::vector<double>& total) {
        next_ = awaited_ = first + execution_.team.rank;
        last_ = last;
        const std::size_t own = next_ < last ? (last - next_ - 1) / stride() + 1 : 0;
        {
            std::vector<std::jthread> threads;
            for (std::size_t at = 1; at < std::min(workers_.size(), own); ++at) {
                threads.emplace_back([this, at, &total] { work(workers_[at], total); });
            }
            work(workers_[0], total);
        }
        if (error_) {
            std::rethrow_exception(error_);
        }
    }

private:
    [[nodiscard]] std::size_t stride() const { return execution_.team.size; }

    void work(std::unique_ptr<Worker>& worker, std::vector<double>& total) {
        try {
            std::vector<double> sums;
            for (std::size_t chunk = 0; take(chunk, sums);) {
                if (!worker) {
                    worker = stage_.make_worker();
                }
                sums.assign(stage_.width, 0);
                const std::size_t last = (chunk + 1) * stage_.jobs / chunks_;
                for (std::size_t job = chunk * stage_.jobs / chunks_; job < last; ++job) {
                    worker->run(job, sums);
                }
                hand_in(chunk, sums, total);
            }
        } catch (...) {
            const std::scoped_lock lock(mutex_);
            error_ = std::current_exception();
            changed_.notify_all();
        }
    }

    bool take(std::size_t& chunk, std::vector<double>& sums) {
        std::unique_lock lock(mutex_);
        // Chunks that wait for an earlier one hold memory.
        changed_.wait(lock, [&] { return error_ || early_.size() < 2 * workers_.size(); });
        if (error_ || next_ >= last_) {
            return false;
        }
        chunk = std::exchange(next_, next_ + stride());
        if (!spare_.empty()) {
            sums = std::move(spare_.back());
            spare_.pop_back();
        }
        return true;
    }

    void hand_in(std::size_t chunk, std::vector<double>& sums, std::vector<double>& total) {
        const std::scoped_lock lock(mutex_);
        early_[chunk].swap(sums);
        while (auto ready = early_.extract(awaited_)) {
            std::ranges::transform(total, ready.mapped(), total.begin(), std::plus<>());
            spare_.push_back(std::move(ready.mapped()));
            awaited_ += stride();
        }
        changed_.notify_all();
        if (execution_.progress) {
            const auto done = static_cast<double>(std::min(awaited_, last_));
            execution_.progress(stage_.name, done / static_cast<double>(chunks_));
        }
    }

    const Stage& stage_;
    std::size_t chunks_;
    const Execution& execution_;
    std::vector<std::unique_ptr<Worker>> workers_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::size_t next_ = 0;
    std::size_t awaited_ = 0;
    std::size_t last_ = 0;
    std::map<std::size_t, std::vector<double>> early_;
    std::vector<std::vector<double>> spare_;
    std::exception_ptr error_;
};

}  // namespace

Runner::Runner(const Execution& execution, std::uint64_t fingerprint)
    : execution_(execution),
      threads_(execution.threads > 0 ? execution.threads
                                     : std::max(1U, std::thread::hardware_concurrency())),
      checkpoint_{fingerprint} {
    check_agreement();
    const bool keeper = execution.team.rank == 0 && !execution.checkpoint.empty();
    if (keeper) {
        checkpoint_ = open_checkpoint(execution.checkpoint, fingerprint);
    }
    saving_ = sum_over_ranks(keeper ? 1 : 0) > 0;
}

void Runner::check_agreement() const {
    const std::array own{static_cast<double>(checkpoint_.fingerprint >> 32U),
                         static_cast<double>(checkpoint_.fingerprint & 0xffffffffU)};
    std::array first = execution_.team.rank == 0 ? own : std::array{0.0, 0.0};
    execution_.team.sum(first);
    if (first != own) {
        throw graph::InputError("rank " + std::to_string(execution_.team.rank) +
                                " has another graph or other options than rank 0; give every "
                                "machine the same file");
    }
}

double Runner::sum_over_ranks(double own) const {
    execution_.team.sum({&own, 1});
    return own;
}

StageState& Runner::resume(const Stage& stage, std::size_t chunks) {
    if (stages_begun_ == checkpoint_.stages.size()) {
        checkpoint_.stages.push_back({chunks, 0, std::vector<double>(stage.width)});
    }
    StageState& state = checkpoint_.stages[stages_begun_++];
    if (state.chunks != chunks || state.sums.size() != stage.width) {
        throw graph::InputError(
            execution_.checkpoint.string() +
            ": another version wrote this checkpoint; remove it to start again");
    }
    state.done = static_cast<std::size_t>(sum_over_ranks(static_cast<double>(state.done)));
    if (state.done > 0) {
        const std::size_t percent = 100 * state.done / chunks;
        count("resumed_percent", static_cast<double>(percent));
    }
    return state;
}

void Runner::save() {
    if (execution_.team.rank == 0) {
        save_checkpoint(execution_.checkpoint, checkpoint_);
    }
    saved_ = Clock::now();
}

std::vector<double> Runner::run(const Stage& stage) {
    const std::size_t chunks = chunk_count(stage);
    StageState& state = resume(stage, chunks);
    Crew crew(stage, chunks, threads_, execution_);
    if (!saving_) {
        crew.run(0, chunks, state.sums);
        execution_.team.sum(state.sums);
        return std::move(state.sums);
    }
    // Ranks meet between rounds, where rank 0 takes over what the others have summed. Rounds grow
    // until they are long enough for the meetings not to matter.
    const bool leader = execution_.team.rank == 0;
    const auto leader_finds = [&](bool own) { return sum_over_ranks(leader && own ? 1 : 0) > 0; };
    auto round = static_cast<std::size_t>(sum_over_ranks(threads_));
    while (state.done < chunks) {
        const Clock::time_point begun = Clock::now();
        const std::size_t last = std::min(chunks, state.done + round);
        crew.run(state.done, last, state.sums);
        state.done = last;
        execution_.team.sum(state.sums);
        if (!leader) {
            std::ranges::fill(state.sums, 0);
        }
        if (leader_finds(Clock::now() - begun < execution_.checkpoint_interval / 4)) {
            round *= 2;
        }
        if (last == chunks || Clock::now() - saved_ >= execution_.checkpoint_interval) {
            save();
        }
    }
    std::vector<double> sums = state.sums;
    execution_.team.sum(sums);
    return sums;
}

void Runner::end_phase(const std::string& name) {
    const Clock::time_point begun = std::exchange(phase_begun_, Clock::now());
    count(name + "_seconds", std::chrono::duration<double>(phase_begun_ - begun).count());
}

}  // namespace offline::flow
