// Changes to the configuration of a running daemon.
#pragma once

#include <set>
#include <string>

#include "config/config.hpp"
#include "config/words.hpp"

namespace config {

/// The statements given on the local socket since the start.
class Amendments {
public:
    /// Applies a statement that may be given at run time. After an Error nothing has changed.
    /// As in babeld, a `default` line applies only to the interfaces that are added after it.
    void apply(const Words& statement, Config& config);

    /// Puts a filter after all others of its kind, unless it has been added before.
    void add_filter(const Words& statement, Config& config);

    /// Gives a configuration that was read afresh the filters that were added, and the interfaces
    /// and keys unless it has its own of the same name. Throws if an interface would lose its key.
    void carry_over(const Config& running, Config& fresh) const;

private:
    InterfaceOptions defaults_;
    std::set<std::string> interfaces_;
    std::set<std::string> keys_;
    std::vector<Words> filters_;
};

/// Puts back in `fresh` the values that only a restart can change, with a warning for each.
void keep_fixed_values(const Config& running, Config& fresh);

}  // namespace config
