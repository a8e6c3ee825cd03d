// 32 bytes in one AVX2 register. bytes_portable.hpp states what each operation means.
#pragma once

#include <immintrin.h>

#include "common.hpp"

namespace {

struct Bytes {
  __m256i v;

  static Bytes all(U8 value) { return {_mm256_set1_epi8(char(value))}; }
  static Bytes load(const U8* from) {
    return {_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))};
  }
  static Bytes load_rows(const U8* from, long stride) {
    return {_mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(from + stride),
                                reinterpret_cast<const __m128i*>(from))};
  }
  void store(U8* to) const { _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), v); }
  void store_rows(U8* to, long stride) const {
    _mm256_storeu2_m128i(reinterpret_cast<__m128i*>(to + stride), reinterpret_cast<__m128i*>(to),
                         v);
  }
  Bytes held() const {
    Bytes copy = *this;
    asm("" : "+x"(copy.v));
    return copy;
  }

  Bytes operator&(Bytes other) const { return {_mm256_and_si256(v, other.v)}; }
  Bytes operator|(Bytes other) const { return {_mm256_or_si256(v, other.v)}; }
  Bytes operator^(Bytes other) const { return {_mm256_xor_si256(v, other.v)}; }
  Bytes operator+(Bytes other) const { return {_mm256_adds_epu8(v, other.v)}; }
  Bytes operator-(Bytes other) const { return {_mm256_subs_epu8(v, other.v)}; }
  Bytes without(Bytes other) const { return {_mm256_andnot_si256(other.v, v)}; }
  Bytes at_most(Bytes other) const { return {_mm256_min_epu8(v, other.v)}; }
  Bytes at_least(Bytes other) const { return {_mm256_max_epu8(v, other.v)}; }
  Bytes mean(Bytes other) const { return {_mm256_avg_epu8(v, other.v)}; }
  Bytes equals(Bytes other) const { return {_mm256_cmpeq_epi8(v, other.v)}; }
  template <int Bits>
  Bytes lowered() const {
    return {_mm256_srli_epi16(v, Bits)};
  }
  Bytes lowered(int bits) const { return {_mm256_srlv_epi32(v, _mm256_set1_epi32(bits))}; }
  Bytes raised() const { return {_mm256_slli_epi16(v, 4)}; }
  Bytes through(const Table& table) const {
    const __m128i entries = _mm_load_si128(reinterpret_cast<const __m128i*>(table.at));
    return {_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), v)};
  }
  Bytes zip_low(Bytes other) const { return {_mm256_unpacklo_epi8(v, other.v)}; }
  Bytes zip_high(Bytes other) const { return {_mm256_unpackhi_epi8(v, other.v)}; }
  U64 zeros() const { return U32(_mm256_movemask_epi8(equals(all(0)).v)); }
};

}  // namespace
