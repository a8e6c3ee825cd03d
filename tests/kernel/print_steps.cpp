// Print every step of a few searches, by the code path that STEP names. scripts/check-neon compares
// two of them, since the tests cannot load a module for another processor.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

#include "step.hpp"

void print_steps(int sensors, int aperture, int fold, int most_adjacent = 255) {
  std::vector<std::uint8_t> sites(aperture + 1), required(aperture + 1), allowed(aperture + 1, 255);
  std::vector<int> prices, sines;
  const double theta = 4.426 / (aperture + 0.5);
  int budget = rmra::kOne * sensors * sensors / 2;
  for (int i = 0; i <= aperture; ++i) {
    prices.push_back(int(rmra::kOne * (1 - std::cos(theta * i))));
    sines.push_back(int(std::lround(rmra::kOne * std::sin(theta * (i - aperture / 2.0)))));
    required[i] = i ? std::min(fold, aperture + 1 - i) : 0;
    budget -= required[i] * prices[i];
  }
  sites.front() = sites.back() = rmra::kSensor;
  allowed[1] = most_adjacent;
  std::vector<std::uint8_t> arrays(1000 * sensors);
  rmra::Outcome last{};
  do {
    last = rmra::STEP({sensors, aperture, sites.data(), required.data(), allowed.data(),
                       prices.data(), sines.data(), budget, nullptr, last.cursor,
                       last.cursor_length, 1 << 17, 1000, arrays.data()});
    std::printf("%llu nodes, arrays", static_cast<unsigned long long>(last.nodes));
    for (int i = 0; i < last.arrays * sensors; ++i) std::printf(" %d", arrays[i]);
    std::printf("\n");
  } while (last.cursor_length);
}

int main() {
  print_steps(18, 59, 2);
  print_steps(12, 20, 2);
  print_steps(16, 45, 2, 5);
  print_steps(14, 68, 1);
  print_steps(20, 155, 1);
  print_steps(20, 50, 3);
}
