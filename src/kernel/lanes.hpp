// Positions as vector lanes, numbered from the centre outward.
//
// Lanes L, L-1, L-2, ... are positions 0, L, 1, ..., so the search runs from the highest lane down,
// and what is left to decide always fits the lowest one or two vectors. Include after a `Bytes`.
#pragma once

#include "step.hpp"

namespace {

template <int Width>
class Lanes {
 public:
  using Mask = MaskOf<Width>;

  explicit Lanes(const rmra::Step& step) : aperture_(step.aperture) {
    for (int lane = 0; lane <= aperture_; ++lane) {
      const int turn = aperture_ - lane;
      position_[lane] = turn % 2 ? aperture_ - turn / 2 : turn / 2;
      only_[turn] = bit<Mask>(turn);
    }
    for (int lag = 0; lag <= aperture_; ++lag) Bytes::all(step.prices[lag]).store(price_[lag]);
    for (int from = 0; from <= aperture_; ++from) {
      for (int to = 0; to <= aperture_; ++to) {
        const int lag = __builtin_abs(position_[to] - position_[from]);
        const int beyond = 2 * position_[to] - position_[from];
        Pairs& pairs = pairs_[to / 32][from];
        pairs.lag.set(to % 32, lag);
        pairs.beyond.set(to % 32, beyond >= 0 && beyond <= aperture_ ? beyond : kNowhere);
        pairs.price[to % 32] = step.prices[lag];
      }
    }
  }

  int position(int lane) const { return position_[lane]; }
  Mask only(int position) const { return only_[position]; }
  int lane(int position) const {
    const int from_left = aperture_ - 2 * position;
    return from_left >= 0 ? from_left : -from_left - 1;
  }

  void set_sensor(int position, bool present) {
    const int from_left = aperture_ - 2 * position;
    occupied_[kOrigin + from_left] = occupied_[kOrigin - from_left - 1] = present ? 255 : 0;
  }

  // Flags the lanes of a chunk that are `lag` away from some sensor.
  Bytes serving(int chunk, long lag) const {
    const std::uint8_t* lanes = occupied_ + kOrigin + 32 * chunk;
    return Bytes::load(lanes + 2 * lag) | Bytes::load(lanes - 2 * lag);
  }

  // Flags the lanes whose pair with lane `from` would be surplus: its lag is not open, or the lane
  // has that lag already on its other side, and two pairs that share a sensor count as one.
  Bytes surplus_with(int from, int chunk, Mask open, Mask sensors) const {
    const Pairs& pairs = pairs_[chunk][from];
    return pairs.lag.in(open).equals(Bytes::all(0)) |
           pairs.beyond.in(sensors).equals(Bytes::load(pairs.beyond.bit));
  }

  Bytes price_with(int from, int chunk) const { return Bytes::load(pairs_[chunk][from].price); }
  Bytes price(long lag) const { return Bytes::load(price_[lag]); }

 private:
  static constexpr int kNowhere = 8 * 128;   // A bit whose byte always reads as zero.
  static constexpr int kOrigin = 2 * Width;  // Two entries per step, for lags in both directions.

  // One bit of a mask for each of 32 lanes.
  struct BitIndex {
    std::uint8_t byte[32], bit[32];

    void set(int lane, int index) {
      byte[lane] = index / 8;
      bit[lane] = 1 << index % 8;
    }
    Bytes in(Mask mask) const {
      return Bytes::bytes_of(mask, Bytes::load(byte)) & Bytes::load(bit);
    }
  };

  struct Pairs {
    BitIndex lag, beyond;
    std::uint8_t price[32];
  };

  alignas(64) Pairs pairs_[Width / 32][Width] = {};
  alignas(64) std::uint8_t price_[Width][32] = {};
  // The array read from the left end and from the right, interleaved like the lanes and continued
  // past them, so that moving every lane by a lag is one unaligned load.
  alignas(64) std::uint8_t occupied_[5 * Width] = {};
  Mask only_[Width] = {};  // Single bits, which are quicker to load than to shift.
  int position_[Width] = {};
  int aperture_;
};

}  // namespace
