// The subcommand for load centrality.
#include "offline/load.hpp"
#include "subject.hpp"
#include "trace/routed_load.hpp"
#include "values.hpp"

namespace tool {
namespace {

class Load final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        declare_topology(options, arguments);
        declare_values(options, arguments);
        declare_threads(options, arguments);
        declare_load_weight(options, arguments);
        options.add("--normalized", normalized_, "Divide by the number of pairs");
        options.add("--links", links_, "For each direction of each link instead");
    }

    Output run(const Arguments& arguments) override {
        Output output;
        const auto [topology, dump, sent] = open_subject(arguments, output);
        const graph::Graph& graph = topology.graph;
        const offline::Loads loads =
            dump ? trace::routed_load(dump->network, trace::replay(*dump), graph, sent)
                 : offline::load(graph, arguments.threads, sent);
        Values values{.name = "load"};
        if (links_) {
            const double nodes = graph.node_count();
            values.of = Values::Of::arcs;
            for (const double load : loads.arc) {
                values.values.push_back(load / (normalized_ ? nodes * (nodes - 1) : 1));
            }
        } else {
            values.values = normalized_ ? offline::normalized(loads.node) : loads.node;
        }
        report_values(graph, values, arguments, output);
        return output;
    }

private:
    bool normalized_ = false;
    bool links_ = false;
};

const Registration<Load> load_command("load", "Load centrality, in ordered pairs of nodes");

}  // namespace
}  // namespace tool
