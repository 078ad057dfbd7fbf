#include "trace/table_routing.hpp"

#include <fmt/core.h>

#include <memory>
#include <numeric>

#include "graph/text.hpp"
#include "offline/structure.hpp"
#include "trace/routed_load.hpp"

namespace trace {
namespace {

using graph::ArcId;
using offline::rbc::Flow;
using offline::rbc::Step;

constexpr ArcId no_arc = 0xffffffff;
constexpr std::size_t listed_faults = 10;

/// For each target, the arc by which each router forwards; empty if nothing leads to it.
using Tables = std::vector<std::vector<ArcId>>;

struct Faults {
    std::string kind;
    std::size_t count = 0;
    std::vector<std::string> lines;

    template <typename Describe>
    void add(const Describe& describe) {
        if (++count <= listed_faults) {
            lines.push_back(graph::printable(kind + ": " + describe()));
        }
    }

    void append_to(std::vector<std::string>& all) const {
        all.insert(all.end(), lines.begin(), lines.end());
        if (count > listed_faults) {
            all.push_back(fmt::format("{}: and {} more", kind, count - listed_faults));
        }
    }
};

class TableReader {
public:
    TableReader(const Dump& dump, const graph::Graph& living)
        : dump_(dump),
          living_(living),
          forwarding_(replay(dump)),
          component_(offline::components(living).of) {}

    std::vector<ArcId> arcs_towards(Node target, PrefixId prefix) {
        const std::vector<std::string>& names = dump_.network.nodes;
        const auto packets = [&] {
            return fmt::format("packets for {} ({})", names[target],
                               dump_.network.prefixes[prefix].prefix);
        };
        std::vector<ArcId> arcs(living_.node_count(), no_arc);
        for (const RouterDump& router : dump_.routers) {
            const Node node = router.node;
            if (node == target || !forwarding_.alive(node)) {
                continue;
            }
            const Hop hop = forwarding_.hop(node, prefix);
            if (const auto link = living_.link_between(node, hop.via);
                link && forwarding_.link_up(hop.link)) {
                arcs[node] = graph::arc_id(living_, {hop.via, *link});
            } else if (component_[node] == component_[target]) {
                black_holes_.add([&] {
                    return fmt::format("router {} drops {}: {}", names[node], packets(),
                                       to_string(forwarding_.fate(node, prefix)));
                });
            }
        }
        for (const std::vector<Node>& loop : forwarding_.loops(prefix)) {
            std::string round;
            for (const Node node : loop) {
                arcs[node] = no_arc;
                round += names[node] + " -> ";
            }
            loops_.add([&] { return packets() + " go round " + round + names[loop[0]]; });
        }
        return arcs;
    }

    [[nodiscard]] bool alive(Node node) const { return forwarding_.alive(node); }

    [[nodiscard]] std::vector<std::string> faults() const {
        std::vector<std::string> all;
        loops_.append_to(all);
        black_holes_.append_to(all);
        return all;
    }

private:
    const Dump& dump_;
    const graph::Graph& living_;
    Forwarding forwarding_;
    std::vector<std::uint32_t> component_;
    Faults loops_{"loop"};
    Faults black_holes_{"black hole"};
};

class TableFinder {
public:
    TableFinder(std::shared_ptr<const Tables> tables, const graph::Graph& living)
        : tables_(std::move(tables)),
          living_(living),
          builder_(living.node_count()),
          everybody_(living.node_count()),
          steps_(living.node_count()) {
        std::iota(everybody_.begin(), everybody_.end(), 0);
    }

    void operator()(Node target, std::span<const double> sent, std::vector<Flow>& flows) {
        const std::vector<ArcId>& arcs = (*tables_)[target];
        const auto next_hops = [&](Node node) -> std::span<const Step> {
            if (arcs[node] == no_arc) {
                return {};
            }
            steps_[node] = {graph::head(living_, arcs[node]), arcs[node]};
            return {&steps_[node], 1};
        };
        flows.resize(arcs.empty() ? 0 : 1);
        if (!arcs.empty()) {
            builder_.build(target, everybody_, sent, next_hops, flows[0]);
        }
    }

private:
    std::shared_ptr<const Tables> tables_;
    const graph::Graph& living_;
    offline::rbc::FlowBuilder builder_;
    std::vector<Node> everybody_;
    std::vector<Step> steps_;
};

}  // namespace

TableRouting table_routing(const Dump& dump, const graph::Graph& living) {
    TableReader reader(dump, living);
    const auto representative = representative_prefixes(dump.network);
    const auto tables = std::make_shared<Tables>(living.node_count());
    for (Node target = 0; target < living.node_count(); ++target) {
        if (const std::optional<PrefixId> prefix = representative[target];
            prefix && reader.alive(target)) {
            (*tables)[target] = reader.arcs_towards(target, *prefix);
        }
    }
    return {{.make_finder = [tables, &living] { return TableFinder(tables, living); }},
            reader.faults()};
}

}  // namespace trace
