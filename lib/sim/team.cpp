#include "sim/team.hpp"

#include <sstream>

namespace sim {

std::map<std::size_t, std::string> Team::merge(
    const std::map<std::size_t, std::string>& own) const {
    std::string message;
    for (const auto& [index, text] : own) {
        message += std::to_string(index) + ' ' + text + '\0';
    }
    std::map<std::size_t, std::string> all;
    for (const std::string& received : gather(message)) {
        std::istringstream entries(received);
        for (std::size_t index = 0; entries >> index;) {
            std::getline(entries.ignore(), all[index], '\0');
        }
    }
    return all;
}

}  // namespace sim
