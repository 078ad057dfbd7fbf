#include "refusal_log.hpp"

namespace babeld {
namespace {

struct Row {
    std::uint64_t babel::Limits::*field;
    const char* what;
    const char* statement;
};

constexpr Row rows[] = {
    {&babel::Limits::neighbours, "further neighbours on an interface", "max-neighbours"},
    {&babel::Limits::routes, "further routes", "max-routes"},
    {&babel::Limits::sources, "to announce further routes", "max-sources"},
    {&babel::Limits::requests, "further requests", "max-requests"},
    {&babel::Limits::replies, "further replies to a neighbour", "max-reply-rate"},
};

}  // namespace

void RefusalLog::update(const babel::Limits& limits, const babel::Limits& refused) {
    for (const Row& row : rows) {
        if (std::exchange(logged_.*row.field, refused.*row.field) != refused.*row.field) {
            logs_.at (&row - rows)(std::string("refusing ") + row.what + ", since " +
                                   row.statement + " is " + std::to_string(limits.*row.field));
        }
    }
}

}  // namespace babeld
