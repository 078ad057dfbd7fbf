// The subcommand that ranks routers or links by what their failure would do.
#include <algorithm>
#include <numeric>

#include "offline/rbc/impact.hpp"
#include "routing_options.hpp"

namespace tool {
namespace {

namespace rbc = offline::rbc;

class Impact final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        options.add("--links", links_, "Fail links instead of routers");
        options.add("--by", by_, "What to rank by first. Default: cut-off")
            .one_of({"cut-off", "rerouted"});
        options.add("--top", arguments.top, "Only the worst N").shown_as("N").within(1, 1e9);
        routing_.declare(options, arguments);
        declare_format(options, arguments);
    }

    Output run(const Arguments& arguments) override {
        Output output;
        const Routing routing = routing_.open(arguments, output);
        const graph::Graph& graph = *routing.graph;
        const rbc::Impacts all = rbc::failure_impacts(routing.routed(arguments.threads, false));
        if (routing.faults.empty()) {
            routing.note_unrouted(all.delivered, output);
        }
        const std::vector<rbc::Impact>& impacts = links_ ? all.link : all.node;

        trace::Table table = links_ ? trace::Table{{"from", "to", "cut_off", "rerouted"}}
                                    : trace::Table{{"node", "cut_off", "rerouted", "own"}};
        for (const std::size_t at : worst(impacts, arguments.top)) {
            const auto& [cut_off, rerouted, own] = impacts[at];
            if (links_) {
                const graph::Link& link = graph.links()[at];
                table.rows.push_back(
                    {graph.names()[link.a], graph.names()[link.b], cut_off, rerouted});
            } else {
                table.rows.push_back({graph.names()[at], cut_off, rerouted, own});
            }
        }
        output.data = arguments.format != Format::json
                          ? render(table, arguments.format)
                          : graph::Json::object({{"format", "babel-impact"},
                                                 {"version", 1},
                                                 {"traffic", all.delivered},
                                                 {"failures", table.json()},
                                                 {"faults", routing.faults}})
                                .line();
        return output;
    }

private:
    [[nodiscard]] std::vector<std::size_t> worst(const std::vector<rbc::Impact>& impacts,
                                                 std::size_t top) const {
        std::vector<std::size_t> order(impacts.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, std::greater<>(), [&](std::size_t at) {
            const rbc::Impact& impact = impacts[at];
            return by_ == "rerouted" ? std::pair(impact.rerouted, impact.cut_off)
                                     : std::pair(impact.cut_off, impact.rerouted);
        });
        order.resize(top == 0 ? order.size() : std::min(top, order.size()));
        return order;
    }

    RoutingOptions routing_;
    bool links_ = false;
    std::string by_;
};

const Registration<Impact> impact_command(
    "impact", "Rank routers or links by the traffic that their failure would cut off or reroute");

}  // namespace
}  // namespace tool
