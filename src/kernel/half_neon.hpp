// 16 bytes in one NEON register, for bytes_pair.hpp.
#pragma once

#include <arm_neon.h>

#include "common.hpp"

namespace {

struct Half {
  uint8x16_t v;

  static Half all(U8 value) { return {vdupq_n_u8(value)}; }
  static Half load(const U8* from) { return {vld1q_u8(from)}; }
  void store(U8* to) const { vst1q_u8(to, v); }

  Half plus(Half other) const { return {vqaddq_u8(v, other.v)}; }
  Half minus(Half other) const { return {vqsubq_u8(v, other.v)}; }
  Half at_most(Half other) const { return {vminq_u8(v, other.v)}; }
  Half at_least(Half other) const { return {vmaxq_u8(v, other.v)}; }
  Half mean(Half other) const { return {vrhaddq_u8(v, other.v)}; }
  Half equals(Half other) const { return {vceqq_u8(v, other.v)}; }
  template <int Bits>
  Half lowered() const {
    return {vshrq_n_u8(v, Bits)};
  }
  Half lowered(int bits) const { return {vshlq_u8(v, vdupq_n_s8(-bits))}; }
  Half raised() const { return {vshlq_n_u8(v, 4)}; }
  Half through(Half table) const { return {vqtbl1q_u8(table.v, v)}; }
  Half zip_low(Half other) const { return {vzip1q_u8(v, other.v)}; }
  Half zip_high(Half other) const { return {vzip2q_u8(v, other.v)}; }

  // One bit per flag: keep a different bit of each, and add neighbours until eight share a byte.
  static U32 bits(Half low, Half high) {
    const uint8x16_t own = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    const uint8x16_t twos = vpaddq_u8(low.v & own, high.v & own), fours = vpaddq_u8(twos, twos);
    return vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)), 0);
  }
};

}  // namespace
