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
  static Bytes load(const U8* from) { return load_rows(from, 16); }
  // A row is 16 bytes. In memory, the rows start `stride` bytes apart.
  static Bytes load_rows(const U8* from, long stride) {
    Bytes result;
    std::memcpy(result.v, from, 16), std::memcpy(result.v + 16, from + stride, 16);
    return result;
  }
  void store(U8* to) const { store_rows(to, 16); }
  void store_rows(U8* to, long stride) const {
    std::memcpy(to, v, 16), std::memcpy(to + stride, v + 16, 16);
  }
  // The same value, kept in a register. GCC would load it again for each use, and the costs of a
  // node are bound by loads.
  Bytes held() const { return *this; }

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
  Bytes lowered(int bits) const {
    return each([&](int i) { return v[i] >> bits; });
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
  // Within each row, the first or the last eight bytes of this and of the other, in turns.
  Bytes zip_low(const Bytes& other) const { return zipped(other, 0); }
  Bytes zip_high(const Bytes& other) const { return zipped(other, 8); }
  // One bit for each byte that is zero.
  U64 zeros() const {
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
