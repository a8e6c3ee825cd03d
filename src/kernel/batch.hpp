// A vector of nodes that put their next sensor at the same position. Include after a `Bytes`.
//
// Each byte of a vector belongs to another node, so the code reads as if for one node with no
// branches. Sets of positions and of lags are handled four bits at a time, because one instruction
// looks up the price of four lags in a table.
#pragma once

#include "node.hpp"

namespace {

// Turn 16 vectors, each made of 16-byte rows, so that rows become columns.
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

// The sensors that lie one way from a position.
struct View {
  const Bytes* windows;  // Eight positions each, starting every four.
  int shift;

  // In the low four bits, whether there are sensors at the four lags from this multiple of four.
  Bytes operator[](long lag) const { return windows[lag >> 2].lowered(shift); }
  // The same for the first four lags, after which the view starts four further on.
  Bytes next() { return (windows++)->lowered(shift); }
};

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
        rows[i] = Bytes::load_rows(nodes + i * size + at, 16 * size);
      }
      transpose(rows);
      RMRA_UNROLL for (int i = 0; i < 16; ++i) fields_[at + i] = rows[i];
    }
  }

  // The reverse of `load`.
  RMRA_PASS void save(U8* nodes) const {
    const long size = layout.size, last = layout.missing + top_ / 4;
    for (int at = 0; at <= last; at += 16) {
      Bytes rows[16];
      RMRA_UNROLL for (int i = 0; i < 16; ++i) rows[i] = fields_[at + i];
      transpose(rows);
      RMRA_UNROLL for (int i = 0; i < 16; ++i) rows[i].store_rows(nodes + i * size + at, 16 * size);
    }
  }

  void place(int position) {
    Bytes& sensors = fields_[Layout::kSensors + position / 8];
    sensors = sensors | Bytes::all(1 << position % 8);
    fields_[Layout::kLeft] = left() - Bytes::all(1);
    unpack_sensors();
    close_lags(position);
  }

  // For each position of the span, its part of the tangent, plus the price of the surplus that a
  // sensor there would make: its pairs at closed lags, and one of any two pairs at the same lag,
  // since they share that sensor.
  //
  // A tile of positions looks right while its mirror image looks left, so that both read the same
  // lags. Then they change places.
  RMRA_PASS void find_costs(const Span& span, Bytes slope) {
    const long aperture = grid_.step.aperture, clear = span.clear;
    const long low = smaller(span.low, aperture - span.high);
    const View right = upward(clear), left = downward(aperture - clear);
    const long lowest = smaller(low, aperture / 2 - kTile);  // The last two tiles may cross.
    for (long at = skipped(lowest, clear); at <= aperture - clear; at += 4) {
      ends(at)[0] = right[at] & Bytes::all(15), ends(at)[1] = left[at] & Bytes::all(15);
    }
    for (long first = low; 2 * first <= aperture; first += kTile) {
      const long mirror = aperture - first - (kTile - 1);
      Bytes tile[kTile], image[kTile];
      RMRA_UNROLL for (int i = 0; i < kTile; ++i) {
        tile[i] = slope.through(grid_.tangent(first + i));
        image[i] = slope.through(grid_.tangent(mirror + i));
      }
      // Only a position near the middle can lie halfway between two sensors.
      if (2 * (first + kTile - 1) >= clear || first < aperture - clear) {
        look_outward<true>(first, clear, tile, image);
        look_outward<true>(mirror, clear, image, tile);
      } else {
        look_outward<false>(first, clear, tile, image);
        look_outward<false>(mirror, clear, image, tile);
      }
      RMRA_UNROLL for (int i = 0; i < kTile; ++i) {
        costs_[kTile + first + i] = tile[i], costs_[kTile + mirror + i] = image[i];
      }
    }
  }
  Bytes cost(long position) const { return costs_[kTile + position]; }
  void price_out(long position, Bytes flags) { costs_[kTile + position] = cost(position) | flags; }

  View upward(long position) const { return view(upward_, position); }
  View downward(long position) const { return view(downward_, last_ - position); }
  // Towards the end that is further from this position.
  View far_side(long position) const {
    return 2 * position < grid_.step.aperture ? upward(position) : downward(position);
  }

  Bytes left() const { return fields_[Layout::kLeft]; }
  // The pairs that the four lags from this one lack, coded as in a node.
  Bytes missing(int lag) const { return fields_[layout.missing + lag / 4]; }
  static Bytes open(Bytes missing) { return (missing | missing.lowered<4>()) & Bytes::all(15); }
  int top() const { return top_; }

  const Layout layout;
  Bytes any_open;                              // Zero where every lag is closed.
  alignas(64) I16 room[kWidth], sine[kWidth];  // As in a node.

 private:
  static constexpr int kTile = 4;  // Positions whose costs are added up side by side, in registers.
  static constexpr int kMargin = 4 * kTile;  // How far before an end a tile may start to read.
  static constexpr Table kReversed{{0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15}};

  static View view(const Bytes* windows, long start) {
    return {windows + ((kMargin + start) >> 2), int(start & 3)};
  }

  // How far from `clear` a position's sensors on the right begin, as a multiple of four.
  long skipped(long position, long clear) const {
    const bool is_in_the_clear = position >= grid_.step.aperture - clear && position < clear;
    return is_in_the_clear ? 0 : (position - clear) & ~3L;
  }
  // The four positions this far to the right of `clear`, and their mirror images.
  Bytes* ends(long at) { return ends_[(kMargin + kPositions + at) >> 2]; }

  // Add the surplus to the right of the tile that starts at `first`, and to the left of its image.
  template <bool MayBeHalfway>
  RMRA_INLINE void look_outward(long first, long clear, Bytes (&tile)[kTile],
                                Bytes (&image)[kTile]) {
    const long start = clear + skipped(first, clear), length = grid_.step.aperture - start;
    const Bytes *sensors = ends(start - clear), *closed = closed_ + kMargin + start - first;
    const Table* prices = grid_.costs(start - first);
    // The positions as far to the left of each of the tile's as the sensors are to the right.
    View even = downward(2 * first - start), odd = downward(2 * first - start + 2);
    Bytes opposite[kTile] = {even[-4], odd[-4]};
    for (const Bytes* last = sensors + 2 * (length >> 2); sensors <= last;
         sensors += 2, closed += 4, prices += 4) {
      const Bytes right = sensors[0].held(), left = sensors[1].held();
      opposite[2] = opposite[0], opposite[3] = opposite[1];
      if (MayBeHalfway) opposite[0] = even.next(), opposite[1] = odd.next();
      RMRA_UNROLL for (int i = 0; i < kTile; ++i) {
        const Bytes lags = closed[-i].held();
        Bytes& mirrored = image[kTile - 1 - i];
        mirrored = mirrored + (left & lags).through(prices[-i]);
        const Bytes surplus = MayBeHalfway ? lags | opposite[i] : lags;
        tile[i] = tile[i] + (right & surplus).through(prices[-i]);
      }
    }
  }

  // The four runs of four bits that start in the low half of a byte.
  RMRA_INLINE static void slide(Bytes both, Bytes* runs) {
    runs[0] = both, runs[1] = both.lowered<1>();
    runs[2] = both.lowered<2>(), runs[3] = both.lowered<3>();
  }

  RMRA_PASS void unpack_sensors() {
    const Bytes *sensors = fields_ + Layout::kSensors, nibble = Bytes::all(15);
    const long bytes = grid_.set_bytes,
               unused = grid_.limits ? 0 : (grid_.step.aperture - top_) / 8;
    Bytes *const up = upward_ + kMargin / 4, *const down = downward_ + kMargin / 4;
    Bytes above = Bytes::all(0), below = above;
    for (long i = bytes - 1; i >= unused; --i) {
      const Bytes forward = sensors[i], backward = sensors[bytes - 1 - i];
      const Bytes first = (backward & nibble).through(kReversed);
      const Bytes second = (backward.lowered<4>() & nibble).through(kReversed);
      up[2 * i + 1] = (forward.lowered<4>() & nibble) | above.raised();
      up[2 * i] = forward;
      down[2 * i + 1] = first | below.raised();
      down[2 * i] = second | first.raised();
      above = forward & nibble, below = second;
    }
    if (!unused) up[-1] = above.raised(), down[-1] = below.raised();
  }

  // Count the new sensor's pairs, and pay for those that are surplus.
  RMRA_PASS void close_lags(long position) {
    const Bytes nibble = Bytes::all(15);
    const View up = upward(position), down = downward(position);
    Bytes* const missing = fields_ + layout.missing;
    Bytes cost = Bytes::all(0), eighths = cost, any = cost, closed_above = cost;
    const auto charge = [&](long lag, Bytes surplus) __attribute__((always_inline)) {
      cost = cost + surplus.through(*grid_.costs(lag));
      eighths = eighths + surplus.through(grid_.eighths(lag));
    };
    const auto count = [&](long lag, Bytes pairs) __attribute__((always_inline)) {
      const Bytes before = missing[lag / 4], served = pairs & open(before);
      charge(lag, pairs ^ served);
      const Bytes after = before ^ served ^ served.without(before).raised();
      const Bytes closed = open(after) ^ nibble;
      missing[lag / 4] = after;
      any = any | after;
      slide(closed | closed_above.raised(), closed_ + kMargin + lag);
      closed_above = closed;
    };
    // Lags longer than the way to the nearer end lead to one side only.
    const View far = far_side(position);
    long lag = top_ / 4 * 4;
    for (const long near = smaller(position, grid_.step.aperture - position); lag > near;
         lag -= 4) {
      count(lag, far[lag] & nibble);
    }
    for (; lag >= 0; lag -= 4) {
      charge(lag, up[lag] & down[lag] & nibble);
      count(lag, (up[lag] | down[lag]) & nibble);
    }
    slide(closed_above.raised(), closed_ + kMargin - 4);
    any_open = any;
    pay(cost, eighths, in_sine_units(grid_.step.sines[position]));
  }

  // In whole numbers, which the compiler vectorises. Only a node with room has children, so the
  // room never falls far below zero.
  RMRA_INLINE void pay(Bytes cost, Bytes eighths, I16 own_sine) {
    alignas(64) U8 in[6][kWidth], out[4][kWidth];
    for (int k = 0; k < 4; ++k) fields_[k].store(in[k]);
    cost.store(in[4]), eighths.store(in[5]);
    for (int i = 0; i < kWidth; ++i) {
      const auto number = [&](int at) { return I16(in[at][i] | in[at + 1][i] << 8); };
      room[i] = number(Layout::kRoom) - (8 * in[4][i] + in[5][i]);
      sine[i] = number(Layout::kSine) + own_sine;
      out[Layout::kRoom][i] = U8(room[i]), out[Layout::kRoom + 1][i] = U8(room[i] >> 8);
      out[Layout::kSine][i] = U8(sine[i]), out[Layout::kSine + 1][i] = U8(sine[i] >> 8);
    }
    for (int k = 0; k < 4; ++k) fields_[k] = Bytes::load(out[k]);
  }

  const Grid& grid_;
  const int last_;  // The last position that a set has room for.
  int top_ = 0;
  Bytes costs_[kPositions + 2 * kTile];
  Bytes fields_[Layout::kMostBytes] = {};
  Bytes closed_[2 * kMargin + kPositions] = {};
  Bytes ends_[(kMargin + 2 * kPositions) / 4][2];
  // The windows of a `View`. Empty past the ends, as far as a lag can lead.
  Bytes upward_[(kMargin + 2 * kPositions) / 4] = {},
                                             downward_[(kMargin + 2 * kPositions) / 4] = {};
};

}  // namespace
