// 32 bytes in one AVX2 register. bytes_portable.hpp states what each operation means.
#pragma once

#include <immintrin.h>

#include "bits.hpp"

namespace {

struct Bytes {
  __m256i v;

  static Bytes load(const std::uint8_t* from) {
    return {_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))};
  }
  static Bytes all(std::uint8_t value) { return {_mm256_set1_epi8(char(value))}; }
  static Bytes unless(std::uint32_t bits) {
    const __m256i byte =
        _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const __m256i spread = _mm256_shuffle_epi8(_mm256_set1_epi32(int(bits)), byte);
    const __m256i own = _mm256_and_si256(spread, _mm256_set1_epi64x(0x8040201008040201));
    return {_mm256_cmpeq_epi8(own, _mm256_setzero_si256())};
  }
  static Bytes bytes_of(U64 mask, Bytes index) {
    return {_mm256_shuffle_epi8(_mm256_set1_epi64x(mask), index.v)};
  }
  static Bytes bytes_of(U128 mask, Bytes index) {
    const __m128i table = _mm_insert_epi64(_mm_cvtsi64_si128(mask.low), mask.high, 1);
    return {_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table), index.v)};
  }
  static Bytes bytes_of(U256 mask, Bytes index) {
    const __m256i is_high = _mm256_cmpgt_epi8(index.v, all(15).v);
    return {_mm256_blendv_epi8(bytes_of(mask.low, index).v, bytes_of(mask.high, index).v, is_high)};
  }

  void store(std::uint8_t* to) const { _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), v); }
  Bytes operator&(Bytes other) const { return {_mm256_and_si256(v, other.v)}; }
  Bytes operator|(Bytes other) const { return {_mm256_or_si256(v, other.v)}; }
  Bytes operator+(Bytes other) const { return {_mm256_adds_epu8(v, other.v)}; }
  Bytes operator-(Bytes other) const { return {_mm256_subs_epu8(v, other.v)}; }
  Bytes equals(Bytes other) const { return {_mm256_cmpeq_epi8(v, other.v)}; }
  Bytes count_where(Bytes flags) const { return {_mm256_sub_epi8(v, flags.v)}; }
  std::uint32_t flags() const { return std::uint32_t(_mm256_movemask_epi8(v)); }
};

inline U64 four_sums(const Bytes (&terms)[4]) {
  __m256i packed = _mm256_setzero_si256();
  for (int i = 0; i < 4; ++i) {
    const __m256i sums = _mm256_sad_epu8(terms[i].v, _mm256_setzero_si256());
    packed = _mm256_or_si256(packed, _mm256_slli_epi64(sums, 16 * i));
  }
  const __m128i half =
      _mm_add_epi16(_mm256_castsi256_si128(packed), _mm256_extracti128_si256(packed, 1));
  return U64(_mm_cvtsi128_si64(_mm_add_epi16(half, _mm_unpackhi_epi64(half, half))));
}

}  // namespace
