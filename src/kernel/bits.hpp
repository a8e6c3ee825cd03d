// Sets of small integers as bit masks of 64, 128 or 256 bits, with one interface.
#pragma once

#include <cstdint>
#include <type_traits>

#define RMRA_INLINE __attribute__((always_inline)) inline

// Internal linkage, here and in the other headers that both code paths include: the linker must
// never swap a function compiled for AVX2 into the portable path.
namespace {

using U64 = std::uint64_t;

// Every bit or none: a choice without a branch, for conditions that cannot be predicted.
template <class Mask>
Mask all_if(bool condition) {
  if constexpr (sizeof(Mask) == sizeof(U64)) {
    return -U64(condition);
  } else {
    const auto half = all_if<decltype(Mask::low)>(condition);
    return {half, half};
  }
}

// Two halves. GCC moves its own 128-bit integers through memory, which stalls the inner loop.
template <class Half>
struct Wide {
  static constexpr int kHalf = 8 * sizeof(Half);
  Half low, high;

  Wide() = default;
  Wide(U64 value) : low(value), high(0) {}
  Wide(Half low, Half high) : low(low), high(high) {}
  explicit operator bool() const { return bool(low | high); }
  explicit operator U64() const { return U64(low); }
  Wide operator~() const { return {~low, ~high}; }
  Wide operator&(Wide other) const { return {low & other.low, high & other.high}; }
  Wide operator|(Wide other) const { return {low | other.low, high | other.high}; }
  Wide operator^(Wide other) const { return {low ^ other.low, high ^ other.high}; }

  RMRA_INLINE Wide operator<<(int by) const {
    const int near = by & (kHalf - 1);
    const Half far = all_if<Half>(by >= kHalf), moved = low << near;
    return {moved & ~far, ((high << near | low >> 1 >> (kHalf - 1 - near)) & ~far) | (moved & far)};
  }
  RMRA_INLINE Wide operator>>(int by) const {
    const int near = by & (kHalf - 1);
    const Half far = all_if<Half>(by >= kHalf), moved = high >> near;
    return {((low >> near | high << 1 << (kHalf - 1 - near)) & ~far) | (moved & far), moved & ~far};
  }
};

using U128 = Wide<U64>;
using U256 = Wide<U128>;

template <int Size>
using MaskOf = std::conditional_t<Size <= 64, U64, std::conditional_t<Size <= 128, U128, U256>>;

template <class Mask>
Mask bit(int index) {
  return Mask(1) << index;
}

// The low part of a mask.
template <class Narrow, class Mask>
Narrow narrowed(Mask mask) {
  if constexpr (sizeof(Narrow) == sizeof(Mask)) {
    return mask;
  } else {
    return narrowed<Narrow>(mask.low);
  }
}

inline int count(U64 mask) { return __builtin_popcountll(mask); }
inline U64 without_lowest(U64 mask) { return mask & (mask - 1); }
// `lowest` and `highest` need a mask that is not empty.
inline int lowest(U64 mask) { return __builtin_ctzll(mask); }
inline int highest(U64 mask) { return 63 - __builtin_clzll(mask); }

template <class Half>
int count(Wide<Half> mask) {
  return count(mask.low) + count(mask.high);
}
template <class Half>
Wide<Half> without_lowest(Wide<Half> mask) {
  return {without_lowest(mask.low), mask.low ? mask.high : without_lowest(mask.high)};
}
template <class Half>
int lowest(Wide<Half> mask) {
  return mask.low ? lowest(mask.low) : mask.kHalf + lowest(mask.high);
}
template <class Half>
int highest(Wide<Half> mask) {
  return (mask.high ? mask.kHalf : 0) + highest(mask.high ? mask.high : mask.low);
}

}  // namespace
