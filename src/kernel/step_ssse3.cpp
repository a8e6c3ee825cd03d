// The search compiled for x86 processors without AVX2.
#include "half_ssse3.hpp"
// Each of these builds on the one before.
#include "bytes_pair.hpp"
#include "search.hpp"

rmra::Outcome rmra::step_ssse3(const Step& step) { return run_step(step); }
