#include "graph/builder.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <utility>

#include "graph/files.hpp"
#include "graph/text.hpp"

namespace graph {

Node Builder::node(std::string_view name) {
    const auto found = nodes_.try_emplace(std::string(name), static_cast<Node>(names_.size()));
    if (found.second) {
        names_.emplace_back(name);
    }
    return found.first->second;
}

void Builder::declare_node(std::string_view name) {
    if (node(name) < declared_) {
        ++repeated_nodes_;
    }
    declared_ = names_.size();
}

void Builder::add_link(std::string_view a, std::string_view b, double weight) {
    const Link link{node(a), node(b), weight};
    if (link.a == link.b) {
        ++self_loops_;
        return;
    }
    const auto pair =
        direction_ == Direction::directed
            ? std::uint64_t{link.a} << 32U | link.b
            : std::uint64_t{std::min(link.a, link.b)} << 32U | std::max(link.a, link.b);
    const auto found = link_of_pair_.try_emplace(pair, static_cast<LinkId>(links_.size()));
    if (found.second) {
        links_.push_back(link);
    } else {
        double& kept = links_[found.first->second].weight;
        kept = std::min(kept, weight);
        ++merged_links_;
    }
}

void Builder::note_lookalikes() {
    std::unordered_map<std::string, const std::string*> seen;
    for (const std::string& name : names_) {
        std::string plain = name.substr(0, name.find_last_not_of('.') + 1);
        std::ranges::transform(plain, plain.begin(),
                               [](unsigned char c) { return std::tolower(c); });
        if (const auto entry = seen.try_emplace(plain, &name); !entry.second) {
            note("kept ids apart that look alike, such as " + quote(*entry.first->second) +
                 " and " + quote(name));
            return;
        }
    }
}

void Builder::sort_numeric_names() {
    std::vector<std::pair<std::int64_t, Node>> order;
    for (const std::string& name : names_) {
        const auto number = parse_number<std::int64_t>(name);
        if (!number) {
            return;
        }
        order.emplace_back(*number, order.size());
    }
    std::ranges::sort(order);
    std::vector<Node> position(order.size());
    std::vector<std::string> sorted;
    for (const auto& entry : order) {
        position[entry.second] = static_cast<Node>(sorted.size());
        sorted.push_back(std::move(names_[entry.second]));
    }
    names_ = std::move(sorted);
    for (Link& link : links_) {
        link = {position[link.a], position[link.b], link.weight};
    }
}

Topology Builder::finish(const std::string& source) && {
    if (names_.empty()) {
        throw InputError(source + ": no nodes or links; expected a link on each line, as " +
                         "\"a b [weight]\", or GraphML or NetJSON");
    }
    const auto count = [&](std::size_t number, const char* what) {
        if (number > 0) {
            note(what + (": " + std::to_string(number)));
        }
    };
    count(repeated_nodes_, "repeated nodes merged");
    count(declared_ > 0 ? names_.size() - declared_ : 0, "nodes added that only links name");
    count(self_loops_, "self-loops dropped");
    count(merged_links_, "parallel or reverse links merged, keeping the smallest weight");
    note_lookalikes();
    sort_numeric_names();
    return {.name = std::filesystem::path(source).stem(),
            .graph = Graph(std::move(names_), std::move(links_), direction_),
            .notes = std::move(notes_)};
}

std::optional<std::size_t> find_weight(const std::vector<std::string>& names,
                                       const std::string& wanted) {
    const std::vector<std::string> candidates =
        wanted.empty() ? std::vector<std::string>{"weight", "cost", "etx", "metric"}
                       : std::vector{fold_name(wanted)};
    for (const std::string& candidate : candidates) {
        const auto found = std::ranges::find(names, candidate, fold_name);
        if (found != names.end()) {
            return found - names.begin();
        }
    }
    return std::nullopt;
}

std::string no_such_weight(const std::vector<std::string>& names, const std::string& wanted) {
    std::string message = "has no " + quote(wanted.empty() ? "weight" : wanted) + "; ";
    for (std::size_t at = 0; at < std::min<std::size_t>(names.size(), 20); ++at) {
        message += (at == 0 ? "give --weight one of " : "") + quote(names[at]) + ", ";
    }
    return message + (names.empty() ? "" : "or ") + "leave --weight out to count hops";
}

std::optional<double> parse_weight(std::string_view text) {
    const auto value = parse_decimal(text);
    return value && *value >= 1e-15 && *value <= 1e15 ? value : std::nullopt;
}

std::string bad_weight(std::string_view text) {
    if (trim(text).empty()) {
        return "the link has no weight; give it one, or leave --weight out to count hops";
    }
    return "weight " + quote(text) +
           (parse_decimal(text)
                ? " is not between 1e-15 and 1e15; a weight is a length, and must be positive"
                : " is not a number; correct it, or choose another column with --weight");
}

}  // namespace graph
