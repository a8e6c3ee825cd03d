// The tables of one step, which are the same for every node.
//
// A lane is a free position, numbered from the middle of the aperture outward. The search places
// sensors from the highest lane down, so what a node has left to decide is the lanes below its
// newest sensor, and those lie in one stretch around the middle.
#pragma once

#include "common.hpp"

namespace {

// Costs are bytes, so they count in larger units than the step's prices do.
constexpr int kCostUnit = 256;

// The lanes below some lane.
struct Stretch {
  int low, high;            // The positions at its ends.
  int low_sine, high_sine;  // The range of their sines.
  int clear;                // No sensor lies between this position and its mirror image.
};

class Grid {
 public:
  explicit Grid(const rmra::Step& step) : step(step), set_bytes(step.aperture / 8 + 1) {
    Stretch stretch{step.aperture, 0, rmra::kOne, -rmra::kOne, step.aperture};
    for (int turn = step.aperture; turn >= 0; --turn) {
      const int outward = step.aperture - turn / 2, position = turn % 2 ? outward : turn / 2;
      const int sine = step.sines[position];
      if (step.sites[position] == rmra::kSensor) stretch.clear = smaller(stretch.clear, outward);
      if (step.sites[position] != rmra::kFree) continue;
      below[lanes] = stretch;
      below[lanes].clear = smaller(stretch.clear, outward);  // This lane has the newest sensor.
      lane_at[position] = lanes;
      position_of[lanes++] = position;
      stretch = {smaller(stretch.low, position), larger(stretch.high, position),
                 smaller(stretch.low_sine, sine), larger(stretch.high_sine, sine), stretch.clear};
    }
    below[lanes] = stretch;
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
  const Table* costs(long lag) const { return costs_ + 3 + lag; }
  // What the rounding took off, in eighths. For lags that are multiples of four.
  const Table& eighths(int lag) const { return eighths_[lag / 4]; }

  // The longest lag that a sensor here, or further in, can make.
  int reach(int position) const { return larger(position, step.aperture - position); }

  const rmra::Step step;
  const int set_bytes;  // The size of a set of positions.
  int lanes = 0;
  int position_of[kPositions + 3] = {}, lane_at[kPositions] = {};
  Stretch below[kPositions + 1] = {};
  int first_server[kPositions] = {};  // Per lag: the first lane that is far enough from an end.
  int limited[kPositions] = {}, limits = 0;  // The lags that have a weight limit.

 private:
  void tabulate(int first) {
    int prices[16] = {};
    for (int bit = 0; bit < 4; ++bit) {
      const int lag = first + bit, price = lag > 0 && lag <= step.aperture ? step.prices[lag] : 0;
      for (int rest = 0; rest < 1 << bit; ++rest) prices[1 << bit | rest] = prices[rest] + price;
    }
    for (int lags = 0; lags < 16; ++lags) {
      costs_[3 + first].at[lags] = smaller(prices[lags] / kCostUnit, 255);
      if (first % 4 == 0) eighths_[first / 4].at[lags] = prices[lags] % kCostUnit * 8 / kCostUnit;
    }
  }

  Table costs_[3 + kPositions] = {}, eighths_[kPositions / 4] = {};
};

}  // namespace
