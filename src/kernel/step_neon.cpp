// The search compiled for 64-bit ARM.
#include "half_neon.hpp"
// Each of these builds on the one before.
#include "bytes_pair.hpp"
#include "search.hpp"

rmra::Outcome rmra::step_neon(const Step& step) { return run_step(step); }
