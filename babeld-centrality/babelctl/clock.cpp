#include "babelctl/clock.hpp"

#include <chrono>
#include <cmath>
#include <ctime>

namespace babelctl {

double unix_time() {
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    return static_cast<double>(now / std::chrono::milliseconds(1)) / 1000;
}

std::string local_time(double unix_time) {
    const long long milliseconds = std::llround(unix_time * 1000);
    const auto seconds = static_cast<std::time_t>(milliseconds / 1000);
    std::tm parts{};
    char text[32] = {};
    if (localtime_r(&seconds, &parts) != nullptr) {
        std::strftime(text, sizeof text, "%FT%T.", &parts);
    }
    return text + std::to_string(1000 + milliseconds % 1000).substr(1);
}

}  // namespace babelctl
