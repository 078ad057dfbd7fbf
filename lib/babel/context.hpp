// What every part of a Router has at hand while it handles one event.
#pragma once

#include "babel/identity.hpp"
#include "babel/output.hpp"
#include "babel/random.hpp"

namespace babel {

/// Made for one call of the Router. No part keeps it.
struct Context {
    Time now;
    /// The shortest base interval, which paces whatever belongs to no one interface.
    Duration base;
    const Identity& self;
    Random& random;
    Output& output;
};

}  // namespace babel
