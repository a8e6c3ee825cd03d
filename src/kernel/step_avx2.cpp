// The search compiled for AVX2. Only called on a processor that has it.
#include "bytes_avx2.hpp"
#include "search.hpp"

rmra::Outcome rmra::step_avx2(const Step& step) { return run_step(step); }
