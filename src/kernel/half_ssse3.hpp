// 16 bytes in one SSE register, for bytes_pair.hpp. SSSE3 brought the table look-up.
#pragma once

#include <tmmintrin.h>

#include "common.hpp"

namespace {

struct Half {
  __m128i v;

  static Half all(U8 value) { return {_mm_set1_epi8(char(value))}; }
  static Half load(const U8* from) {
    return {_mm_loadu_si128(reinterpret_cast<const __m128i*>(from))};
  }
  void store(U8* to) const { _mm_storeu_si128(reinterpret_cast<__m128i*>(to), v); }

  Half plus(Half other) const { return {_mm_adds_epu8(v, other.v)}; }
  Half minus(Half other) const { return {_mm_subs_epu8(v, other.v)}; }
  Half at_most(Half other) const { return {_mm_min_epu8(v, other.v)}; }
  Half at_least(Half other) const { return {_mm_max_epu8(v, other.v)}; }
  Half mean(Half other) const { return {_mm_avg_epu8(v, other.v)}; }
  Half equals(Half other) const { return {_mm_cmpeq_epi8(v, other.v)}; }
  template <int Bits>
  Half lowered() const {
    return {_mm_srli_epi16(v, Bits)};
  }
  Half lowered(int bits) const { return {_mm_srl_epi16(v, _mm_cvtsi32_si128(bits))}; }
  Half raised() const { return {_mm_slli_epi16(v, 4)}; }
  Half through(Half table) const { return {_mm_shuffle_epi8(table.v, v)}; }
  Half zip_low(Half other) const { return {_mm_unpacklo_epi8(v, other.v)}; }
  Half zip_high(Half other) const { return {_mm_unpackhi_epi8(v, other.v)}; }

  static U32 bits(Half low, Half high) {
    return U32(_mm_movemask_epi8(low.v)) | U32(_mm_movemask_epi8(high.v)) << 16;
  }
};

}  // namespace
