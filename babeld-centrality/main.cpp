#include <csignal>
#include <cstdio>
#include <exception>

#include "daemon.hpp"
#include "options.hpp"

int main(int argc, char** argv) {
    std::signal(SIGPIPE, SIG_IGN);
    try {
        if (auto config = babeld::read_options(argc, argv)) {
            babeld::Daemon(std::move(*config)).run();
        }
        return 0;
    } catch (const babeld::UsageError& error) {
        std::fprintf(stderr, "babeld-centrality: %s\nTry 'babeld-centrality --help'.\n",
                     error.what());
        return 2;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "babeld-centrality: %s\n", error.what());
        return 1;
    }
}
