// What every header of the search uses.
#pragma once

#include <cstdint>
#include <cstring>

#include "step.hpp"

#define RMRA_INLINE __attribute__((always_inline)) inline
// A pass over a batch is compiled on its own, so that its loop has every register.
#define RMRA_PASS __attribute__((noinline))
#define RMRA_UNROLL _Pragma("GCC unroll 16")

// Internal linkage, here and in the other headers that each code path includes: the linker must
// never swap a function that was compiled for AVX2 into the portable path.
namespace {

using U8 = std::uint8_t;
using I16 = std::int16_t;
using U32 = std::uint32_t;
using U64 = std::uint64_t;

constexpr int kPositions = rmra::kMaxAperture + 1;

// A step counts in units of 1 / kOne. To fit fewer bits, the search counts in multiples of those.
constexpr int kCostUnit = 256;  // Of a position's cost, which is a byte.
constexpr int kRoomUnit = 32;   // Of the budget that a node has left, in 16 bits.
constexpr int kSineUnit = 64;   // Of the sum of a node's sines, in 16 bits.

constexpr int smaller(int a, int b) { return a < b ? a : b; }
constexpr int larger(int a, int b) { return a < b ? b : a; }
constexpr int clamped(int value, int low, int high) { return smaller(larger(value, low), high); }

// A function of four bits, for `Bytes::through`.
struct Table {
  alignas(16) U8 at[16];
};

}  // namespace
