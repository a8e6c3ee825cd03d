// The kernel's whole interface: one bounded step through one work unit.
#pragma once

#include <cstdint>

namespace rmra {

constexpr int kMaxAperture = 255;  // Positions and lags are bytes.

// Raise it with any change to what a step means or to the nodes that it counts.
constexpr int kKernelVersion = 4;

// Prices, sines and budgets are whole numbers, on a scale where this is 1. A finer one rounds
// away less, but fills the bytes that costs are kept in sooner.
constexpr int kOne = 28 * 256;

enum Site : std::uint8_t { kFree, kSensor, kEmpty };

// Free sites are tried in the order 0, L, 1, L-1, ... A cursor is the first few sensors of an array
// on free sites, in that order. It says that every array up to and including those that begin so
// has been visited; it does not depend on the pruning.
struct Step {
  int sensors;
  int aperture;
  const std::uint8_t* sites;     // Per position. Both ends have a sensor.
  const std::uint8_t* required;  // Per lag: disjoint pairs needed, 1 to 3, and 0 at lag 0.
  const std::uint8_t* allowed;   // Per lag: the most pairs allowed; no lag can have over 255.
  const int* prices;             // Per lag: the price of a surplus pair, 1 - cos θd or less.
  const int* sines;              // Per position: sin θ(s - L/2), to the nearest.
  int budget;                    // At least a valid array's surplus + (Σ sines)² / 2, rounded down.
  const int* reserve;  // Null; or budget to hold back, by sensors left, which loses arrays.
  const std::uint8_t* cursor;
  int cursor_length;
  std::uint64_t max_nodes;  // The step ends soon after this many.
  int max_arrays;
  std::uint8_t* arrays;  // Output: room for `max_arrays` runs of `sensors` sorted positions.
};

struct Outcome {
  std::uint64_t nodes;
  int arrays;
  std::uint8_t cursor[kMaxAperture + 1];  // Where to go on.
  int cursor_length;                      // Zero once the unit is finished.
};

Outcome step_portable(const Step& step);
Outcome step_avx512(const Step& step);
Outcome step_avx2(const Step& step);
Outcome step_ssse3(const Step& step);
Outcome step_neon(const Step& step);

}  // namespace rmra
