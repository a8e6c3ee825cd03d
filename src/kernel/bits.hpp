// Sets of small integers as bit masks of 64, 128 or 256 bits, with one interface.
#pragma once

#include <cstdint>
#include <type_traits>

// Internal linkage, here and in the other headers that both code paths include: the linker must
// never swap a function compiled for AVX2 into the portable path.
namespace {

using U64 = std::uint64_t;
using U128 = unsigned __int128;

struct U256 {
  U128 low, high;

  constexpr U256(U128 low = 0, U128 high = 0) : low(low), high(high) {}
  explicit operator bool() const { return low | high; }
  explicit operator U128() const { return low; }
  explicit operator U64() const { return U64(low); }
  U256 operator~() const { return {~low, ~high}; }
  U256 operator&(U256 other) const { return {low & other.low, high & other.high}; }
  U256 operator|(U256 other) const { return {low | other.low, high | other.high}; }
  U256 operator^(U256 other) const { return {low ^ other.low, high ^ other.high}; }
  U256 operator-(U256 other) const {
    return {low - other.low, high - other.high - (low < other.low)};
  }
  U256 operator<<(int by) const {
    if (by >= 128) return {0, low << (by - 128)};
    return by ? U256{low << by, high << by | low >> (128 - by)} : *this;
  }
  U256 operator>>(int by) const {
    if (by >= 128) return {high >> (by - 128), 0};
    return by ? U256{low >> by | high << (128 - by), high >> by} : *this;
  }
};

template <int Size>
using MaskOf = std::conditional_t<Size <= 64, U64, std::conditional_t<Size <= 128, U128, U256>>;

template <class Mask>
Mask bit(int index) {
  return Mask(1) << index;
}

template <class Mask>
Mask without_lowest(Mask mask) {
  return mask & (mask - Mask(1));
}

inline int count(U64 mask) { return __builtin_popcountll(mask); }
inline int count(U128 mask) { return count(U64(mask)) + count(U64(mask >> 64)); }
inline int count(U256 mask) { return count(mask.low) + count(mask.high); }

// `lowest` and `highest` need a mask that is not empty.
inline int lowest(U64 mask) { return __builtin_ctzll(mask); }
inline int lowest(U128 mask) {
  return U64(mask) ? lowest(U64(mask)) : 64 + lowest(U64(mask >> 64));
}
inline int lowest(U256 mask) { return mask.low ? lowest(mask.low) : 128 + lowest(mask.high); }

inline int highest(U64 mask) { return 63 - __builtin_clzll(mask); }
inline int highest(U128 mask) {
  return mask >> 64 ? 64 + highest(U64(mask >> 64)) : highest(U64(mask));
}
inline int highest(U256 mask) { return mask.high ? 128 + highest(mask.high) : highest(mask.low); }

}  // namespace
