#include <csignal>
#include <cstdio>
#include <exception>

#include "daemon.hpp"
#include "options.hpp"

#if defined(BABEL_SELF_CONTAINED) && defined(__GLIBCXX__)
#include <cstdlib>

/// Takes the place of libstdc++'s, which would link its demangler in.
void __gnu_cxx::__verbose_terminate_handler() {
    std::fputs("babeld-centrality: terminated by an unexpected exception\n", stderr);
    std::abort();
}
#endif

int main(int argc, char** argv) {
    std::signal(SIGPIPE, SIG_IGN);
    try {
        const auto command_line = babeld::read_command_line(argc, argv);
        if (command_line && command_line->check) {
            for (const std::string& warning : babeld::load_config(*command_line).warnings) {
                std::fprintf(stderr, "babeld-centrality: warning: %s\n", warning.c_str());
            }
            std::puts("The configuration is valid.");
        } else if (command_line) {
            babeld::Daemon(*command_line).run();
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
