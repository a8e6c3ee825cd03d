// The pruning rules: which lanes may hold a node's next sensor. docs/method.md gives the arguments
// in full. Include after a `Bytes`.
//
// The other sensors still to come go on the lanes below that one. So one pass from the middle
// outward, which remembers the best that it has seen, judges every lane.
#pragma once

#include "batch.hpp"

namespace {

// The lowest of the costs that were offered, ascending. 255 stands for none.
template <int Count>
struct Lowest {
  Bytes values[Count];

  // Keep only `wanted` of them: the rest are zero from the start.
  RMRA_INLINE void start(Bytes wanted) {
    RMRA_UNROLL for (int i = 0; i < Count; ++i) {
      values[i] = (Bytes::all(Count - i) - wanted).equals(Bytes::all(0));
    }
  }
  RMRA_INLINE void offer(Bytes cost) {
    RMRA_UNROLL for (int i = Count - 1; i >= 0; --i) {
      values[i] = values[i].at_most(i ? values[i - 1].at_least(cost) : cost);
    }
  }
};

template <int Fold>
class Rules {
 public:
  explicit Rules(const Grid& grid) : grid_(grid) {}

  // Judge the lanes below this one. Returns the first that `passed` holds; none below it passes.
  int judge(Batch& batch, int lanes) {
    read_budgets(batch);
    batch.find_costs(grid_.below[lanes], slope_);
    const int first = find_servers(batch, lanes);
    if (grid_.limits) apply_weight_limits(batch, lanes);
    judge_lanes(batch, first, lanes);
    leave_lanes_for_others(first, lanes);
    for (int lane = first; grid_.limits && lane < lanes; ++lane) passed[lane] &= allowed_[lane];
    return first;
  }

  U64 passed[kPositions];  // Per lane, a bit for each node.

 private:
  static constexpr int kCounted = 5;  // The other sensors whose costs count. More gain nothing.
  // Open lags to watch. One more would cost more time than the nodes that it saves.
  static constexpr int kWatched = 4 - Fold;
  static_assert(Fold <= kCounted && kCounted % 2 == 1);

  RMRA_PASS void judge_lanes(const Batch& batch, long first, long lanes) {
    const U64 solvent = overspent_.zeros();
    Lowest<kCounted> cheapest;
    Lowest<Fold> servers[kWatched];
    cheapest.start(others_);
    RMRA_UNROLL for (int j = 0; j < kWatched; ++j) servers[j].start(needed_[j]);
    for (long lane = 0; lane < first; ++lane) cheapest.offer(batch.cost(grid_.position_of[lane]));
    for (long lane = first; lane < lanes; ++lane) {
      const Bytes cost = batch.cost(grid_.position_of[lane]);
      Lowest<kCounted> others = cheapest;
      Bytes dearest = Bytes::all(0);
      RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
        dearest = dearest.at_least(require_servers(others, servers[j], idle_[lane][j]));
        servers[j].offer(cost.at_most(Bytes::all(254)) | idle_[lane][j]);
      }
      const Bytes unserved = dearest - Bytes::all(254);
      passed[lane] = (over_budget(cost, others) | unserved).zeros() & solvent;
      cheapest.offer(cost);
    }
  }

  // Pruning by budget. Costs only grow as sensors are added, so the surplus still to come is at
  // least the cost of this lane and those of the others. Returns zero unless that is too much.
  //
  // The sum would overflow a byte, so its terms are halved in pairs, and each such mean may round
  // up. They are paired from the dearest down, so that the zeros of a node with few others share
  // their means; `read_budgets` counts on that.
  RMRA_INLINE Bytes over_budget(Bytes cost, const Lowest<kCounted>& others) const {
    Bytes half = cost.mean(others.values[kCounted - 1]);
    RMRA_UNROLL for (int i = kCounted - 2; i > 0; i -= 2) {
      half = half + others.values[i].mean(others.values[i - 1]);
    }
    return half - half_room_;
  }

  // Pruning by room. Each of the others needs a lane of its own below this one.
  void leave_lanes_for_others(int first, int lanes) {
    for (int lane = first; lane < lanes; ++lane) {
      const U64 fitting = (others_ - Bytes::all(lane)).zeros();
      if (fitting == kEveryNode) break;
      passed[lane] &= fitting;
    }
  }

  // Pruning by a long open lag. No two new sensors can make it, so each pair that it lacks takes a
  // sensor on a lane that serves it. If this lane is idle, or more than one is lacking, the dearest
  // of the others cost at least what the cheapest servers do. Returns the dearest of those.
  RMRA_INLINE static Bytes require_servers(Lowest<kCounted>& others, const Lowest<Fold>& servers,
                                           Bytes idle) {
    Bytes server;
    RMRA_UNROLL for (int i = 0; i < Fold; ++i) {
      server = servers.values[i] & idle;
      if (i) server = server.at_least(servers.values[i - 1]);
      Bytes& other = others.values[kCounted - Fold + i];
      other = other.at_least(server);
    }
    return server;
  }

  // Pruning by weight limit. Weights only grow, so a lag at its limit rules out every lane that
  // would add a pair to it, and a lag past its limit rules out all.
  RMRA_PASS void apply_weight_limits(Batch& batch, int lanes) {
    static constexpr Table kCount{{0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4}};
    const Bytes zero = Bytes::all(0), one = Bytes::all(1);
    for (int lane = 0; lane < lanes; ++lane) allowed_[lane] = kEveryNode;
    for (int i = 0; i < grid_.limits; ++i) {
      const int lag = grid_.limited[i];
      Bytes weight = zero;
      for (int at = 0; at + lag <= grid_.step.aperture; at += 4) {
        const Bytes pairs = batch.upward(0)[at] & batch.upward(lag)[at] & Bytes::all(15);
        weight = weight + pairs.through(kCount);
      }
      const Bytes limit = Bytes::all(grid_.step.allowed[lag]);
      const Bytes at_limit = weight.equals(limit) & one, past = weight - limit;
      for (int lane = 0; lane < lanes; ++lane) {
        const int position = grid_.position_of[lane];
        const Bytes pairs = batch.upward(position + lag)[0] | batch.downward(position - lag)[0];
        const Bytes barred = (pairs & at_limit) | past;
        batch.price_out(position, barred.at_most(one).equals(one));
        allowed_[lane] &= barred.zeros();
      }
    }
  }

  // The budget also pays z²/2, where z is the sum of all the sines. That lies above its tangent
  // λz - λ²/2 for any slope λ, and λz is a sum over the sensors. So the placed sensors' part comes
  // off the room here, and `find_costs` charges each lane its own. The slope is a guess at z: what
  // is left of the sum so far once each sensor to come has cancelled kCancelled of it.
  //
  // All is in 16 bits, which the compiler vectorises.
  RMRA_PASS void read_budgets(const Batch& batch) {
    constexpr I16 kSineStep = rmra::kOne / kSineUnit / kSlopeSteps;  // One step of slope.
    constexpr I16 kRoomStep = rmra::kOne / kRoomUnit / kSlopeSteps;
    constexpr I16 kCancelled = 0.55 * rmra::kOne / kSineUnit;  // Fitted; it changes only speed.
    constexpr I16 kMostSine = 2047;  // A slope then needs 33 sensors left or fewer.
    constexpr I16 kHalfSquare = kRoomStep / kSlopeSteps / 2;
    static_assert(kHalfSquare * 2 * kSlopeSteps * kSlopeSteps * kRoomUnit == rmra::kOne);
    static_assert(kSineUnit == 2 * kRoomUnit && kSlopeSteps == 4);
    static_assert(kMostBudget / kRoomUnit + kSteepest * kMostSine / 2 + 1000 <= INT16_MAX);
    const auto least = [](I16 a, I16 b) { return a < b ? a : b; };
    const auto most = [](I16 a, I16 b) { return a < b ? b : a; };

    alignas(64) U8 left[kWidth], out[4][kWidth];
    alignas(64) I16 reserve[kWidth] = {};
    batch.left().store(left);
    for (int i = 0; grid_.step.reserve && i < kWidth; ++i) {
      reserve[i] = smaller(grid_.step.reserve[left[i]], kMostBudget + kRoomUnit) / kRoomUnit;
    }
    const I16 error = grid_.sine_error;
    for (int i = 0; i < kWidth; ++i) {
      const I16 room = most(batch.room[i] - reserve[i], -1), sine = batch.sine[i];
      const I16 size = least(most(sine, -sine) - error, kMostSine);  // The true sum is no smaller.
      const I16 uncancelled = most(size - left[i] * kCancelled + kSineStep / 2, 0);
      const I16 steps = least(std::uint16_t(uncancelled) / kSineStep, kSteepest);
      // Per step: λz, less λ²/2, less the |λ| that `Grid::tangent` adds for each sensor to come.
      const I16 tangent = steps * I16((size >> 1) - steps * kHalfSquare - left[i] * kRoomStep);
      const I16 rest = room - tangent, others = most(left[i] - 1, 0);
      const I16 means = (least(others, kCounted) >> 1) + 1;  // Those that can round up.
      out[0][i] = others;
      out[1][i] = least(most((rest >> 3) + means, 0) >> 1, 255);
      out[2][i] = steps + (sine < 0 ? 8 : 0);
      out[3][i] = I16(room | rest | I16(left[i] - 1)) < 0;
    }
    others_ = Bytes::load(out[0]), half_room_ = Bytes::load(out[1]);
    slope_ = Bytes::load(out[2]), overspent_ = Bytes::load(out[3]);
  }

  struct LagGroup {
    long lag;
    Bytes watched[kWatched];  // One of the four lags from that one, or none.
  };

  // Choose each node's longest open lags, if they are longer than the span, and flag the lanes
  // that do not serve them. Returns the first lane that can be a server of them.
  RMRA_PASS int find_servers(const Batch& batch, int lanes) {
    static constexpr Table kHighest{{0, 1, 2, 2, 4, 4, 4, 4, 8, 8, 8, 8, 8, 8, 8, 8}};
    const Bytes zero = Bytes::all(0);
    const int span = grid_.below[lanes].high - grid_.below[lanes].low;
    LagGroup groups[kPositions / 4 + 1];
    int count = 0;
    Bytes ones[kWatched] = {}, twos[kWatched] = {};
    for (int lag = batch.top() / 4 * 4; lag + 3 > span; lag -= 4) {
      const Bytes missing = batch.missing(lag);
      Bytes open = Batch::open(missing) & Bytes::all(15 << larger(span + 1 - lag, 0)), any = zero;
      RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
        const Bytes chosen = open.through(kHighest) & (ones[j] | twos[j]).equals(zero);
        ones[j] = ones[j] | (missing & chosen), twos[j] = twos[j] | (missing & chosen.raised());
        open = open ^ chosen, any = any | chosen;
        groups[count].watched[j] = chosen;
      }
      groups[count].lag = lag;
      count += any.zeros() != kEveryNode;
    }
    RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
      needed_[j] = ones[j].at_most(Bytes::all(1)) + twos[j].at_most(Bytes::all(2));
    }
    const int first =
        needed_[0].zeros() ? 0 : smaller(grid_.first_server[groups[count - 1].lag], lanes);
    // A lag longer than half the aperture can only lead to the far side.
    if (count && 2 * groups[count - 1].lag > grid_.step.aperture) {
      flag_idle_lanes<false>(batch, groups, count, first, lanes);
    } else {
      flag_idle_lanes<true>(batch, groups, count, first, lanes);
    }
    return first;
  }

  template <bool BothSides>
  RMRA_INLINE void flag_idle_lanes(const Batch& batch, const LagGroup* groups, int count,
                                   long first, long lanes) {
    for (long lane = first; lane < lanes; lane += 4) {
      const int* positions = grid_.position_of + lane;
      View one[4], other[4];
      RMRA_UNROLL for (int i = 0; i < 4; ++i) {
        one[i] = BothSides ? batch.upward(positions[i]) : batch.far_side(positions[i]);
        other[i] = batch.downward(positions[i]);
      }
      Bytes served[4][kWatched] = {};
      for (int k = 0; k < count; ++k) {
        const long lag = groups[k].lag;
        RMRA_UNROLL for (int i = 0; i < 4; ++i) {
          const Bytes serving = BothSides ? one[i][lag] | other[i][lag] : one[i][lag];
          RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
            served[i][j] = served[i][j] | (serving & groups[k].watched[j]);
          }
        }
      }
      RMRA_UNROLL for (int i = 0; i < 4; ++i) {
        RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
          idle_[lane + i][j] = served[i][j].equals(Bytes::all(0));
        }
      }
    }
  }

  const Grid& grid_;
  Bytes others_;     // The sensors to come after the next.
  Bytes half_room_;  // In cost units. It stops at 255, which no sum exceeds.
  Bytes slope_;      // Of the tangent, as `Grid::tangent` takes it.
  Bytes overspent_;  // Not zero for a node that can have no children, being full or out of budget.
  Bytes needed_[kWatched], idle_[kPositions + 3][kWatched];
  U64 allowed_[kPositions];
};

}  // namespace
