// The tables of one step, which are the same for every node.
//
// A lane is a free position, numbered from the middle of the aperture outward. The search places
// sensors from the highest lane down, so what a node has left to decide is the lanes below its
// newest sensor, and those lie in one span around the middle.
#pragma once

#include "root.hpp"

namespace {

// A tangent's slope is a multiple of 1 / kSlopeSteps, of at most kSteepest such steps either way.
constexpr int kSlopeSteps = 4, kSteepest = 7;

// The lanes below some lane.
struct Span {
  int low, high;  // The positions at its ends.
  int clear;      // No sensor lies between this position and its mirror image.
};

class Grid {
 public:
  explicit Grid(const Root& root)
      : step(root.step), sine_error(root.sine_error), set_bytes(step.aperture / 8 + 1) {
    Span span{step.aperture, 0, step.aperture};
    for (int turn = step.aperture; turn >= 0; --turn) {
      const int outward = step.aperture - turn / 2, position = turn % 2 ? outward : turn / 2;
      if (step.sites[position] == rmra::kSensor) span.clear = smaller(span.clear, outward);
      if (step.sites[position] != rmra::kFree) continue;
      below[lanes] = span;
      below[lanes].clear = smaller(span.clear, outward);  // This lane has the newest sensor.
      lane_at[position] = lanes;
      position_of[lanes++] = position;
      span = {smaller(span.low, position), larger(span.high, position), span.clear};
      tabulate_tangents(position);
    }
    below[lanes] = span;
    for (int lag = 1; lag <= step.aperture; ++lag) {
      int lane = first_server[lag - 1];
      while (lane < lanes && reach(position_of[lane]) < lag) ++lane;
      first_server[lag] = lane;
      if (step.allowed[lag] < 255) limited[limits++] = lag;
    }
    for (int lag = -3; lag <= step.aperture; ++lag) tabulate(lag);
  }

  // The price of any of the four lags from this one, as a cost; a lag below 1 is free. A cost is
  // rounded down and stops at 255, which only prunes less.
  const Table* costs(long lag) const { return costs_ + kBefore + lag; }
  // What the rounding took off, in eighths. For lags that are multiples of four.
  const Table& eighths(int lag) const { return eighths_[lag / 4]; }

  // A sensor's part of the tangent with slope λ, as a cost: λ times its sine, plus |λ| to keep it
  // from being negative, rounded down. The index is the steps in |λ|, plus 8 if λ is negative.
  const Table& tangent(long position) const { return tangents_[kBefore + position]; }

  // The longest lag that a sensor here, or further in, can make.
  int reach(int position) const { return larger(position, step.aperture - position); }

  const rmra::Step step;
  const int sine_error;
  const int set_bytes;  // The size of a set of positions.
  int lanes = 0;
  int position_of[kPositions + 3] = {}, lane_at[kPositions] = {};
  Span below[kPositions + 1] = {};
  int first_server[kPositions] = {};  // Per lag: the first lane that is far enough from an end.
  int limited[kPositions] = {}, limits = 0;  // The lags that have a weight limit.

 private:
  static constexpr int kBefore = 8;  // A tile may reach this far past the positions and the lags.

  void tabulate(int first) {
    int prices[16] = {};
    for (int bit = 0; bit < 4; ++bit) {
      const int lag = first + bit, price = lag > 0 && lag <= step.aperture ? step.prices[lag] : 0;
      for (int rest = 0; rest < 1 << bit; ++rest) prices[1 << bit | rest] = prices[rest] + price;
    }
    for (int lags = 0; lags < 16; ++lags) {
      costs_[kBefore + first].at[lags] = smaller(prices[lags] / kCostUnit, 255);
      if (first % 4 == 0) eighths_[first / 4].at[lags] = prices[lags] % kCostUnit / kRoomUnit;
    }
  }

  void tabulate_tangents(int position) {
    for (int steps = 0; steps <= kSteepest; ++steps) {
      const int sine = step.sines[position], unit = kSlopeSteps * kCostUnit;
      tangents_[kBefore + position].at[steps] = steps * (rmra::kOne + sine) / unit;
      tangents_[kBefore + position].at[8 + steps] = steps * (rmra::kOne - sine) / unit;
    }
  }

  static_assert(kCostUnit == 8 * kRoomUnit);
  Table costs_[2 * kBefore + kPositions] = {}, eighths_[kPositions / 4] = {},
                             tangents_[2 * kBefore + kPositions] = {};
};

}  // namespace
