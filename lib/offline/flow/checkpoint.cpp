#include "offline/flow/checkpoint.hpp"

#include <bit>
#include <fstream>
#include <string>
#include <string_view>

#include "graph/files.hpp"
#include "primitives/random.hpp"

namespace offline::flow {
namespace {

constexpr std::string_view format_name = "centrality-checkpoint";
/// Any change to the order of jobs or the meaning of sums needs a new version.
constexpr std::string_view format_version = "1";
constexpr unsigned word_size = 8;

class Hash {
public:
    void add(std::uint64_t word) { value_ = primitives::Random(value_ ^ word).next(); }
    void add_number(double number) { add(std::bit_cast<std::uint64_t>(number)); }
    [[nodiscard]] std::uint64_t value() const { return value_; }

private:
    std::uint64_t value_ = 0;
};

std::string first_line() {
    return std::string(format_name) + ' ' + std::string(format_version) + '\n';
}

class Reader {
public:
    explicit Reader(const std::filesystem::path& path)
        : name_(path.string()), file_(path, std::ios::binary) {}

    Checkpoint read() {
        std::string line(first_line().size(), '\0');
        if (!file_.is_open()) {
            throw graph::InputError(name_ + ": cannot read this checkpoint");
        }
        file_.read(line.data(), static_cast<std::streamsize>(line.size()));
        if (!line.starts_with(format_name)) {
            throw graph::InputError(name_ + ": this is no checkpoint; name a new file");
        }
        if (line != first_line()) {
            refuse("another version wrote this checkpoint");
        }
        Checkpoint checkpoint{word()};
        for (std::uint64_t stages = word(); stages > 0; --stages) {
            StageState& stage = checkpoint.stages.emplace_back();
            stage.chunks = word();
            stage.done = word();
            for (std::uint64_t sums = word(); sums > 0; --sums) {
                stage.sums.push_back(std::bit_cast<double>(word()));
            }
        }
        if (const std::uint64_t expected = hash_.value(); word() != expected) {
            refuse("this checkpoint is damaged");
        }
        return checkpoint;
    }

    [[noreturn]] void refuse(const std::string& cause) const {
        throw graph::InputError(name_ + ": " + cause + "; remove it to start again");
    }

private:
    std::uint64_t word() {
        std::uint64_t value = 0;
        for (unsigned byte = 0; byte < word_size; ++byte) {
            const int next = file_.get();
            if (!file_) {
                refuse("this checkpoint is cut off or damaged");
            }
            value |= static_cast<std::uint64_t>(next) << (8 * byte);
        }
        hash_.add(value);
        return value;
    }

    std::string name_;
    std::ifstream file_;
    Hash hash_;
};

}  // namespace

std::uint64_t fingerprint(const graph::Graph& graph, const Query& query) {
    Hash hash;
    hash.add(graph.node_count());
    hash.add(graph.link_count());
    for (const graph::Link& link : graph.links()) {
        hash.add(std::uint64_t{link.a} << 32U | link.b);
        hash.add_number(query.weighted ? link.weight : 1);
    }
    for (const bool flag : {graph.directed(), query.measure == Measure::load, query.links,
                            query.endpoints, query.lanes == Lanes::off}) {
        hash.add(flag ? 1 : 0);
    }
    hash.add(static_cast<std::uint64_t>(query.method));
    hash.add_number(query.cutoff);
    hash.add(query.sample);
    hash.add(query.sample > 0 ? query.seed : 0);
    for (const std::vector<double>* factors : {&query.sources, &query.targets}) {
        hash.add(factors->size());
        for (const double factor : *factors) {
            hash.add_number(factor);
        }
    }
    return hash.value();
}

Checkpoint open_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint) {
    std::error_code unknown;
    const bool exists = std::filesystem::exists(path, unknown);
    if (exists && !std::filesystem::is_regular_file(path, unknown)) {
        throw graph::InputError(path.string() + ": a checkpoint must be a plain file");
    }
    Checkpoint checkpoint{fingerprint};
    if (exists && std::filesystem::file_size(path, unknown) > 0) {
        Reader reader(path);
        checkpoint = reader.read();
        if (checkpoint.fingerprint != fingerprint) {
            reader.refuse("this checkpoint is of another graph or other options");
        }
    }
    // A place that cannot be written should fail now, not after hours.
    save_checkpoint(path, checkpoint);
    return checkpoint;
}

void save_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint) {
    std::string bytes = first_line();
    Hash hash;
    const auto put = [&](std::uint64_t word) {
        hash.add(word);
        for (unsigned byte = 0; byte < word_size; ++byte) {
            bytes.push_back(static_cast<char>(word >> (8 * byte)));
        }
    };
    put(checkpoint.fingerprint);
    put(checkpoint.stages.size());
    for (const StageState& stage : checkpoint.stages) {
        put(stage.chunks);
        put(stage.done);
        put(stage.sums.size());
        for (const double sum : stage.sums) {
            put(std::bit_cast<std::uint64_t>(sum));
        }
    }
    put(hash.value());
    graph::write_file(path, bytes);
}

}  // namespace offline::flow
