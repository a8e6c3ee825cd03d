// 64 bytes in one AVX-512 register. bytes_portable.hpp states what each operation means.
#pragma once

#include <immintrin.h>

#include "common.hpp"

namespace {

struct Bytes {
  __m512i v;

  static Bytes all(U8 value) { return {_mm512_set1_epi8(char(value))}; }
  static Bytes load(const U8* from) { return {_mm512_loadu_si512(from)}; }
  // A masked broadcast from memory needs no shuffle, and the transposes are short of those.
  static Bytes load_rows(const U8* from, long stride) {
    __m512i rows = _mm512_maskz_broadcast_i32x4(0xffff, row(from));
    rows = _mm512_mask_broadcast_i32x4(rows, 0x00f0, row(from + stride));
    rows = _mm512_mask_broadcast_i32x4(rows, 0x0f00, row(from + 2 * stride));
    return {_mm512_mask_broadcast_i32x4(rows, 0xf000, row(from + 3 * stride))};
  }
  void store(U8* to) const { _mm512_storeu_si512(to, v); }
  void store_rows(U8* to, long stride) const {
    store_row<0>(to), store_row<1>(to + stride);
    store_row<2>(to + 2 * stride), store_row<3>(to + 3 * stride);
  }
  Bytes held() const {
    Bytes copy = *this;
    asm("" : "+v"(copy.v));
    return copy;
  }

  Bytes operator&(Bytes other) const { return {v & other.v}; }
  Bytes operator|(Bytes other) const { return {v | other.v}; }
  Bytes operator^(Bytes other) const { return {v ^ other.v}; }
  Bytes operator+(Bytes other) const { return {_mm512_adds_epu8(v, other.v)}; }
  Bytes operator-(Bytes other) const { return {_mm512_subs_epu8(v, other.v)}; }
  Bytes without(Bytes other) const { return {v & ~other.v}; }
  Bytes at_most(Bytes other) const { return {_mm512_min_epu8(v, other.v)}; }
  Bytes at_least(Bytes other) const { return {_mm512_max_epu8(v, other.v)}; }
  Bytes mean(Bytes other) const { return {_mm512_avg_epu8(v, other.v)}; }
  Bytes equals(Bytes other) const { return {_mm512_movm_epi8(_mm512_cmpeq_epi8_mask(v, other.v))}; }
  template <int Bits>
  Bytes lowered() const {
    return {_mm512_srli_epi16(v, Bits)};
  }
  Bytes lowered(int bits) const {
    return {_mm512_maskz_srlv_epi32(0xffff, v, _mm512_set1_epi32(bits))};
  }
  Bytes raised() const { return {_mm512_slli_epi16(v, 4)}; }
  Bytes through(const Table& table) const {
    return {_mm512_shuffle_epi8(_mm512_maskz_broadcast_i32x4(0xffff, row(table.at)), v)};
  }
  Bytes zip_low(Bytes other) const { return {_mm512_unpacklo_epi8(v, other.v)}; }
  Bytes zip_high(Bytes other) const { return {_mm512_unpackhi_epi8(v, other.v)}; }
  U64 zeros() const { return _mm512_testn_epi8_mask(v, v); }

 private:
  static __m128i row(const U8* from) {
    return _mm_loadu_si128(reinterpret_cast<const __m128i*>(from));
  }
  template <int Row>
  void store_row(U8* to) const {
    _mm_storeu_si128(reinterpret_cast<__m128i*>(to), _mm512_maskz_extracti32x4_epi32(0xff, v, Row));
  }
};

}  // namespace
