// The kernel's whole interface: one bounded step through one work unit.
#pragma once

#include <cstdint>

namespace rmra {

constexpr int kMaxAperture = 255;  // Positions and lags are bytes.

// Raise it with any change to what a step means or to the nodes that it counts.
constexpr int kKernelVersion = 1;

enum Site : std::uint8_t { kFree, kSensor, kEmpty };

// Free sites are tried in the order 0, L, 1, L-1, ... A cursor is the first few sensors of an array
// on free sites, in that order. It says that every array up to and including those that begin so
// has been visited; it does not depend on the pruning.
struct Step {
  int sensors;
  int aperture;
  const std::uint8_t* sites;     // Per position.
  const std::uint8_t* required;  // Per lag: disjoint pairs needed, 1 to 3, and 0 at lag 0.
  const std::uint8_t* allowed;   // Per lag: the most pairs allowed; no lag can have over 255.
  const std::uint8_t* prices;    // Per lag: the price of a surplus pair.
  int budget;                    // No valid array's surplus pairs cost more.
  const std::uint8_t* cursor;
  int cursor_length;
  std::uint64_t max_nodes;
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
Outcome step_avx2(const Step& step);

}  // namespace rmra
