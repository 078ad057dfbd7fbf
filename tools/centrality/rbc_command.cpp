// The subcommand for routing betweenness: of every node or link, or of given sets and sequences.
#include <fmt/core.h>

#include "graph/files.hpp"
#include "graph/rows.hpp"
#include "graph/text.hpp"
#include "offline/rbc/betweenness.hpp"
#include "offline/rbc/precomputed.hpp"
#include "routing_options.hpp"
#include "sampling_options.hpp"
#include "values.hpp"

namespace tool {
namespace {

namespace rbc = offline::rbc;
using rbc::Monitor;

struct Query {
    bool ordered = false;
    std::vector<Monitor> monitors;
};

void read_queries(const std::string& path, const Sampling& sampling, std::vector<Query>& queries) {
    const auto rows = graph::read_rows(path);
    if (rows.empty()) {
        throw graph::InputError(path + ": no queries; give lines such as \"set,7,12\"");
    }
    for (const graph::Row& row : rows) {
        const std::string place = fmt::format("{}:{}", path, row.line);
        const std::string kind = graph::fold_name(row.cells[0]);
        if ((kind != "set" && kind != "sequence") || row.cells.size() < 2) {
            throw graph::InputError(place + ": a query is \"set\" or \"sequence\" and then its " +
                                    "monitors, such as \"set,7,12\"");
        }
        queries.push_back(
            {kind == "sequence", sampling.parse({row.cells.begin() + 1, row.cells.end()}, place)});
    }
}

class Rbc final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        routing_.declare(options, arguments);
        sampling_.declare(options);
        declare_values(options, arguments);
        options.add("--links", links_, "For each direction of each link instead");
        options
            .add("--set", sets_,
                 "What at least one of these samples: nodes, links (A-B) or directions (A>B)")
            .shown_as("PLACE,...")
            .excludes({"--links"});
        options.add("--sequence", sequences_, "What all of these sample, in this order")
            .shown_as("PLACE,...")
            .excludes({"--links"});
        options.add("--queries", file_, "Lines of set,PLACE,... or sequence,PLACE,...")
            .shown_as("FILE")
            .excludes({"--links"});
        options
            .add("--algorithm", algorithm_,
                 "All give the same values. Default: the first, if the routes allow it")
            .one_of({"source-oblivious", "source-dependent", "precomputed"});
    }

    Output run(const Arguments& arguments) override {
        const bool singles = sets_.empty() && sequences_.empty() && file_.empty();
        if (singles && algorithm_ == "precomputed") {
            throw UsageError("--algorithm precomputed needs --set, --sequence or --queries");
        }
        const bool exported = arguments.format > Format::json || arguments.top > 0 ||
                              !arguments.output.empty() || !arguments.plot.empty();
        if (!singles && exported) {
            throw UsageError("sets and sequences are only printed, all, as a table, csv or json");
        }
        Output output;
        Routing routing = routing_.open(arguments, output);
        if (algorithm_ == "source-dependent") {
            routing.scheme = rbc::pair_by_pair(std::move(routing.scheme));
        } else if (!algorithm_.empty() && routing.scheme.source_dependent) {
            throw graph::InputError("--algorithm " + algorithm_ + ": these routes depend on the " +
                                    "source; leave the option out");
        }
        const Sampling sampling = sampling_.open(*routing.graph, output);
        if (singles) {
            report_singles(routing, sampling, arguments, output);
        } else {
            report_queries(routing, gather_queries(sampling), arguments, output);
        }
        return output;
    }

private:
    void report_singles(const Routing& routing, const Sampling& sampling,
                        const Arguments& arguments, Output& output) const {
        const rbc::Coverage all =
            rbc::coverage(routing.routed(arguments.threads, false), {}, sampling_.ends());
        routing.note_unrouted(all.sent, output);
        Values values{.name = "rbc",
                      .of = links_ ? Values::Of::arcs : Values::Of::nodes,
                      .values = links_ ? all.unseen.arc : all.unseen.node};
        for (std::uint32_t index = 0; index < values.values.size(); ++index) {
            values.values[index] *=
                sampling.at(links_ ? Monitor::Kind::arc : Monitor::Kind::node, index).rate;
        }
        report_values(*routing.graph, routing.costs, values, arguments, output);
    }

    [[nodiscard]] std::vector<Query> gather_queries(const Sampling& sampling) const {
        std::vector<Query> queries;
        queries.reserve(sets_.size() + sequences_.size());
        for (const std::string& list : sets_) {
            queries.push_back({false, sampling.parse({list}, "--set")});
        }
        for (const std::string& list : sequences_) {
            queries.push_back({true, sampling.parse({list}, "--sequence")});
        }
        if (!file_.empty()) {
            read_queries(file_, sampling, queries);
        }
        return queries;
    }

    void report_queries(const Routing& routing, const std::vector<Query>& queries,
                        const Arguments& arguments, Output& output) const {
        const bool precompute = algorithm_ == "precomputed";
        const rbc::RoutedTraffic routed = routing.routed(arguments.threads, !precompute);
        std::optional<rbc::Precomputed> tables;
        if (precompute) {
            std::vector<Monitor> places;
            for (const Query& query : queries) {
                places.insert(places.end(), query.monitors.begin(), query.monitors.end());
            }
            tables.emplace(routed, places, routing.memory);
            output.notes.push_back(fmt::format("the precomputed tables take {:.3f} MiB",
                                               tables->bytes() / (1U << 20U)));
        }
        const rbc::EndPoints ends = sampling_.ends();
        const auto answer = [&](const Query& query) {
            if (tables) {
                return query.ordered ? tables->sequence(query.monitors, ends)
                                     : tables->set(query.monitors, ends);
            }
            return query.ordered ? rbc::sequence_betweenness(routed, query.monitors, ends)
                                 : rbc::set_betweenness(routed, query.monitors, ends);
        };

        const double sent = rbc::coverage(routed, {}, ends).sent;
        routing.note_unrouted(sent, output);
        trace::Table table{{"query", "monitors", "value", "coverage"}};
        for (const Query& query : queries) {
            std::string names;
            for (const Monitor& monitor : query.monitors) {
                names.append(names.empty() ? "" : ",").append(name_of(*routing.graph, monitor));
            }
            const double value = answer(query);
            table.rows.push_back({query.ordered ? "sequence" : "set", std::move(names), value,
                                  sent > 0 ? std::optional(value / sent) : std::nullopt});
        }
        output.data = render(table, arguments.format);
    }

    RoutingOptions routing_;
    SamplingOptions sampling_;
    bool links_ = false;
    std::vector<std::string> sets_;
    std::vector<std::string> sequences_;
    std::string file_;
    std::string algorithm_;
};

const Registration<Rbc> rbc_command(
    "rbc", "Routing betweenness: the traffic that nodes, links, sets or sequences see");

}  // namespace
}  // namespace tool
