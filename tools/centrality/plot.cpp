#include "plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "graph/write.hpp"
#include "offline/layout.hpp"

namespace tool {
namespace {

using graph::escape_xml;
using graph::Graph;
using graph::Node;
using offline::Point;

constexpr std::size_t node_limit = 1500;
constexpr std::size_t link_limit = 20'000;
constexpr std::size_t bar_limit = 100;
constexpr std::size_t named_nodes = 8;

constexpr double margin = 30;
constexpr double heading = 70;
constexpr double map_side = 700;
constexpr double bars_left = 1010;
constexpr double bar_length = 200;
constexpr double bar_pitch = 22;
constexpr double width = 1300;

/// From pale blue to dark red, darker all the way so that it serves in grey too.
std::string colour(double share) {
    static constexpr std::array<std::array<double, 3>, 3> stops{
        {{170, 200, 225}, {235, 140, 50}, {140, 15, 40}}};
    const double along = 2 * std::sqrt(share);
    const std::size_t from = along < 1 ? 0 : 1;
    std::string text = "#";
    for (std::size_t channel = 0; channel < 3; ++channel) {
        text += fmt::format("{:02x}",
                            std::lround(std::lerp(stops[from][channel], stops[from + 1][channel],
                                                  along - static_cast<double>(from))));
    }
    return text;
}

std::string shortened(const std::string& name, std::size_t characters) {
    for (std::size_t at = 0; at < name.size(); ++at) {
        if ((static_cast<unsigned char>(name[at]) & 0xc0U) != 0x80 && characters-- == 0) {
            return name.substr(0, at) + "…";
        }
    }
    return name;
}

std::string format_value(double value) {
    return value >= 1000 && value < 1e10 ? fmt::format("{:.0f}", value)
                                         : fmt::format("{:.4g}", value);
}

class Plot {
public:
    Plot(const Graph& graph, const Values& values)
        : graph_(graph), values_(values), ranked_(values.values.size()) {
        std::iota(ranked_.begin(), ranked_.end(), 0);
        std::ranges::stable_sort(ranked_, std::greater<>(),
                                 [&](std::uint32_t row) { return values.values[row]; });
        choose_nodes();
        choose_links();
    }

    std::string draw(std::size_t top) {
        const std::size_t bars = std::min({top, bar_limit, ranked_.size()});
        const double height =
            heading + margin + std::max(map_side, bar_pitch * static_cast<double>(bars));
        const std::string title =
            fmt::format("{}{} of each {}", values_.errors.empty() ? "The " : "The estimated ",
                        escape_xml(values_.name), of_nodes() ? "node" : "link");
        svg_ = fmt::format(
            R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
            R"(font-family="sans-serif" font-size="12" fill="#222"><title>{2}</title>)"
            R"(<rect width="{0}" height="{1}" fill="#fff"/><text x="{3}" y="28" font-size="18">{2}</text>)"
            "<text x=\"{3}\" y=\"48\">{4}</text>\n",
            width, height, title, margin, caption());
        draw_links();
        draw_nodes();
        for (std::size_t rank = 0; rank < bars; ++rank) {
            draw_bar(ranked_[rank], heading + bar_pitch * static_cast<double>(rank));
        }
        return svg_ + "</svg>\n";
    }

private:
    [[nodiscard]] bool of_nodes() const { return values_.of == Values::Of::nodes; }

    [[nodiscard]] double share(std::uint32_t row) const {
        const double largest = values_.values[ranked_.front()];
        return largest > 0 ? std::max(0.0, values_.values[row] / largest) : 0;
    }

    void choose_nodes() {
        const auto take = [&](Node node) {
            if (nodes_.size() < node_limit && place_.try_emplace(node, nodes_.size()).second) {
                nodes_.push_back(node);
            }
        };
        for (std::size_t rank = 0; rank < ranked_.size() && nodes_.size() < node_limit; ++rank) {
            if (of_nodes()) {
                take(ranked_[rank]);
            } else {
                const auto [from, to] = values_.ends(graph_, ranked_[rank]);
                take(from);
                take(to);
            }
        }
        for (Node node = 0; node < graph_.node_count() && nodes_.size() < node_limit; ++node) {
            take(node);
        }
    }

    /// A pair of nodes gets one line, for the larger of its two directions.
    void choose_links() {
        std::vector<graph::Link> links;
        std::set<std::pair<Node, Node>> drawn;
        const auto take = [&](Node from, Node to, std::uint32_t row) {
            const auto a = place_.find(from);
            const auto b = place_.find(to);
            if (a != place_.end() && b != place_.end() &&
                drawn.insert(std::minmax(a->second, b->second)).second) {
                links.push_back({a->second, b->second});
                lines_.push_back({a->second, b->second, row});
            }
        };
        if (of_nodes()) {
            for (const Node node : nodes_) {
                for (const graph::Arc arc : graph_.arcs(node)) {
                    take(node, arc.to, 0);
                }
            }
        } else {
            for (const std::uint32_t row : ranked_) {
                const auto [from, to] = values_.ends(graph_, row);
                take(from, to, row);
            }
        }
        cut_links_ = lines_.size() > link_limit;
        lines_.resize(std::min(lines_.size(), link_limit));
        const offline::Layout layout =
            offline::lay_out({std::vector<std::string>(nodes_.size()), std::move(links)});
        const double side = std::max({layout.size.real(), layout.size.imag(), 1.0});
        for (const Point point : layout.points) {
            const Point in_unit_square = (point - layout.size / 2.0) / side + Point(0.5, 0.5);
            points_.push_back(in_unit_square * (map_side - margin) +
                              Point(1.5 * margin, heading + margin / 2));
        }
    }

    [[nodiscard]] std::string caption() const {
        std::string text =
            fmt::format("{} nodes and {} links.", graph_.node_count(), graph_.link_count());
        if (nodes_.size() < graph_.node_count() || cut_links_) {
            text += fmt::format(" Drawn: the {} nodes and {} links where the values are largest.",
                                nodes_.size(), lines_.size());
        }
        return text + " Larger and darker is more.";
    }

    [[nodiscard]] std::string name(std::uint32_t row, std::size_t characters) const {
        if (of_nodes()) {
            return escape_xml(shortened(graph_.names()[row], characters));
        }
        const auto [from, to] = values_.ends(graph_, row);
        const bool one_way = graph_.directed() || values_.of == Values::Of::arcs;
        return escape_xml(shortened(graph_.names()[from], characters / 2) +
                          (one_way ? " → " : " – ") +
                          shortened(graph_.names()[to], characters / 2));
    }

    [[nodiscard]] std::string tip(std::uint32_t row) const {
        return fmt::format("<title>{}: {}</title>", name(row, 200),
                           format_value(values_.values[row]));
    }

    void draw_links() {
        for (std::size_t at = lines_.size(); at-- > 0;) {
            const auto [a, b, row] = lines_[at];
            svg_ += fmt::format(R"(<line x1="{:.1f}" y1="{:.1f}" x2="{:.1f}" y2="{:.1f}" )",
                                points_[a].real(), points_[a].imag(), points_[b].real(),
                                points_[b].imag());
            svg_ += of_nodes() ? "stroke=\"#bbb\" stroke-width=\"0.7\"/>\n"
                               : fmt::format(
                                     "stroke=\"{}\" stroke-width=\"{:.1f}\" "
                                     "stroke-linecap=\"round\">{}</line>\n",
                                     colour(share(row)), 0.8 + 6 * share(row), tip(row));
        }
    }

    void draw_nodes() {
        const double smallest = nodes_.size() > 300 ? 1.5 : 3;
        const auto radius = [&](Node node) {
            return smallest * (of_nodes() ? 1 + 4 * std::sqrt(share(node)) : 0.8);
        };
        for (std::size_t at = nodes_.size(); at-- > 0;) {
            const Node node = nodes_[at];
            svg_ += fmt::format(
                "<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{:.1f}\" fill=\"{}\" stroke=\"#fff\" "
                "stroke-width=\"0.5\">{}</circle>\n",
                points_[at].real(), points_[at].imag(), radius(node),
                of_nodes() ? colour(share(node)) : "#555",
                of_nodes() ? tip(node) : "<title>" + escape_xml(graph_.names()[node]) + "</title>");
        }
        std::vector<Point> named;
        for (std::size_t at = 0; at < std::min(nodes_.size(), named_nodes); ++at) {
            const Point point = points_[at] - Point(0, radius(nodes_[at]) + 3);
            const bool crowded = std::ranges::any_of(named, [&](Point other) {
                return std::abs((other - point).real()) < 70 &&
                       std::abs((other - point).imag()) < 14;
            });
            if (!crowded) {
                named.push_back(point);
                svg_ += fmt::format(
                    "<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"middle\" stroke=\"#fff\" "
                    "stroke-width=\"3\" paint-order=\"stroke\">{}</text>\n",
                    point.real(), point.imag(),
                    escape_xml(shortened(graph_.names()[nodes_[at]], 14)));
            }
        }
    }

    void draw_bar(std::uint32_t row, double y) {
        const double length = bar_length * share(row);
        svg_ += fmt::format(R"(<text x="{}" y="{}" text-anchor="end">{}</text>)"
                            R"(<rect x="{}" y="{}" width="{:.1f}" height="16" fill="{}">{}</rect>)"
                            "<text x=\"{:.1f}\" y=\"{}\">{}</text>\n",
                            bars_left - 8, y + 12, name(row, 30), bars_left, y, length,
                            colour(share(row)), tip(row), bars_left + length + 6, y + 12,
                            format_value(values_.values[row]));
    }

    struct Line {
        Node a = 0;
        Node b = 0;
        std::uint32_t row = 0;
    };

    const Graph& graph_;
    const Values& values_;
    std::vector<std::uint32_t> ranked_;
    /// Those drawn, by falling value. Lines and points refer to places in this list.
    std::vector<Node> nodes_;
    std::map<Node, Node> place_;
    std::vector<Line> lines_;
    bool cut_links_ = false;
    std::vector<Point> points_;
    std::string svg_;
};

}  // namespace

std::string plot(const Graph& graph, const Values& values, std::size_t top) {
    return Plot(graph, values).draw(top > 0 ? top : 15);
}

}  // namespace tool
