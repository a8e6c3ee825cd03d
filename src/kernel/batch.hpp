// 32 nodes that put their next sensor at the same position. Include after a `Bytes`.
//
// Each byte of a vector belongs to another node, so the code reads as if for one node with no
// branches. Sets of positions and of lags are handled four bits at a time, because one instruction
// looks up the price of four lags in a table.
#pragma once

#include "node.hpp"

namespace {

// Turn 16 vectors, each of two 16-byte rows, so that rows become columns.
RMRA_INLINE void transpose(Bytes (&rows)[16]) {
  RMRA_UNROLL for (int round = 0; round < 4; ++round) {
    Bytes zipped[16];
    RMRA_UNROLL for (int i = 0; i < 8; ++i) {
      zipped[2 * i] = rows[i].zip_low(rows[i + 8]);
      zipped[2 * i + 1] = rows[i].zip_high(rows[i + 8]);
    }
    RMRA_UNROLL for (int i = 0; i < 16; ++i) rows[i] = zipped[i];
  }
}

class Batch {
 public:
  explicit Batch(const Grid& grid) : layout(grid), grid_(grid), last_(8 * grid.set_bytes - 1) {}

  // Take nodes that lie end to end. Their lags above `top` will not be looked at again.
  RMRA_PASS void load(const U8* nodes, int top) {
    top_ = top;
    const long size = layout.size;
    for (int at = 0; at <= layout.missing + top / 4; at += 16) {
      Bytes rows[16];
      RMRA_UNROLL for (int i = 0; i < 16; ++i) {
        rows[i] = Bytes::load_halves(nodes + i * size + at, nodes + (i + 16) * size + at);
      }
      transpose(rows);
      RMRA_UNROLL for (int i = 0; i < 16; ++i) fields_[at + i] = rows[i];
    }
  }

  RMRA_PASS void save(Node (&nodes)[kBatch]) const {
    for (int at = 0; at <= layout.missing + top_ / 4; at += 16) {
      Bytes rows[16];
      RMRA_UNROLL for (int i = 0; i < 16; ++i) rows[i] = fields_[at + i];
      transpose(rows);
      RMRA_UNROLL for (int i = 0; i < 16; ++i) {
        rows[i].store_halves(nodes[i].bytes + at, nodes[i + 16].bytes + at);
      }
    }
  }

  void place(int position) {
    Bytes& sensors = fields_[Layout::kSensors + position / 8];
    sensors = sensors | Bytes::all(1 << position % 8);
    fields_[Layout::kLeft] = left() - Bytes::all(1);
    unpack_sensors();
    close_lags(position);
  }

  // For each position of the stretch, the price of the surplus that a sensor there would make: its
  // pairs at closed lags, and one of any two pairs at the same lag, since they share that sensor.
  // A position looks right while its mirror image looks left, so that both read the same lags.
  RMRA_PASS void find_costs(const Stretch& stretch) {
    const long aperture = grid_.step.aperture, low = smaller(stretch.low, aperture - stretch.high);
    for (long first = low; first <= aperture - low; first += kTile) {
      const long start = first < aperture - stretch.clear ? first : larger(first, stretch.clear);
      const Bytes *right = &upward(start), *left = &downward(aperture - start);
      const Bytes *opposite = &downward(2 * first - start), *closed = closed_ + 4 + start - first;
      const Table* prices = grid_.costs(start - first);
      Bytes rightward[kTile] = {}, leftward[kTile] = {};
      for (long at = 0; at <= aperture - start; at += 4) {
        const Bytes ahead = right[at] & Bytes::all(15), behind = left[at] & Bytes::all(15);
        RMRA_UNROLL for (int i = 0; i < kTile; ++i) {
          const Bytes surplus = ahead & (closed[at - i] | opposite[at - 2 * i]);
          rightward[i] = rightward[i] + surplus.through(prices[at - i]);
          leftward[i] = leftward[i] + (behind & closed[at - i]).through(prices[at - i]);
        }
      }
      RMRA_UNROLL for (int i = 0; i < kTile; ++i) {
        rightward_[first + i] = rightward[i];
        leftward_[kTile + aperture - first - i] = leftward[i];
      }
    }
  }
  Bytes cost(long position) const { return rightward_[position] + leftward_[kTile + position]; }
  void price_out(long position, Bytes flags) {
    rightward_[position] = rightward_[position] | flags;
  }

  // In the low four bits, whether there are sensors from this position upward, or downward.
  const Bytes& upward(long position) const { return upward_[position]; }
  const Bytes& downward(long position) const { return downward_[kMargin + last_ - position]; }
  // In the low four bits, whether a sensor here would make a pair at the four lags from this one.
  Bytes serving(long position, long lag) const {
    return upward(position + lag) | downward(position - lag);
  }

  Bytes left() const { return fields_[Layout::kLeft]; }
  // The pairs that the four lags from this one lack, coded as in a node.
  Bytes missing(int lag) const { return fields_[layout.missing + lag / 4]; }
  static Bytes open(Bytes missing) { return (missing | missing.lowered<4>()) & Bytes::all(15); }
  int top() const { return top_; }

  const Layout layout;
  Bytes any_open;                  // Zero where every lag is closed.
  int room[kBatch], sine[kBatch];  // As in a node.

 private:
  static constexpr int kTile = 4;  // Positions whose costs are added up side by side, in registers.
  static constexpr int kMargin = 2 * kTile;
  static constexpr Table kReversed{{0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15}};

  // The four runs of four bits that start in the low half of a byte.
  RMRA_INLINE static void slide(Bytes both, Bytes* runs) {
    runs[0] = both, runs[1] = both.lowered<1>();
    runs[2] = both.lowered<2>(), runs[3] = both.lowered<3>();
  }

  RMRA_PASS void unpack_sensors() {
    const Bytes *sensors = fields_ + Layout::kSensors, nibble = Bytes::all(15);
    const long bytes = grid_.set_bytes,
               unused = grid_.limits ? 0 : (grid_.step.aperture - top_) / 8;
    Bytes above = Bytes::all(0), below = above;
    for (long i = bytes - 1; i >= unused; --i) {
      const Bytes up = sensors[i], down = sensors[bytes - 1 - i];
      const Bytes high = up.lowered<4>() & nibble, first = (down & nibble).through(kReversed);
      const Bytes second = (down.lowered<4>() & nibble).through(kReversed);
      slide(high | above.raised(), upward_ + 8 * i + 4);
      slide(up, upward_ + 8 * i);
      slide(first | below.raised(), downward_ + kMargin + 8 * i + 4);
      slide(second | first.raised(), downward_ + kMargin + 8 * i);
      above = up & nibble, below = second;
    }
  }

  // Count the new sensor's pairs, and pay for those that are surplus.
  RMRA_PASS void close_lags(long position) {
    const Bytes nibble = Bytes::all(15);
    const Bytes *up = &upward(position), *down = &downward(position);
    Bytes* const missing = fields_ + layout.missing;
    Bytes cost = Bytes::all(0), eighths = cost, any = cost, closed_above = cost;
    for (long lag = top_ / 4 * 4; lag >= 0; lag -= 4) {
      const Bytes before = missing[lag / 4], was_open = open(before);
      const Bytes pairs = (up[lag] | down[lag]) & nibble, served = pairs & was_open;
      for (const Bytes surplus : {pairs ^ served, up[lag] & down[lag] & nibble}) {
        cost = cost + surplus.through(*grid_.costs(lag));
        eighths = eighths + surplus.through(grid_.eighths(lag));
      }
      const Bytes after = before ^ served ^ served.without(before).raised();
      const Bytes closed = open(after) ^ nibble;
      missing[lag / 4] = after;
      any = any | after;
      slide(closed | closed_above.raised(), closed_ + 4 + lag);
      closed_above = closed;
    }
    slide(closed_above.raised(), closed_);
    any_open = any;
    pay(cost, eighths, grid_.step.sines[position]);
  }

  // In whole numbers, which the compiler vectorises.
  RMRA_INLINE void pay(Bytes cost, Bytes eighths, int own_sine) {
    alignas(32) U8 in[10][kBatch], out[8][kBatch];
    for (int k = 0; k < 8; ++k) fields_[k].store(in[k]);
    cost.store(in[8]), eighths.store(in[9]);
    for (int i = 0; i < kBatch; ++i) {
      const auto number = [&](int at) {
        return int(in[at][i] | in[at + 1][i] << 8 | in[at + 2][i] << 16 | U32(in[at + 3][i]) << 24);
      };
      room[i] = number(Layout::kRoom) - (8 * in[8][i] + in[9][i]) * (kCostUnit / 8);
      sine[i] = number(Layout::kSine) + own_sine;
      RMRA_UNROLL for (int k = 0; k < 4; ++k) {
        out[Layout::kRoom + k][i] = U32(room[i]) >> 8 * k;
        out[Layout::kSine + k][i] = U32(sine[i]) >> 8 * k;
      }
    }
    for (int k = 0; k < 8; ++k) fields_[k] = Bytes::load(out[k]);
  }

  const Grid& grid_;
  const int last_;  // The last position that a set has room for.
  int top_ = 0;
  Bytes rightward_[kPositions + kTile], leftward_[kPositions + kTile];
  Bytes fields_[Layout::kMostBytes] = {};
  Bytes closed_[4 + kPositions] = {};  // From lag -4.
  // Empty past the ends, as far as a lag can lead.
  Bytes upward_[2 * kPositions] = {}, downward_[kMargin + 2 * kPositions] = {};
};

}  // namespace
