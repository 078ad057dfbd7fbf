#include <doctest/doctest.h>

#include "edge_text.hpp"
#include "graph/files.hpp"
#include "graph/read.hpp"
#include "graph/write.hpp"

namespace {

using namespace std::string_literals;
using doctest::Contains;
using graph::InputError;
using Names = std::vector<std::string>;

graph::Graph parse(const std::string& text, const graph::ReadOptions& options = {""}) {
    return graph::parse_topology(text, "net", options).graph;
}

std::string links_of(const std::string& text, const graph::ReadOptions& options = {""}) {
    return to_edge_list(parse(text, options));
}

std::string repeated(const std::string& part, std::size_t times) {
    std::string text;
    while (times-- > 0) {
        text += part;
    }
    return text;
}

TEST_CASE("one network reads the same in every format") {
    for (
        const std::string& text : {
            "%%MatrixMarket matrix coordinate real symmetric\n% remark\n3 3 2\n1 2 2\n\n2 3 4e0\n"s,
            "\n%matrixmarket MATRIX Coordinate Integer General\r\n3 3 3\r\n1\t2 2\r\n2 3 4\r\n3 3 -1"s,
            "graph [node [id 1] node [id 2] edge [source 1 target 2 weight 2] edge [source 2 "
            "target 3 weight 4.0]]"s,
            "# by [us]\nCreator \"a [b]\"\nGraph\n[\n edge [ Source 1 Target 2 graphics [ w [ ] ] "
            "value 2 ]\n edge [ source \"2\" target 3 value \"4\" ]\n node [ id 3 ]\n]\n"s,
            R"({"nodes": [1, 2, 3], "edges": [{"source": 1, "target": 2, "weight": 2},
                 {"source": 2, "target": 3, "weight": 4}]})"s,
            R"({"nodes": [{"name": "3"}, {"name": "2"}, {"name": "1"}], "links": [
                 {"source": 2, "target": 1, "value": 2}, {"source": 1, "target": 0, "value": 4}]})"s,
            R"({"links": [{"source": "1", "target": "2", "source_tq": 1, "target_tq": 0.5},
                 {"source": 2, "target": 3, "source_tq": 0.5, "target_tq": 0.5}]})"s,
            "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\n\r\n"s +
                R"({"links": [{"localIP": "9"}], "topology": [
                 {"lastHopIP": "1", "destinationIP": "2", "tcEdgeCost": 2},
                 {"lastHopIP": "2", "destinationIP": "3", "tcEdgeCost": 4}]})",
        }) {
        CAPTURE(text);
        CHECK(links_of(text) == "1 2 2\n2 3 4\n");
        CHECK(parse(text).names() == Names{"1", "2", "3"});
    }
}

TEST_CASE("no-break spaces separate words in GML and in a matrix") {
    CHECK(links_of("graph [\u00a0edge [source\u00a01 target 2\u00a0weight 2]]") == "1 2 2\n");
    CHECK(links_of("%%MatrixMarket\u00a0matrix coordinate real\n2 2 1\n1\u00a02 2\n") == "1 2 2\n");
}

TEST_CASE("a matrix has the nodes that no entry names") {
    CHECK(parse("%%MatrixMarket matrix coordinate pattern general\n4 4 1\n4 2\n", {}).names() ==
          Names{"1", "2", "3", "4"});
}

TEST_CASE("a directed graph keeps both directions, and doubles what the file calls undirected") {
    const graph::ReadOptions directed{.directed = true};
    const graph::Graph graph = parse("a b\nb a\na b\nb c\n", directed);
    CHECK(to_edge_list(graph) == "a b 1\nb a 1\nb c 1\n");
    CHECK(graph.degree(2) == 0);
    CHECK(graph.link_between(1, 2));
    CHECK_FALSE(graph.link_between(0, 2));
    for (const char* text :
         {"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n1 2\n",
          "graph [ edge [ source 1 target 2 ] ]",
          R"({"directed": false, "links": [{"source": 1, "target": 2}]})",
          "<graphml><graph edgedefault='directed'><edge source='1' target='2' directed='false'/>"
          "</graph></graphml>"}) {
        CHECK(links_of(text, directed) == "1 2 1\n2 1 1\n");
    }
    CHECK(links_of("graph [ edge [ source 1 target 2 ] directed 1 ]", directed) == "1 2 1\n");
}

TEST_CASE("labels replace ids on request, and stay distinct") {
    const std::string text = R"(graph [ node [ id 0 label "K&#246;ln &amp; &#x6771;" ]
        node [ id 1 label "x" ] node [ id 2 label "x" ] node [ id 3 ] node [ id 4 label "3" ] ])";
    CHECK(parse(text, {.label = ""}).names() == Names{"Köln & 東", "x (1)", "x (2)", "3", "3 (4)"});
    CHECK_THROWS_WITH_AS(parse(text, {.label = "city"}), Contains(R"("id", "label")"), InputError);
}

TEST_CASE("addresses stay apart from a router that the file also links by its id") {
    const std::string text = R"({"nodes": [{"id": "a", "local_addresses": ["a2"]}, {"id": "b"}],
        "links": [{"source": "a", "target": "b"}, {"source": "a2", "target": "b"}]})";
    CHECK(links_of(text, {}) == "a b 1\na2 b 1\n");
    CHECK(links_of(text, {.merge_addresses = true}) == "a b 1\n");
}

TEST_CASE("what is written reads back") {
    const graph::Graph graph({"<a & \"b\">", "x\ty", "ü"}, {{0, 1, 0.1}, {1, 0, 3}},
                             graph::Direction::directed);
    for (const std::string& text : {graph::to_graphml(graph), graph::to_netjson(graph)}) {
        const graph::Graph back = parse(text, {.weight = "", .directed = true});
        CHECK(back.names() == graph.names());
        CHECK(back.links() == graph.links());
    }
}

TEST_CASE("rows far down a file count as the first ones do") {
    const std::string many = repeated("1,2,,7\n", 5000);
    CHECK(links_of(many) == "1 2 7\n");
    CHECK_THROWS_WITH_AS(parse(many + "2,3,5,7\n"), Contains("net:1: the link has no"), InputError);
    CHECK_THROWS_WITH_AS(parse(many + "2,3,,-1\n"), Contains("net:5001: weight"), InputError);
    CHECK(links_of("hub,x\n" + many + "x,1\n", {}) == "hub x 1\n1 2 1\nx 1 1\n");
    CHECK(parse("7 007\n70000000000 -7\n", {}).names() == Names{"-7", "7", "007", "70000000000"});
}

TEST_CASE("a file that is cut off, wrong or hostile is refused with its line") {
    const std::string matrix = "%%MatrixMarket matrix coordinate real general\n";
    const std::vector<std::pair<std::string, const char*>> cases{
        {matrix + "3 3 2\n1 2 1\n", "net:3: the file ends after 1 of its 2 entries"},
        {matrix + "3 3 1\n1 2 1\n2 3 1\n", "net:4: more entries"},
        {matrix + "3 3 1\n1 4 1\n", R"(net:3: "4" is no row or column)"},
        {matrix + "3 3 1\n1 2 -1\n", R"(net:3: weight "-1")"},
        {matrix + "3 4 1\n1 2 1\n", "net:2: the matrix is not square"},
        {matrix + "4000000000 4000000000 1\n1 2 1\n", "net:2: the header claims 4000000000 nodes"},
        {matrix + "9 9 4000000000\n1 2 1\n", "net:2: the header claims 4000000000 entries"},
        {"%%MatrixMarket matrix array real general\n1 1\n0\n", "net:1: only Matrix Market's coord"},
        {"graph [\nnode [\nid 1", "net:3: the file ends inside the list from line 2"},
        {"graph [\nnode [ label \"a ]\n]", "net:2: a quotation mark"},
        {"graph [\nnode [ id ]\n]", "net:2: expected a key and its value"},
        {"graph [\nedge [ source 1 weight 1 ]\n]", R"(net:2: the edge has no "target")"},
        {"graph [\nedge [ source 1 target 2 km 4 ]\n]", R"(one of "km", or)"},
        {"graph [\n\nedge [ source 1 target 2 weight NAN ]\n]", R"(net:3: weight "NAN")"},
        {"graph [\n" + repeated("a [ ", 100000), "net:2: GML nested deeper"},
        {"<graphml>\n" + repeated("<a>", 100000) + repeated("</a>", 100000) + "</graphml>",
         "net:2: XML nested deeper"},
        {"<!DOCTYPE g [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]><graphml/>", "net:1: entities"},
        {"<?xml version=", "net:1: not valid XML"},
        {"{// \"\n\"a\":" + repeated("[", 100000), "deeper than 64 levels, at line 2"},
        {"{\"x\": [\"]\", {}], \"links\": [\n{\"source\": 1, \"target\": 2, \"cost\": 1},\n"
         "{\"source\": 1, \"target\": 3, \"cost\": -1}]}",
         R"(net:3: links[1] is wrong: weight "-1")"},
        {"{\"links\": [{\"source\": 1, \"target\": 2, \"source_tq\": 1,\n\"target_tq\": 0}]}",
         "net:2: links[0].target_tq is 0"},
    };
    for (const auto& entry : cases) {
        CHECK_THROWS_WITH_AS(parse(entry.first), Contains(entry.second), InputError);
    }
}

}  // namespace
