#include "graph/read.hpp"

#include <doctest/doctest.h>

#include "edge_text.hpp"
#include "graph/files.hpp"

namespace {

using namespace std::string_literals;
using doctest::Contains;
using graph::InputError;

graph::Topology parse(const std::string& text, std::optional<std::string> weight = "") {
    return graph::parse_topology(text, "net.txt", {std::move(weight)});
}

std::string links_of(const std::string& text, std::optional<std::string> weight = "") {
    return to_edge_list(parse(text, std::move(weight)).graph);
}

std::string graphml(const std::string& key, const std::string& body) {
    return "<graphml>\n<key id='d' for='edge' attr.name='" + key +
           "'><default>2</default></key>\n<graph>\n" + body + "</graph></graphml>";
}

TEST_CASE("an edge list reads the same however it was saved") {
    for (const std::string& text : {
             "a b 1.5\nb c 2\n"s,
             "\xef\xbb\xbf"s + "a b 1.5\r\nb c 2",
             "a b 1.5\rb c 2\r"s,
             "# remark\n\n  a \t b   1.5 # why\n% remark\nb c 2\n\n"s,
             "a\tb\t1.5\nb c 2\n"s,
             "a b 1,5\nb c 2\n"s,
             "a, b, 1.5\nb, c, 2\n"s,
             "a|b|1.5\nb|c|2\n"s,
             "sep=;\nSource;Target;Weight\na;b;1,5\n;;\nb;c;2\n"s,
             "Our mesh,,\n\n\"from\",\"to\",\"cost\"\n\"a\",\"b\",\"1,5\"\nb,c,2,\n"s,
             "Links of our mesh\nu v w\na b 1.5\nb c 2\n"s,
             ",ETX,Target,Source\n0,1.5,b,a\n1,2,c,b\n"s,
             ",,a,,b,1.5\n,,b,,c,2\n"s,
             "source,target,weight\na,b,1.5\nsource,target,weight\nb,c,2\n"s,
             "a b {'kind': 'radio', 'weight': 1.5}\nb c {'weight': 2, 'up': 1}\n"s,
             "\xff\xfe"s + "a\0 \0b\0 \0\x31\0.\0\x35\0\n\0b\0 \0c\0 \0\x32\0"s,
         }) {
        CAPTURE(text);
        CHECK(links_of(text) == "a b 1.5\nb c 2\n");
    }
}

TEST_CASE("names keep their spaces, quotes and accents") {
    const auto names =
        parse("New York,\"a \"\"b\"\", c\",1\nM\xfcnchen,New York,1\n").graph.names();
    CHECK(names == std::vector<std::string>{"New York", "a \"b\", c", "München"});
}

TEST_CASE("numeric ids are in numeric order, and a first link is not taken for a header") {
    CHECK(parse("10 9\n9 2\n", {}).graph.names() == std::vector<std::string>{"2", "9", "10"});
    CHECK(links_of("hub 1\n1 2\n2 3\n", {}) == "hub 1 1\n1 2 1\n2 3 1\n");
    CHECK(links_of("u v\n1 2\n2 3\n", {}) == "1 2 1\n2 3 1\n");
}

TEST_CASE("what is merged or dropped is reported") {
    const graph::Topology topology = parse("a b 3\nb a 2\na a 1\na b 4\n");
    CHECK(to_edge_list(topology.graph) == "a b 2\n");
    CHECK(topology.notes ==
          std::vector<std::string>{
              "self-loops dropped: 1",
              "parallel or reverse links merged, keeping the smallest weight: 2"});
}

TEST_CASE("ids that look alike stay apart, with a note") {
    CHECK(parse("hub a 1\nHub. b 1\n").notes ==
          std::vector<std::string>{R"(kept ids apart that look alike, such as "hub" and "Hub.")"});
}

TEST_CASE("a weight is chosen by name or by number, and ignored unless asked for") {
    const std::string text = "source,target,rtt,speed\na,b,5,7\n";
    CHECK(links_of(text, "Speed") == "a b 7\n");
    CHECK(links_of(text, "3") == "a b 5\n");
    CHECK(links_of(text, {}) == "a b 1\n");
    CHECK_THROWS_WITH_AS(parse(text), Contains(R"("rtt", "speed")"), InputError);
}

TEST_CASE("GraphML gives isolated and nested nodes, and default weights") {
    const std::string text = graphml("wieght", R"(
        <node id="a"/><node id="b"><graph><node id="c"/><edge source="b" target="c"/></graph></node>
        <node id="alone"/><edge source="a" target="b"><data key="d">1.5</data></edge>)");
    CHECK(links_of(text, "wieght") == "a b 1.5\nb c 2\n");
    CHECK(parse(text, {}).graph.node_count() == 4);
    CHECK_THROWS_WITH_AS(parse(text), Contains(R"(one of "wieght")"), InputError);
}

TEST_CASE("NetJSON links may name a node by number or by a local address") {
    const std::string text = R"({"type": "NetworkGraph",
        "nodes": [{"id": "5"}, {"id": "b", "local_addresses": ["b2"]}],
        "links": [{"source": 5, "target": "b2", "cost": 1.5, "properties": {"rtt": 9}},
                  {"source": "b", "target": "c", "cost": "2", "properties": {"rtt": 8}}]})";
    CHECK(links_of(text) == "5 b 1.5\nb c 2\n");
    CHECK(links_of(text, "rtt") == "5 b 9\nb c 8\n");
    CHECK(parse(text).notes.back() == "nodes added that only links name: 1");
}

TEST_CASE("an error names the place and the cause") {
    const std::vector<std::pair<std::string, const char*>> cases{
        {"", "net.txt: no nodes"},
        {"a b 1\n\nb c 1,2,3\nc d 1\n", R"(net.txt:3: weight "1,2,3" is not a number)"},
        {"0 1 fast\n1 2 1\n2 3 1\n", R"(net.txt:1: weight "fast")"},
        {"a b 1\nb c 0\n", "net.txt:2: weight \"0\" is not between"},
        {"a b 1\nb c nan\n", "net.txt:2: weight \"nan\""},
        {"a b 1\nb c\n", "net.txt:2: the link has no weight"},
        {"a b 1\nb\n", "net.txt:2: the line with \"b\" is not a link"},
        {"a;b;1.5\nb;c;1,000\n", "net.txt:2: weight \"1,000\" is ambiguous"},
        {"a,b,1\n\"b,c,1\n", "net.txt:2: a quotation mark"},
        {"a -> b\nb -> c\n", R"(net.txt:1: "->" is not a node)"},
        {"0 1 0\n1 0 1\n0 1 0\n", "net.txt: an adjacency matrix is not supported"},
        {"PK\3\4\0\0\0"s, "not a text file"},
        {"digraph {\n a -> b\n}\n", "DOT is not supported"},
        {graphml("weight", "<edge source='a'/>"), R"(net.txt:4: "edge" has no "target")"},
        {"<graphml>\n<graph>\n</graphml>", "net.txt:3: not valid XML"},
        {R"({"links": [{"source": "a", "cost": 1}]})", R"(links[0] has no "target")"},
        {"{\n\"links\": [,", "line 2"},
        {"{\"a\":" + std::string(100000, '['), "deeper than 64"},
    };
    for (const auto& entry : cases) {
        CHECK_THROWS_WITH_AS(parse(entry.first), Contains(entry.second), InputError);
    }
}

}  // namespace
