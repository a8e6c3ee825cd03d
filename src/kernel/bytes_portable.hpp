// 32 bytes in plain loops, for any processor. A flag is a byte of 0 or 255.
#pragma once

#include "common.hpp"

namespace {

struct Bytes {
  U8 v[32];

  template <class Function>
  static Bytes each(Function value_at) {
    Bytes result;
#pragma GCC unroll 1  // Left as a loop, it is vectorised; unrolled first, it is not.
    for (int i = 0; i < 32; ++i) result.v[i] = U8(value_at(i));
    return result;
  }
  template <class Function>
  Bytes with(const Bytes& other, Function combine) const {
    return each([&](int i) { return combine(v[i], other.v[i]); });
  }

  static Bytes all(U8 value) {
    return each([&](int) { return value; });
  }
  static Bytes load(const U8* from) { return load_halves(from, from + 16); }
  static Bytes load_halves(const U8* low, const U8* high) {
    Bytes result;
    std::memcpy(result.v, low, 16), std::memcpy(result.v + 16, high, 16);
    return result;
  }
  void store(U8* to) const { store_halves(to, to + 16); }
  void store_halves(U8* low, U8* high) const {
    std::memcpy(low, v, 16), std::memcpy(high, v + 16, 16);
  }

  Bytes operator&(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a & b; });
  }
  Bytes operator|(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a | b; });
  }
  Bytes operator^(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a ^ b; });
  }
  Bytes without(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a & ~b; });
  }
  // Sums stop at 255 and differences at 0.
  Bytes operator+(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a + (b < U8(~a) ? b : U8(~a)); });
  }
  Bytes operator-(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a - (b < a ? b : a); });
  }
  Bytes at_most(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a < b ? a : b; });
  }
  Bytes at_least(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a < b ? b : a; });
  }
  Bytes mean(const Bytes& other) const {  // Rounded up.
    return with(other, [](U8 a, U8 b) { return (a + b + 1) / 2; });
  }
  Bytes equals(const Bytes& other) const {
    return with(other, [](U8 a, U8 b) { return a == b ? 255 : 0; });
  }
  // Shifted down. On other paths, the bits that come in at the top may be anything.
  template <int Bits>
  Bytes lowered() const {
    return each([&](int i) { return v[i] >> Bits; });
  }
  // These two need bytes below 16. The first moves them to the high half.
  Bytes raised() const {
    return each([&](int i) { return v[i] << 4; });
  }
  Bytes through(const Table& table) const {
    Bytes result;
    RMRA_UNROLL for (int i = 0; i < 32; ++i) result.v[i] = table.at[v[i]];
    return result;
  }
  // Within each 16, the first or the last eight bytes of this and of the other, in turns.
  Bytes zip_low(const Bytes& other) const { return zipped(other, 0); }
  Bytes zip_high(const Bytes& other) const { return zipped(other, 8); }
  // One bit for each byte that is zero.
  U32 zeros() const {
    U32 bits = 0;
    for (int i = 0; i < 32; ++i) bits |= U32(v[i] == 0) << i;
    return bits;
  }

 private:
  Bytes zipped(const Bytes& other, int first) const {
    Bytes result;
    for (int half = 0; half < 32; half += 16) {
      for (int i = 0; i < 8; ++i) {
        result.v[half + 2 * i] = v[half + first + i];
        result.v[half + 2 * i + 1] = other.v[half + first + i];
      }
    }
    return result;
  }
};

}  // namespace
