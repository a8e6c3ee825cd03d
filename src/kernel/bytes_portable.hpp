// 32 bytes in plain loops, which compilers turn into SSE2 or NEON. A flag is a byte of 0 or 255.
#pragma once

#include <cstring>

#include "bits.hpp"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "masks are read byte by byte");

namespace {

struct Bytes {
  std::uint8_t v[32];

  template <class Function>
  static Bytes each(Function value_at) {
    Bytes result;
#pragma GCC unroll 1  // Left as a loop, it is vectorised; unrolled first, it is not.
    for (int i = 0; i < 32; ++i) result.v[i] = std::uint8_t(value_at(i));
    return result;
  }

  static Bytes load(const std::uint8_t* from) {
    return each([&](int i) { return from[i]; });
  }
  static Bytes all(std::uint8_t value) {
    return each([&](int) { return value; });
  }
  // Flags where the bit is clear.
  static Bytes unless(std::uint32_t bits) {
    U64 own[4];
    for (int i = 0; i < 4; ++i) {
      own[i] = (bits >> 8 * i & 255) * 0x0101010101010101ULL & 0x8040201008040201ULL;
    }
    return load(reinterpret_cast<const std::uint8_t*>(own)).equals(all(0));
  }
  // The bytes of a mask at these indices, and zero for an index of 128 or more.
  template <class Mask>
  static Bytes bytes_of(Mask mask, const Bytes& index) {
    std::uint8_t table[sizeof mask];
    std::memcpy(table, &mask, sizeof mask);
    const Bytes found = each([&](int i) { return table[index.v[i] % sizeof mask]; });
    return found & (index & all(128)).equals(all(0));
  }

  void store(std::uint8_t* to) const { std::memcpy(to, v, 32); }
  Bytes operator&(const Bytes& other) const {
    return each([&](int i) { return v[i] & other.v[i]; });
  }
  Bytes operator|(const Bytes& other) const {
    return each([&](int i) { return v[i] | other.v[i]; });
  }
  // Sums stop at 255 and differences at 0.
  Bytes operator+(const Bytes& other) const {
    return each([&](int i) { return v[i] + smaller(other.v[i], ~v[i]); });
  }
  Bytes operator-(const Bytes& other) const {
    return each([&](int i) { return v[i] - smaller(other.v[i], v[i]); });
  }
  Bytes equals(const Bytes& other) const {
    return each([&](int i) { return v[i] == other.v[i] ? 255 : 0; });
  }
  // One more wherever there is a flag.
  Bytes count_where(const Bytes& flags) const {
    return each([&](int i) { return v[i] - flags.v[i]; });
  }
  // One bit per flag.
  std::uint32_t flags() const {
    U64 words[4];
    std::memcpy(words, v, 32);
    std::uint32_t bits = 0;
    for (int i = 0; i < 4; ++i) {
      bits |= std::uint32_t((words[i] & 0x8040201008040201ULL) * 0x0101010101010101ULL >> 56)
              << 8 * i;
    }
    return bits;
  }

 private:
  static std::uint8_t smaller(std::uint8_t a, std::uint8_t b) { return a < b ? a : b; }
};

// The sum of the bytes of each term, in 16 bits each.
inline U64 four_sums(const Bytes (&terms)[4]) {
  U64 packed = 0;
  for (int i = 0; i < 4; ++i) {
    std::uint16_t sum = 0;
#pragma GCC unroll 1
    for (const std::uint8_t byte : terms[i].v) sum += byte;
    packed |= U64(sum) << 16 * i;
  }
  return packed;
}

}  // namespace
