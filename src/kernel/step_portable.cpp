// The search compiled for any processor.
#include "bytes_portable.hpp"
#include "search.hpp"

rmra::Outcome rmra::step_portable(const Step& step) { return run_step(step); }
