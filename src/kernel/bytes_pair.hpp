// 32 bytes in two registers of 16. bytes_portable.hpp states what each operation means. Include
// after a `Half`, which has those that differ between processors.
#pragma once

namespace {

struct Bytes {
  Half a, b;

  static Bytes all(U8 value) { return {Half::all(value), Half::all(value)}; }
  static Bytes load(const U8* from) { return load_rows(from, 16); }
  static Bytes load_rows(const U8* from, long stride) {
    return {Half::load(from), Half::load(from + stride)};
  }
  void store(U8* to) const { store_rows(to, 16); }
  void store_rows(U8* to, long stride) const { a.store(to), b.store(to + stride); }
  Bytes held() const { return *this; }

  Bytes operator&(Bytes other) const { return {{a.v & other.a.v}, {b.v & other.b.v}}; }
  Bytes operator|(Bytes other) const { return {{a.v | other.a.v}, {b.v | other.b.v}}; }
  Bytes operator^(Bytes other) const { return {{a.v ^ other.a.v}, {b.v ^ other.b.v}}; }
  Bytes operator+(Bytes other) const { return {a.plus(other.a), b.plus(other.b)}; }
  Bytes operator-(Bytes other) const { return {a.minus(other.a), b.minus(other.b)}; }
  Bytes without(Bytes other) const { return {{a.v & ~other.a.v}, {b.v & ~other.b.v}}; }
  Bytes at_most(Bytes other) const { return {a.at_most(other.a), b.at_most(other.b)}; }
  Bytes at_least(Bytes other) const { return {a.at_least(other.a), b.at_least(other.b)}; }
  Bytes mean(Bytes other) const { return {a.mean(other.a), b.mean(other.b)}; }
  Bytes equals(Bytes other) const { return {a.equals(other.a), b.equals(other.b)}; }
  template <int Bits>
  Bytes lowered() const {
    return {a.lowered<Bits>(), b.lowered<Bits>()};
  }
  Bytes lowered(int bits) const { return {a.lowered(bits), b.lowered(bits)}; }
  Bytes raised() const { return {a.raised(), b.raised()}; }
  Bytes through(const Table& table) const {
    const Half entries = Half::load(table.at);
    return {a.through(entries), b.through(entries)};
  }
  Bytes zip_low(Bytes other) const { return {a.zip_low(other.a), b.zip_low(other.b)}; }
  Bytes zip_high(Bytes other) const { return {a.zip_high(other.a), b.zip_high(other.b)}; }
  U64 zeros() const { return Half::bits(a.equals(Half::all(0)), b.equals(Half::all(0))); }
};

}  // namespace
