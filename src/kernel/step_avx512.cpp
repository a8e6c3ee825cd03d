// The search compiled for AVX-512BW. Only called on a processor that has it.
#include "bytes_avx512.hpp"
#include "search.hpp"

rmra::Outcome rmra::step_avx512(const Step& step) { return run_step(step); }
